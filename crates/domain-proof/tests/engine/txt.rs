use std::time::Duration;

use domain_proof::types::dns::{Answer, DnsFailure, Security};
use domain_proof::{Method, Provider};

use crate::world::*;

fn check(zone: &str) -> String {
    let zone = zone.replace("RECORD", RECORD).replace("TOKEN", TOKEN);
    summary(&World::default().zone(&zone).check(&only(Method::DnsTxt), "shop.example"))
}

#[test]
fn one_whole_record_must_be_the_token() {
    for (zone, expected) in [
        ("RECORD TXT other\n TXT TOKEN", "verified"),
        (r#"RECORD TXT "Token=TOKEN expiry=never  a=""#, "verified"),
        (r#"RECORD TXT "" "k7Qm2vX9p" "L4tR8wZ3nB6cY""#, "verified"),
        ("RECORD TXT k7Qm2vX9p\n TXT L4tR8wZ3nB6cY", "mismatch OtherToken"),
        ("RECORD TXT k7qm2vx9pl4tr8wz3nb6cy", "mismatch InexactValue"),
        ("RECORD TXT TOKENx", "mismatch InexactValue"),
        (r#"RECORD TXT "site-verification=abcdef""#, "mismatch"),
        (r#"RECORD TXT "TOKEN ""#, "mismatch InexactValue"),
        (r#"RECORD TXT "token=old token=TOKEN""#, "mismatch SharedRecord"),
        (r#"RECORD TXT "TOKEN expiry=never""#, "mismatch SharedRecord"),
        (r#"RECORD TXT "token=TOKEN revoked""#, "mismatch InexactValue"),
        (r#"RECORD TXT "a=b token=TOKEN""#, "mismatch SharedRecord"),
        (r#"*.shop.example. TXT "v=spf1 -all""#, "mismatch"),
        (r#"RECORD TXT "\"TOKEN\"""#, "mismatch QuotedValue"),
        ("RECORD TXT token=“TOKEN”", "mismatch QuotedValue"),
        ("", "absent"),
        ("_widgets-challenge.shop.example.shop.example. TXT TOKEN", "absent DoubledZone"),
        ("shop.example. TXT TOKEN", "absent RecordAtApex"),
        ("shop.example. TXT other", "absent"),
        ("RECORD CNAME a.\na. CNAME b.\nb. TXT TOKEN", "verified"),
        ("RECORD CNAME a.\na. CNAME RECORD", "dns-failure DnsBroken"),
    ] {
        assert_eq!(check(zone), expected, "{zone}");
    }
}

#[test]
fn a_record_that_overruns_its_length_proves_nothing() {
    let rdata = [b"\x17", TOKEN.as_bytes()].concat();
    let mut world =
        World::default().script(move |_| Some(Answer::records([rdata.clone()], Duration::ZERO)));
    assert_eq!(summary(&world.check(&only(Method::DnsTxt), "shop.example")), "mismatch");
}

#[test]
fn a_lookup_made_for_a_hint_never_changes_the_verdict() {
    let is_hint = |name: String| name != RECORD;
    let mut world = World::default().script(move |it| {
        is_hint(it.name().to_string()).then(|| Answer::failure(DnsFailure::Timeout))
    });
    assert_eq!(summary(&world.check(&only(Method::DnsTxt), "shop.example")), "absent");
    assert!(world.elapsed < Duration::from_secs(3));
}

#[test]
fn a_parent_counts_by_opt_in_and_www_never_does() {
    let wide = only(Method::DnsTxt).with_equivalence(widest());
    let mut world = World::default().zone(&format!("{RECORD} TXT {TOKEN}"));
    assert_eq!(summary(&world.check(&only(Method::DnsTxt), "a.shop.example")), "absent WrongHost");
    assert_eq!(summary(&world.check(&wide, "a.shop.example")), "verified");
    let mut world =
        World::default().zone(&format!("_widgets-challenge.www.shop.example. TXT {TOKEN}"));
    assert_eq!(summary(&world.check(&wide, "shop.example")), "absent WrongHost");
}

#[test]
fn secure_can_be_demanded() {
    let policy = only(Method::DnsTxt).with_require_secure(true);
    for (security, expected) in [
        (Security::Secure, "verified"),
        (Security::Insecure, "unsigned DnssecRequired"),
        (Security::Unchecked, "unvalidated"),
    ] {
        let answer = Answer::records([[b"\x16", TOKEN.as_bytes()].concat()], Duration::ZERO)
            .with_security(security);
        let report =
            World::default().script(move |_| Some(answer.clone())).check(&policy, "shop.example");
        assert_eq!((summary(&report).as_str(), report.security()), (expected, security));
    }
}

#[test]
fn a_missing_ad_bit_is_held_against_the_domain_only_if_the_server_validates() {
    let policy = only(Method::DnsTxt).with_require_secure(true);
    for (about_the_root, expected) in [
        (Answer::no_data().with_security(Security::Secure), "unsigned DnssecRequired"),
        (Answer::no_data().with_assumed_insecurity(), "unvalidated"),
        (Answer::failure(DnsFailure::Timeout), "unvalidated"),
    ] {
        let record = Answer::records([[b"\x16", TOKEN.as_bytes()].concat()], Duration::ZERO);
        let mut world =
            World::default().script(move |question| match &*question.name().to_string() {
                RECORD => Some(record.clone().with_assumed_insecurity()),
                "." => Some(about_the_root.clone()),
                _ => None,
            });
        assert_eq!(summary(&world.check(&policy, "shop.example")), expected);
    }
}

#[test]
fn the_label_comes_from_the_registrable_domain_unless_set() {
    let domain = || "app.widgets.co.uk".parse().unwrap();
    assert_eq!(Provider::new(domain()).unwrap().txt_label(), "_widgets-challenge");
    assert_eq!(Provider::with_txt_label(domain(), "_Own").unwrap().txt_label(), "_own");
    assert!(
        ["www", "_", "_a.b"].iter().all(|label| Provider::with_txt_label(domain(), label).is_err())
    );
}

#[test]
fn a_form_that_matches_by_word_takes_a_whole_word_of_a_record_or_of_a_string() {
    use domain_proof::{Form, FormErrorKind, Matching};
    let by_word = |form: Result<Form, _>| form.and_then(|form| form.with_matching(Matching::Word));
    let forms = [
        by_word(Form::dns_txt("@", "w={token}")).unwrap(),
        Form::dns_txt("@", "x={token}").unwrap(),
    ];
    for (data, is_proof) in [
        (r#""shop.example TXT w=TOKEN""#, true),
        (r#""\009w=TOKEN ""#, true),
        (r#""w=TOKEN" "note""#, true),
        (r#""note w=" "TOKEN more""#, true),
        (r#""xw=TOKEN""#, false),
        (r#""w=TOKEN.""#, false),
        (r#""w= TOKEN""#, false),
        (r#""x=TOKEN ""#, false),
    ] {
        let report = zone(&format!("@ TXT {data}")).check_forms(&forms, "shop.example");
        assert_eq!(report.proof().is_some(), is_proof, "{data}");
    }
    let refusal = |form| by_word(form).unwrap_err().kind().clone();
    assert_eq!(refusal(Form::dns_txt("@", "w {token}")), FormErrorKind::NotOneWord);
    assert_eq!(refusal(Form::http_file("/w", "{token}")), FormErrorKind::NotTxt);
}
