//! Asking a zone's own servers, behind a recursive server that shows no proof.

use std::net::IpAddr;
use std::time::Duration;

use domain_proof::types::dns::{
    Answer, DnsFailure, Name, Question, RecordType, Security, ServerReply,
};
use domain_proof::types::zone::Zone;
use domain_proof::{Check, Method, Policy, Report, ZoneStep};

use crate::world::*;

/// Each zone's servers. The last byte of an address says which server it is.
const ZONES: [(&str, &[&str]); 3] = [
    ("shop.example.", &["one.dns.example", "two.dns.example", "inside.dns.example"]),
    ("other.example.", &["three.dns.example"]),
    ("example.", &["three.dns.example"]),
];
const ADDRESSES: &str = "$ORIGIN dns.example.
one A 1.0.0.1\n AAAA 2606:4700::1\ntwo A 1.0.0.2\nthree A 1.0.0.3\ninside A 10.0.0.4\n AAAA ::1";

fn name(text: &str) -> Name {
    text.parse().unwrap()
}

fn proof() -> ServerReply {
    ServerReply::Answer(Answer::records([[b"\x16", TOKEN.as_bytes()].concat()], Duration::ZERO))
}

fn absent() -> ServerReply {
    ServerReply::Answer(Answer::no_such_name())
}

fn silent() -> ServerReply {
    ServerReply::Answer(Answer::failure(DnsFailure::Timeout))
}

fn recursive(question: &Question) -> Answer {
    let zone = ZONES.iter().find(|(apex, _)| name(apex) == *question.name());
    match zone.filter(|_| question.record_type() == RecordType::NS) {
        Some((_, servers)) => Answer::records(
            servers.iter().map(|server| name(server).as_wire().into()),
            Duration::ZERO,
        ),
        None => ADDRESSES.parse::<Zone>().unwrap().answer(question),
    }
}

fn check_under(
    policy: &Policy,
    host: &str,
    serve: impl Fn(u8, &Question) -> ServerReply,
) -> (Report, Vec<IpAddr>) {
    let (mut check, mut steps) = Check::start(policy, &challenge(host), START);
    let finished =
        World::default().script(|question| Some(recursive(question))).drive(steps.remove(0), START);
    let mut step = finished.ask_zone(START);
    let mut asked = Vec::new();
    loop {
        step = match step {
            ZoneStep::Lookup(lookup) => {
                let answers: Vec<_> = lookup.questions().iter().map(recursive).collect();
                lookup.resume(answers, START)
            }
            ZoneStep::Ask(asking) => {
                assert_eq!(asking.timeout(), Duration::from_secs(1));
                asked.extend(asking.addresses());
                let number = |address: IpAddr| {
                    address.to_string().rsplit(['.', ':']).next().unwrap().parse().unwrap()
                };
                let replies: Vec<_> = asking
                    .addresses()
                    .map(|address| serve(number(address), asking.question()))
                    .collect();
                asking.resume(replies, START)
            }
            ZoneStep::Done(finished) => {
                check.record(*finished);
                return (check.finish(), asked);
            }
        };
    }
}

fn policy() -> Policy {
    only(Method::DnsTxt).with_authoritative(true)
}

fn check(serve: impl Fn(u8, &Question) -> ServerReply) -> String {
    summary(&check_under(&policy(), "shop.example", serve).0)
}

#[test]
fn every_server_that_answers_must_have_the_proof() {
    let bogus = ServerReply::Answer(Answer::failure(DnsFailure::Bogus));
    for (one, two, expected) in [
        (proof(), proof(), "verified"),
        (proof(), silent(), "verified"),
        (proof(), absent(), "propagating Propagating"),
        (absent(), absent(), "absent"),
        (absent(), bogus, "absent"),
        (silent(), silent(), "absent"),
    ] {
        assert_eq!(
            check(|server, _| if server == 1 { one.clone() } else { two.clone() }),
            expected
        );
    }
    let (report, _) =
        check_under(
            &policy(),
            "shop.example",
            |server, _| if server == 1 { proof() } else { absent() },
        );
    assert_eq!(report.hints()[0].values().collect::<Vec<_>>(), [("asked", "2"), ("seen", "1")]);
}

#[test]
fn no_server_is_asked_unless_that_is_wanted_and_the_guard_permits_it() {
    let asked = |policy: &Policy, host| check_under(policy, host, |_, _| proof()).1;
    let permitted: [IpAddr; 3] =
        ["1.0.0.1", "2606:4700::1", "1.0.0.2"].map(|address| address.parse().unwrap());
    assert_eq!(asked(&policy(), "a.b.shop.example"), permitted);
    assert!(asked(&only(Method::DnsTxt), "shop.example").is_empty());
    assert!(asked(&policy(), "unregistered.example").is_empty(), "nor a public suffix's servers");
}

#[test]
fn an_alias_is_followed_to_its_own_zones_servers() {
    let target = name("_w.other.example");
    // What a server says about another zone's name counts for nothing.
    let ServerReply::Answer(with_target) = proof() else { unreachable!() };
    let alias = ServerReply::Answer(with_target.with_aliases([target.clone()]));
    for (at_target, expected) in [(proof(), "verified"), (absent(), "absent")] {
        let serve = |server, question: &Question| {
            assert_eq!(server == 3, *question.name() == target);
            if server == 3 { at_target.clone() } else { alias.clone() }
        };
        assert_eq!(check(serve), expected);
    }
}

#[test]
fn a_referral_is_followed_only_downwards() {
    for (zone, expected) in [
        (RECORD, "verified"),
        ("shop.example", "absent"),
        ("example", "absent"),
        ("x.shop.example", "absent"),
    ] {
        let referral = ServerReply::referral(name(zone), vec![name("three.dns.example")]);
        assert_eq!(
            check(|server, _| if server == 3 { proof() } else { referral.clone() }),
            expected,
            "{zone}"
        );
    }
}

#[test]
fn endless_aliases_end() {
    let longer = |_, question: &Question| {
        ServerReply::Answer(Answer::alias(question.name().child("a").unwrap(), Duration::ZERO))
    };
    let (report, asked) = check_under(&policy(), "shop.example", longer);
    assert_eq!((reason(&report), asked.len()), ("absent".into(), 8 * 3));
}

#[test]
fn a_direct_answer_must_be_secure_if_that_is_demanded() {
    let ServerReply::Answer(answer) = proof() else { unreachable!() };
    for (security, expected) in [(Security::Secure, "verified"), (Security::Insecure, "unsigned")] {
        let serve = |server, _: &_| {
            ServerReply::Answer(answer.clone().with_security(if server == 1 {
                Security::Secure
            } else {
                security
            }))
        };
        let (report, _) = check_under(&policy().with_require_secure(true), "shop.example", serve);
        assert_eq!((&*reason(&report), report.security()), (expected, security));
    }
}
