//! Reading whatever stands in the token's place.

use std::time::Duration;

use domain_proof::http::{FetchError, Response};
use domain_proof::types::dns::{Answer, DnsFailure, RecordType, Security};
use domain_proof::{
    ClaimError, Coordinator, Form, FormErrorKind, Matching, Method, Policy, ProblemOwner,
    ReadOutcome, Reading, Reason,
};

use crate::world::*;

const FILE: &str = "https://shop.example/handle";

fn record() -> Form {
    Form::dns_txt("_h", "id={token}").unwrap()
}

fn file() -> Form {
    Form::http_file("/handle", "{token}").unwrap()
}

/// The outcome, and each value after a `|`.
fn shown(reading: &Reading) -> String {
    reading.values().iter().fold(reading.outcome().to_string(), |text, value| text + "|" + value)
}

fn read(mut world: World, forms: &[Form]) -> String {
    shown(&world.read(&Policy::new(), forms, "shop.example"))
}

#[test]
fn a_record_gives_a_value_if_it_fits_the_form() {
    for (records, expected) in [
        (r#""id=b" | "id=a" | "id=" "a" | "note""#, "several|a|b"),
        (r#""id=a b;<c> \195\169""#, "one|a b;<c> é"),
        (r#""id=a" | "id=A""#, "several|A|a"),
        (r#""id=" | "ID=a" | " id=a" | "xid=a""#, "absent"),
        (r#""id=a\009b" | "id=\255" | "id=\194\155" | "id=c""#, "one|c"),
    ] {
        let lines: String = records.split(" | ").map(|data| format!("_h TXT {data}\n")).collect();
        assert_eq!(read(zone(&lines), &[record()]), expected, "{records}");
    }
    let cut_short = Answer::records([b"\x09id=a".into(), b"\x04id=b".into()], Duration::ZERO);
    assert_eq!(read(zone("").script(move |_| Some(cut_short.clone())), &[record()]), "one|b");
}

#[test]
fn each_method_is_read_by_the_rules_by_which_it_verifies() {
    let txt = |value| Form::dns_txt("_h", value).unwrap();
    let by_word = record().with_matching(Matching::Word).unwrap();
    let cname = Form::dns_cname("_h", "{token}.{id}.Pages.example.").unwrap();
    for (forms, records, expected) in [
        (vec![txt("{token}")], r#"_h TXT "token=ann expiry=never""#, "one|ann"),
        (vec![txt("{token}"), record()], "_h TXT id=ann\n TXT ann", "one|ann"),
        (
            vec![txt("{domain}/{token}/{id}")],
            "_h TXT shop.example/x/a1\n TXT shop.example/y/a2",
            "one|x",
        ),
        (vec![txt("ab{token}ba")], "_h TXT aba", "absent"),
        (vec![by_word.clone()], r#"_h TXT "_h TXT id=ann ""#, "one|ann"),
        (vec![by_word.clone()], r#"_h TXT "id=ann" "note""#, "one|ann"),
        (vec![by_word.clone()], r#"_h TXT "note id=" "ann""#, "one|ann"),
        (vec![by_word], &format!(r#"_h TXT "{:>255}" "n""#, "id=an"), "one|ann"),
        (vec![cname.clone()], "_h CNAME Docs.Ann.a1.pages.EXAMPLE.", "one|docs.ann"),
        (vec![cname.clone()], r"_h CNAME ann\.a1.pages.example.", "absent"),
        (vec![cname], "_h CNAME next\nnext CNAME ann.a1.pages.example.", "absent"),
    ] {
        assert_eq!(read(zone(records), &forms), expected, "{records}");
    }

    let xml = Form::http_file("/handle", "<user>{token}</user>").unwrap();
    for (form, response, expected) in [
        (file(), text("\u{feff} bob \r\n\r\nann\rbob"), "several|ann|bob"),
        (file(), typed("text/html", "ann\n"), "one|ann"),
        (file(), typed("text/html", "Welcome\nann"), "absent"),
        (file(), text("<html><body>ann</body></html>"), "absent"),
        (file(), typed("text/html", "Not Found"), "absent"),
        (file(), text("\n"), "absent"),
        (xml.clone(), typed("text/xml", "<user>ann</user>"), "one|ann"),
        (xml, typed("text/xml", "<user>ann</user><user>bob</user>"), "absent"),
    ] {
        assert_eq!(read(zone("").page(FILE, response), &[form]), expected);
    }

    let listing = "Shop.example. widgets.example ann\nshop.example other bob\n\
                   www.shop.example widgets.example cy\nshop.example widgets.example\n?";
    let world = zone("").page(LISTING, text(listing));
    assert_eq!(read(world, &[Form::usual(Method::VerifyTxt).unwrap()]), "one|ann");
}

#[test]
#[cfg(feature = "html")]
fn the_whole_head_of_a_page_is_read_and_nothing_after_it() {
    let tag = |content| format!("<meta name=W content={content}>");
    for (page, expected) in [
        (format!("{}{}<body>{}", tag("b"), tag("a"), tag("c")), "several|a|b"),
        (format!("<!--{}--><p>{}", tag("a"), tag("b")), "absent"),
        (format!("{}<style>{}</style>{}", tag("a"), "x".repeat(1 << 20), tag("b")), "inconclusive"),
    ] {
        let world = zone("").page("https://shop.example/", typed("text/html", page));
        assert_eq!(read(world, &[Form::html_meta("w", "{token}").unwrap()]), expected);
    }
}

#[test]
fn only_a_place_that_is_absent_is_passed_over() {
    let many: String = (0..257).map(|number| format!("v{number}\n")).collect();
    let page = format!("<html>{}", " ".repeat(70_000));
    for (result, expected) in [
        (Ok(text("ann")), "one|ann"),
        (Ok(Response::new(404)), "one|bob"),
        (Ok(typed("text/html", page)), "one|bob"),
        (Ok(redirect("https://other.example/")), "one|bob"),
        (Ok(redirect(FILE)), "inconclusive"),
        (Ok(Response::new(503)), "inconclusive"),
        (Err(FetchError::Timeout), "inconclusive"),
        (Ok(text("ann\n".repeat(20_000))), "inconclusive"),
        (Ok(text("a\0n\0n\0")), "inconclusive"),
        (Ok(text("a".repeat(4097))), "inconclusive"),
        (Ok(text(many)), "inconclusive"),
    ] {
        let world = zone("_h TXT id=bob").serve(move |_| result.clone());
        assert_eq!(read(world, &[file(), record()]), expected);
    }
    let mislabelled = typed("application/octet-stream", "shop.example widgets.example ann");
    let forms = [Form::usual(Method::VerifyTxt).unwrap(), record()];
    assert_eq!(read(zone("_h TXT id=bob").page(LISTING, mislabelled), &forms), "inconclusive");

    let at_the_limits: String = (0..255).map(|number| format!("v{number}\n")).collect();
    let mut world = zone("").page(FILE, text(at_the_limits + &"a".repeat(4096)));
    assert_eq!(world.read(&Policy::new(), &[file()], "shop.example").values().len(), 256);
}

#[test]
fn a_later_place_that_hangs_is_not_waited_for() {
    let mut world = zone("_h TXT id=bob").broken(FILE, FetchError::Timeout);
    let reading = world.read(&Policy::new(), &[record(), file()], "shop.example");
    assert_eq!((reading.one(), reading.places().len()), (Some("bob"), 1));
    assert_eq!(world.elapsed, Duration::from_millis(1));
    assert!(!format!("{reading:?}").contains("bob"));
}

#[test]
fn the_policy_applies_as_it_does_to_a_check() {
    let forms = [record(), file()];
    let parents = Policy::new().with_equivalence(widest());
    let mut world = zone("_h TXT id=parent").page("https://a.shop.example/handle", text("own"));
    assert_eq!(shown(&world.read(&parents, &forms, "a.shop.example")), "one|parent");
    assert_eq!(shown(&world.read(&Policy::new(), &forms, "a.shop.example")), "one|own");
    assert_eq!(shown(&world.read(&only(Method::DnsTxt), &forms, "a.shop.example")), "absent");

    let mut world = zone("inside A 10.0.0.1").serve(|_| Ok(text("ann")));
    let reading = world.read(&Policy::new(), &[file()], "inside.shop.example");
    assert_eq!(reading.places()[0].problem().unwrap().reason(), Some(Reason::AddressRefused));
    assert!(world.requests.is_empty());

    let suffix = zone("").read(&Policy::new(), &forms, "co.uk");
    assert_eq!((shown(&suffix), suffix.hints()[0].code_name()), ("absent".into(), "unclaimable"));
    let too_long = format!("{0}.{0}.{0}.{1}.example", "a".repeat(63), "b".repeat(53));
    assert_eq!(
        zone("").read(&Policy::new(), &forms[..1], &too_long).outcome(),
        ReadOutcome::Absent
    );
}

#[test]
fn a_record_that_dnssec_does_not_vouch_for_gives_no_value_and_is_not_passed_over() {
    for (security, expected, owner) in [
        (Security::Secure, "one|bob", None),
        (Security::Insecure, "inconclusive", Some(ProblemOwner::Domain)),
        (Security::Unchecked, "inconclusive", Some(ProblemOwner::Service)),
    ] {
        let answer =
            Answer::records([b"\x06id=bob".into()], Duration::ZERO).with_security(security);
        let mut world = zone("").page(FILE, text("ann")).script(move |question| {
            (question.record_type() == RecordType::TXT).then(|| answer.clone())
        });
        let strict = Policy::new().with_require_secure(true);
        let reading = world.read(&strict, &[record(), file()], "shop.example");
        assert_eq!((shown(&reading), reading.security()), (expected.into(), security));
        assert_eq!(reading.places()[0].problem().and_then(|problem| problem.owner()), owner);
    }
}

#[test]
fn hints_name_only_mistakes_that_show_without_a_token() {
    let bare = Form::dns_txt("_h", "{token}").unwrap();
    let failing = zone("").script(|_| Some(Answer::failure(DnsFailure::ResponseCode(2))));
    for (mut world, expected) in [
        (zone("_h.a.shop.example TXT ann"), &["doubled-zone"][..]),
        (zone("a TXT v=spf1\n_h TXT parent\n_h.www.a TXT www"), &["not-published"]),
        (zone("_h.a CNAME _h.a"), &["dns-broken"]),
        (failing, &[]),
    ] {
        let reading = world.read(&Policy::new(), std::slice::from_ref(&bare), "a.shop.example");
        assert_eq!(
            reading.hints().iter().map(|hint| hint.code_name()).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn forms_that_cannot_be_read_are_an_error() {
    let start = |form: Form, policy: &Policy| {
        let provider = provider().with_forms([form]).unwrap();
        Coordinator::read(policy, &provider, "shop.example".parse().unwrap(), None, START)
            .unwrap_err()
    };
    for (name, value, kind) in [
        ("_{token}", "{token}", FormErrorKind::TokenInName),
        ("_h", "{token}:{token}", FormErrorKind::TokenTwice),
        ("_{id}", "{token}", FormErrorKind::NoId),
    ] {
        let error = start(Form::dns_txt(name, value).unwrap(), &Policy::new());
        assert!(matches!(&error, ClaimError::Form(error) if *error.kind() == kind), "{error}");
    }
    assert!(matches!(start(file(), &only(Method::DnsTxt)), ClaimError::NoMethod(_)));
}

#[test]
fn a_path_is_retrieved_by_the_rules_of_a_check() {
    let page = || typed("text/html", "<html>");
    for (path, response, expected) in [
        ("/names.json?name=a/b.html", typed("application/json", "{}"), None),
        ("/names.json?name=a/b.html", page(), Some(Reason::WrongContentType)),
        ("/about.html?a", page(), None),
        ("/", page(), None),
        ("/a", redirect("https://other.example/a"), Some(Reason::RedirectRefused)),
        ("/a", text(vec![b'a'; 65_537]), Some(Reason::TooLarge)),
    ] {
        let mut world = zone("").page(&format!("https://shop.example{path}"), response);
        let domain = "shop.example".parse().unwrap();
        let mut steps =
            domain_proof::retrieve_path(&Policy::new(), &domain, &path.parse().unwrap(), START);
        assert_eq!(
            world.drive(steps.remove(0), START).err().and_then(|miss| miss.reason()),
            expected,
            "{path}"
        );
    }
    for path in
        ["", "a", "//other.example/", "/a/../b", "/a b", "/a\r\nHost: b", "/a#b", "/%zz", "/é"]
    {
        assert!(path.parse::<domain_proof::http::Path>().is_err(), "{path}");
    }
}

#[test]
fn a_value_over_ipv6_counts_only_if_ipv4_neither_differs_nor_fails() {
    let refused = || Err(FetchError::Connect(String::new()));
    for (over_ipv6, over_ipv4, expected) in [
        (Ok(text("ann")), Ok(text("ann")), "one|ann"),
        (Ok(text("ann")), Ok(Response::new(404)), "one|ann"),
        (Ok(text("ann")), refused(), "one|ann"),
        (Ok(Response::new(503)), Ok(text("ann")), "one|ann"),
        (Ok(text("ann")), Ok(text("bob")), "inconclusive"),
        (Ok(text("ann")), Ok(text("ann\nbob")), "inconclusive"),
        (Ok(text("ann")), Ok(Response::new(503)), "inconclusive"),
        (Ok(text("ann")), Ok(redirect(FILE)), "inconclusive"),
        (Ok(text("ann")), Ok(text("bob\n".repeat(20_000))), "inconclusive"),
        (Ok(Response::new(404)), Ok(text("bob\n".repeat(20_000))), "inconclusive"),
        (Ok(Response::new(404)), refused(), "absent"),
        (Ok(redirect("https://www.shop.example/")), Ok(text("bob")), "inconclusive"),
        (Ok(redirect("https://www.shop.example/")), Ok(text("www")), "one|www"),
        (
            Ok(redirect("https://www.shop.example/")),
            Ok(redirect("https://www.shop.example/")),
            "one|www",
        ),
    ] {
        let world = zone("@ AAAA 2606:4700::1").serve(move |request| {
            if request.host().to_string().starts_with("www.") {
                return Ok(text("www"));
            }
            if request.addresses()[0].is_ipv6() { over_ipv6.clone() } else { over_ipv4.clone() }
        });
        assert_eq!(read(world, &[file()]), expected);
    }
    for (failing, expected) in [(RecordType::A, "inconclusive"), (RecordType::AAAA, "one|ann")] {
        let world = zone("@ AAAA 2606:4700::1").page(FILE, text("ann")).script(move |question| {
            (question.record_type() == failing)
                .then(|| Answer::failure(DnsFailure::ResponseCode(2)))
        });
        assert_eq!(read(world, &[file()]), expected);
    }
}

#[test]
fn an_absence_that_nobody_has_validated_is_not_passed_over_if_dnssec_is_demanded() {
    let absent = Answer::no_such_name;
    for (absence, expected) in [
        (absent().with_security(Security::Insecure), "one|ann"),
        (absent().with_assumed_insecurity(), "inconclusive"),
        (absent(), "inconclusive"),
    ] {
        let mut world = zone("").page(FILE, text("ann")).script(move |question| {
            (question.record_type() == RecordType::TXT).then(|| absence.clone())
        });
        let strict = Policy::new().with_require_secure(true);
        assert_eq!(shown(&world.read(&strict, &[record(), file()], "shop.example")), expected);
    }
}

#[test]
fn a_doubled_target_is_named_without_a_token_too() {
    let form = Form::dns_cname("_h", "{token}.pages.example").unwrap();
    let reading = zone("_h CNAME ann.pages.example").read(&Policy::new(), &[form], "shop.example");
    assert_eq!(reading.hints()[0].value("zone"), Some("shop.example"));
}
