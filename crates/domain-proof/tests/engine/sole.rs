//! A provider whose token must be the one value that a reading gives.

use std::time::Duration;

use domain_proof::http::{FetchError, Response, Scheme};
use domain_proof::task::{Reply, Work};
use domain_proof::types::dns::{Answer, RecordType, Security};
use domain_proof::{
    Challenge, Check, Coordinator, Event, Form, FormErrorKind, Method, Policy, ProblemOwner,
    ProviderError, Quorum, Reason, Report, Roster, Schedule, Standing, Vantage, Verdict,
};

use crate::driver;
use crate::world::*;

const FILE: &str = "https://shop.example/handle";

fn forms() -> [Form; 2] {
    [Form::dns_txt("_h", "id={token}").unwrap(), Form::http_file("/handle", "{token}").unwrap()]
}

fn claim() -> Challenge {
    sole(&with_forms(&forms(), "shop.example"))
}

fn world(records: &str, file: &str) -> World {
    match file {
        "" => zone(records),
        "hangs" => zone(records).broken(FILE, FetchError::Timeout),
        content => zone(records).page(FILE, text(content.replace("TOKEN", TOKEN))),
    }
}

#[test]
fn the_first_place_that_is_not_absent_decides_under_either_engine() {
    #[rustfmt::skip]
    let table: [(_, _, _, &[&str]); 11] = [
        ("_h TXT id=TOKEN\n TXT note", "bob", Verdict::Verified, &[]),
        ("_h TXT id=TOKEN", "hangs", Verdict::Verified, &[]),
        ("_h TXT note", "TOKEN\nTOKEN", Verdict::Verified, &[]),
        ("_h TXT id=TOKEN\n TXT id=bob", "TOKEN", Verdict::NotVerified, &["rival-value token=present"]),
        ("_h TXT id=bob", "TOKEN", Verdict::NotVerified, &["rival-value token=missing"]),
        ("_h TXT id=bob", "hangs", Verdict::NotVerified, &["rival-value token=missing"]),
        ("", "TOKEN\nbob", Verdict::NotVerified, &["rival-value token=present"]),
        ("_h TXT \"id=TOKEN \"", "", Verdict::NotVerified, &["inexact-value difference=invisible-text", "rival-value token=missing"]),
        ("_h TXT id=TOKENs", "", Verdict::NotVerified, &["rival-value token=missing"]),
        ("@ TXT id=bob", "", Verdict::NotVerified, &["not-published"]),
        ("_h CNAME _h", "TOKEN", Verdict::Inconclusive, &["dns-broken name=_h.shop.example"]),
    ];
    for (records, file, verdict, expected_hints) in table {
        let coordinated = world(records, file).check_at(&Policy::new(), &claim(), START);
        let by_steps = world(records, file).check_by_steps(&Policy::new(), &claim(), START);
        for report in [coordinated, by_steps] {
            assert_eq!(report.verdict(), verdict, "{records}, {file}");
            assert_eq!(hints(&report), expected_hints, "{records}, {file}");
        }
    }
}

#[test]
fn a_driver_of_steps_cannot_stop_at_a_later_place() {
    let mut world = world("_h TXT id=bob", "TOKEN");
    let (mut check, mut steps) = Check::start(&Policy::new(), &claim(), START);
    check.record(world.drive(steps.remove(1), START));
    assert!(!check.is_verified());
    assert_eq!(check.finish().verdict(), Verdict::Inconclusive);
}

#[test]
fn an_alias_is_the_token_in_any_capitals() {
    let challenge =
        sole(&with_forms(&[Form::dns_cname("_h", "{token}.w.example").unwrap()], "shop.example"));
    let target = format!("_h CNAME {}.w.example.", TOKEN.to_ascii_uppercase());
    assert_eq!(reason(&zone(&target).check_at(&Policy::new(), &challenge, START)), "verified");
}

#[test]
fn a_rival_at_an_earlier_place_starts_the_grace_period_and_a_failure_there_does_not() {
    let later = START + Duration::from_hours(24);
    for (records, event) in
        [("", None), ("_h TXT id=bob", Some(Event::GraceStarted)), ("_h CNAME _h", None)]
    {
        let mut standing = Standing::new(claim());
        let first = world("", "TOKEN").check_at(&Policy::new(), &claim(), START);
        assert_eq!(standing.apply(&first, &Schedule::new(), START).event(), Some(Event::Verified));
        let mut world = world(records, "TOKEN");
        let report =
            world.coordinate(Coordinator::recheck(&Policy::new(), &standing, None, later), later);
        assert_eq!(standing.apply(&report, &Schedule::new(), later).event(), event, "{records}");
        assert!(world.elapsed < Duration::from_secs(1));
    }
}

#[test]
fn a_healthy_recheck_of_the_first_place_is_one_question() {
    let mut standing = Standing::new(claim());
    let first = world("_h TXT id=TOKEN", "").check_at(&Policy::new(), &claim(), START);
    assert!(standing.apply(&first, &Schedule::new(), START).is_applied());
    let mut world = world("_h TXT id=TOKEN", "");
    let report =
        world.coordinate(Coordinator::recheck(&Policy::new(), &standing, None, START), START);
    assert_eq!((report.verdict(), world.questions), (Verdict::Verified, 1));
}

/// The service's resolver hides the record, and a former holder's file is there for all to see.
fn with_point(mut point: World, its_policy: &Policy) -> Report {
    let mut home = world("", "TOKEN");
    let roster = Roster::new([Vantage::new("paris")], Quorum::new()).unwrap();
    let coordinator = Coordinator::verify(&Policy::new(), &claim(), Some(&roster), START);
    let perform = |task: &domain_proof::task::Task, now| match task.work() {
        Work::Confirm { first, .. } => {
            let report =
                point.coordinate(Coordinator::confirm(its_policy, &claim(), first, now), now);
            Some((point.elapsed, Reply::Report(report)))
        }
        _ => home.perform(task),
    };
    driver::drive(coordinator, START, perform).0
}

#[test]
fn vantage_points_confirm_the_absences_before_the_proof_too() {
    for (records, policy, expected, owner) in [
        ("", Policy::new(), None, None),
        ("_h TXT id=bob", Policy::new(), Some(Reason::Uncorroborated), Some(ProblemOwner::Domain)),
        ("_h CNAME _h", Policy::new(), Some(Reason::Unconfirmed), Some(ProblemOwner::Domain)),
        ("", only(Method::HttpFile), Some(Reason::Unconfirmed), Some(ProblemOwner::Service)),
    ] {
        let report = with_point(world(records, "TOKEN"), &policy);
        let attempt = report.deciding_attempt().unwrap();
        assert_eq!((attempt.reason(), attempt.owner()), (expected, owner), "{records}");
    }
}

#[test]
fn a_default_page_over_plain_http_is_no_miss_while_https_fails() {
    let mut world = zone("").serve(|request| match request.scheme() {
        Scheme::Https => Err(FetchError::Tls(String::new())),
        Scheme::Http => Ok(Response::new(200).with_body("It works!")),
    });
    let report = world.check_at(&Policy::new().with_allow_http(true), &claim(), START);
    assert_eq!(report.deciding_attempt().unwrap().reason(), Some(Reason::TlsFailure));
}

#[test]
fn a_form_that_the_token_does_not_fit_is_not_passed_over() {
    let forms =
        [Form::dns_cname("_h", "{token}.w.example").unwrap(), Form::usual(Method::DnsTxt).unwrap()];
    let provider = provider().with_forms(forms).unwrap().with_sole(true).unwrap();
    let challenge =
        Challenge::new(provider, "shop.example".parse().unwrap(), "did:a".parse().unwrap(), START);
    let mut world =
        zone("_h CNAME bob.w.example.\n_widgets-challenge TXT did:a").script(|question| {
            (question.record_type() == RecordType::TXT).then(|| panic!("{question}"))
        });
    assert_eq!(reason(&world.check_at(&Policy::new(), &challenge, START)), "not-checked");
}

#[test]
fn a_form_that_cannot_be_read_is_refused_in_either_order() {
    let forms =
        || [Form::usual(Method::DnsTxt).unwrap(), Form::dns_txt("_{token}", "{token}").unwrap()];
    for result in [
        provider().with_forms(forms()).unwrap().with_sole(true),
        provider().with_sole(true).unwrap().with_forms(forms()),
    ] {
        assert!(
            matches!(result, Err(ProviderError::Form(1, error)) if *error.kind() == FormErrorKind::TokenInName)
        );
    }
}

#[test]
fn a_proof_is_no_more_secure_than_the_absences_before_it() {
    let forms = ["_a", "_b"].map(|name| Form::dns_txt(name, "{token}").unwrap());
    let rdata = [&[22], TOKEN.as_bytes()].concat();
    let mut world = zone("").script(move |question| {
        Some(match question.name().to_string().starts_with("_a.") {
            true => Answer::no_data().with_security(Security::Insecure),
            false => {
                Answer::records([rdata.clone()], Duration::ZERO).with_security(Security::Secure)
            }
        })
    });
    let report = world.check_at(&Policy::new(), &sole(&with_forms(&forms, "shop.example")), START);
    assert_eq!((report.verdict(), report.security()), (Verdict::Verified, Security::Insecure));
}

#[test]
fn the_instructions_say_to_replace_an_earlier_value() {
    let says_so = |challenge| {
        Policy::new().instructions(&challenge).unwrap()[0].to_string().contains("replace")
    };
    assert_eq!([claim(), challenge("shop.example")].map(says_so), [true, false]);
}

#[test]
fn an_earlier_place_that_cannot_be_read_takes_no_customer_away() {
    let [record, file] = forms();
    let claim = sole(&with_forms(&[file, record], "shop.example"));
    let later = START + Duration::from_hours(24);
    for response in [redirect(FILE), text("a\n".repeat(40_000)), text("a\0b\0")] {
        let mut standing = Standing::new(claim.clone());
        let first = zone("_h TXT id=TOKEN").check_at(&Policy::new(), &claim, START);
        assert_eq!(standing.apply(&first, &Schedule::new(), START).event(), Some(Event::Verified));
        let report =
            zone("_h TXT id=TOKEN").page(FILE, response).check_at(&Policy::new(), &claim, later);
        assert_eq!(report.deciding_attempt().unwrap().reason(), Some(Reason::Outranked));
        assert_eq!(standing.apply(&report, &Schedule::new(), later).event(), None);
    }
}
