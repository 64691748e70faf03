use domain_routing::{Caa, CaaOutcome, Doubt};

use super::*;

const US: &str = "CAA 0 issue ca.example";
const THEM: &str = "CAA 0 issue other.example";

fn check(dns: &mut Dns, query: &Query) -> Caa {
    dns.drive(
        query.start_caa(&["ca.example".parse().unwrap(), "spare.example".parse().unwrap()], START),
    )
}

fn at_domain(rdata: &[&str], name: &str) -> Caa {
    let records: String = rdata.iter().map(|rdata| format!("@ CAA {rdata}\n")).collect();
    check(&mut Dns::new(&records), &query(name))
}

#[test]
fn naming_no_issuer_of_our_own_is_not_held_against_the_customer() {
    let with_none =
        |records: &str| Dns::new(records).drive(query("shop.example").start_caa(&[], START));
    assert_eq!(with_none("").outcome(), CaaOutcome::Allowed);
    let restricted = with_none(&format!("@ {THEM}"));
    assert_eq!((restricted.doubt(), restricted.grants().len()), (Some(&Doubt::NoIssuer), 1));
}

#[test]
fn a_value_names_an_issuer_only_if_it_fits_the_grammar() {
    let sound = [
        "ca.example",
        r" \009CA.Example ",
        "ca.example;",
        "ca.example ; a=",
        "ca.example;a = b=c ;x-1=2",
    ];
    let others = [
        "",
        ";",
        "%%%%",
        "ca.example.",
        "ca..example",
        "xca.example",
        "a.ca.example",
        "ca.example other",
        "ca.example; a",
        "ca.example; a=b;",
        "ca.example; a=b c=d",
        "ca.example; -a=b",
        "ca.example;;a=b",
        r"ca.example; a=\255",
        r"ca.example\000",
        r"ca.example\010",
        "; a=ca.example",
    ];
    for (values, expected) in [(&sound[..], CaaOutcome::Allowed), (&others, CaaOutcome::Forbidden)]
    {
        for value in values {
            let rdata = format!("0 issue \"{value}\"");
            assert_eq!(at_domain(&[&rdata], "shop.example").outcome(), expected, "{value}");
            let beside = at_domain(&[&rdata, "0 issue spare.example"], "shop.example");
            assert_eq!(beside.outcome(), CaaOutcome::Allowed, "{value}");
        }
    }
}

#[test]
fn tags_and_flags_decide_for_plain_names_and_for_wildcards() {
    use CaaOutcome::{Allowed, Forbidden, Inconclusive};
    #[rustfmt::skip]
    let table: [(&[&str], _, _); 15] = [
        (&["0 issue ca.example"], Allowed, Allowed),
        (&["0 ISSUE other.example"], Forbidden, Forbidden),
        (&["0 issuewild other.example"], Allowed, Forbidden),
        (&["0 issue other.example", "0 IssueWild ca.example"], Forbidden, Allowed),
        (&["0 issue ca.example", "0 issuewild %"], Allowed, Forbidden),
        (&["0 iodef mailto:a@b", "0 future x"], Allowed, Allowed),
        (&["128 iodef x", "128 issuemail x", "128 issuevmc x", "128 contactemail x", "128 ContactPhone x"], Allowed, Allowed),
        (&["128 issue ca.example"], Allowed, Allowed),
        (&["0 issue ca.example", "127 future x"], Allowed, Allowed),
        (&["0 issue ca.example", "130 future x"], Forbidden, Forbidden),
        (&["128 future x"], Forbidden, Forbidden),
        (&["0 issue ca.example", r"\# 2 8000"], Forbidden, Forbidden),
        (&["0 issue ca.example", r"\# 2 0000"], Allowed, Allowed),
        (&["0 issue other.example", "faulty"], Forbidden, Forbidden),
        (&["0 iodef x", "faulty"], Inconclusive, Inconclusive),
    ];
    for (set, plain, wildcard) in table {
        let outcomes =
            ["www.shop.example", "*.shop.example"].map(|name| at_domain(set, name).outcome());
        assert_eq!(outcomes, [plain, wildcard], "{set:?}");
    }
}

#[test]
fn the_nearest_set_decides_and_the_record_to_publish_mends_it() {
    #[rustfmt::skip]
    let table = [
        ("", "allowed", None),
        (&format!(". {THEM}"), "allowed", None),
        (&format!("@ {THEM}\nb {US}"), "allowed at b.shop.example.", None),
        (&format!("@ {THEM}\na.b CAA 0 iodef x"), "allowed at a.b.shop.example.", None),
        (&format!("@ {US}\nb {THEM}"), "forbidden at b.shop.example.", Some("b")),
        (&format!("example. {THEM}"), "forbidden at example.", None),
        (&format!("@ {THEM}\na.b CNAME edge.host.\nedge.host. {US}"), "allowed at a.b.shop.example.", None),
        (&format!("@ {THEM}\na.b CNAME edge.host.\nhost. {US}"), "forbidden at shop.example.", Some("@")),
        (&format!("a.b CNAME edge.host.\nhost. {THEM}"), "allowed", None),
        (&format!("a.b CNAME web\nweb {THEM}"), "forbidden at a.b.shop.example.", Some("web")),
        (&format!("a.b CNAME edge.host.\nedge.host. {THEM}"), "forbidden at a.b.shop.example.", None),
        (&format!("b CNAME edge.host.\nedge.host. {THEM}"), "forbidden at b.shop.example.", None),
        (&format!("* A 192.0.2.1\n* {THEM}"), "forbidden at a.b.shop.example.", None),
        (&format!("* CNAME web\nweb {THEM}"), "forbidden at a.b.shop.example.", Some("web")),
        (&format!("*.b CAA 0 iodef x\na.b {THEM}"), "forbidden at a.b.shop.example.", Some("a.b")),
        ("@ CAA 128 future x", "forbidden at shop.example.", None),
        (&format!("a.b {US}\nb CNAME x.broken."), "allowed at a.b.shop.example.", None),
        (&format!("@ {US}\nb CNAME x.broken."), "inconclusive", None),
        (&format!("@ {US}\na.b CNAME a.b"), "inconclusive", None),
    ];
    for (records, expected, place) in table {
        for mut dns in Dns::both_kinds(records) {
            let caa = check(&mut dns, &query("a.b.shop.example"));
            let at = caa.at().map(|at| format!(" at {at}")).unwrap_or_default();
            assert_eq!(format!("{}{at}", caa.outcome()), expected, "{records}");
            assert_eq!(
                caa.publish().first().map(|record| record.relative_name()),
                place,
                "{records}"
            );
            for record in caa.publish() {
                let mended = check(
                    &mut Dns::new(&format!("{records}\n{record}")),
                    &query("a.b.shop.example"),
                );
                assert_eq!(texts(mended.issuers()), ["ca.example"], "{records}");
            }
        }
    }
    let wildcard = at_domain(&["0 issue ca.example", "0 issuewild \";\""], "*.shop.example");
    assert_eq!(wildcard.publish()[0].value(), "0 issuewild \"ca.example\"");
}

#[test]
fn all_levels_are_asked_in_one_round() {
    let mut dns = Dns::new(&format!("* {THEM}\n@ {US}"));
    assert_eq!(check(&mut dns, &query("*.shop.example")).outcome(), CaaOutcome::Allowed);
    assert_eq!(dns.rounds, [["shop.example. CAA", "example. CAA"]]);

    let mut dns = Dns::new("");
    assert_eq!(check(&mut dns, &query(&("a.".repeat(100) + "shop.example"))).issuers().len(), 2);
    assert_eq!((dns.rounds.len(), dns.rounds[0].len()), (1, 102));
}

#[test]
fn a_slow_level_is_asked_again_only_if_it_matters() {
    for (slow, askings) in [("www.shop.example. CAA", 2), ("example. CAA", 1)] {
        let mut dns = Dns::new(&format!("@ {US}\nwww {THEM}")).script(move |asked, round| {
            (asked == slow && round == 1).then(|| Answer::failure(DnsFailure::Timeout))
        });
        let outcome = check(&mut dns, &query("www.shop.example")).outcome();
        let asked = dns.rounds.concat().iter().filter(|asked| *asked == slow).count();
        assert_eq!((outcome, asked), (CaaOutcome::Forbidden, askings));
    }
}

#[test]
fn parameters_are_given_and_not_judged() {
    let set = ["0 issue \"Spare.example; accounturi=https://ca/1 ; b=\"", "0 issue other.example"];
    let caa = at_domain(&set, "shop.example");
    assert_eq!(texts(caa.issuers()), ["spare.example"]);
    let grants: Vec<_> = caa
        .grants()
        .iter()
        .map(|grant| (grant.issuer(), grant.parameters().collect::<Vec<_>>()))
        .collect();
    let parameters = vec![("accounturi", "https://ca/1"), ("b", "")];
    assert_eq!(grants, [("spare.example", parameters), ("other.example", vec![])]);
}

#[test]
fn an_unsigned_absence_below_a_signed_set_is_not_secure() {
    let unsigned_child = |asked: &str, _| {
        asked.starts_with("www.").then(|| Answer::no_data().with_security(Security::Insecure))
    };
    let mut dns = Dns::new(&format!("@ {US}")).script(unsigned_child);
    let caa = check(&mut dns, &query("www.shop.example"));
    assert_eq!((caa.outcome(), caa.security()), (CaaOutcome::Allowed, Security::Insecure));
    let strict = check(&mut dns, &query("www.shop.example").with_require_secure(true));
    assert!(matches!(strict.doubt(), Some(Doubt::NotSecure { .. })), "{strict:?}");
}

#[test]
fn a_set_past_the_limits_is_inconclusive() {
    let long = "a".repeat(60_000);
    for (records, is_refused) in [
        ("$GENERATE 1-2047 @ CAA \"0 issue ca$.example\"".to_owned(), false),
        ("$GENERATE 1-2048 @ CAA \"0 issue ca$.example\"".to_owned(), true),
        ((0..5).map(|number| format!("@ CAA 0 x{number} {long}\n")).collect(), true),
    ] {
        let caa = check(&mut Dns::new(&format!("{records}\n@ {US}")), &query("shop.example"));
        assert_eq!(matches!(caa.doubt(), Some(Doubt::TooLarge { .. })), is_refused);
        assert_eq!(caa.issuers().is_empty(), is_refused);
    }
}
