//! Asking a zone's own servers, behind a recursive server that shows no proof.

use std::net::IpAddr;
use std::time::Duration;

use domain_proof::task::{Reply, Work};
use domain_proof::types::dns::{
    Answer, DnsFailure, Name, Question, RecordType, Security, ServerReply,
};
use domain_proof::types::zone::Zone;
use domain_proof::{
    Check, Coordinator, Method, Policy, ProblemOwner, Quorum, ReadOutcome, Report, Roster, Vantage,
    ZoneStep,
};

use crate::driver;
use crate::world::*;

/// The last byte of an address says which server it is.
const ADDRESSES: &str = "$ORIGIN dns.example.
one A 1.0.0.1\n AAAA 2606:4700::1\ntwo A 1.0.0.2\nthree A 1.0.0.3\ninside A 10.0.0.4\n AAAA ::1
former A 1.0.0.5\nregistry A 1.0.0.9";
const FORMER: u8 = 5;
const REGISTRY: u8 = 9;

fn name(text: &str) -> Name {
    text.parse().unwrap()
}

fn servers(labels: &[&str]) -> Vec<Name> {
    labels.iter().map(|label| name(&format!("{label}.dns.example"))).collect()
}

fn ns_set(labels: &[&str]) -> Answer {
    Answer::records(servers(labels).iter().map(|server| server.as_wire().into()), Duration::ZERO)
}

fn txt(value: &str) -> Answer {
    Answer::records(
        [[&[u8::try_from(value.len()).unwrap()], value.as_bytes()].concat()],
        Duration::ZERO,
    )
}

fn proof() -> ServerReply {
    ServerReply::Answer(txt(TOKEN))
}

fn absent() -> ServerReply {
    ServerReply::Answer(Answer::no_such_name())
}

fn silent() -> ServerReply {
    ServerReply::Answer(Answer::failure(DnsFailure::Timeout))
}

fn alias(target: &str) -> ServerReply {
    ServerReply::Answer(Answer::alias(name(target), Duration::ZERO))
}

/// It has cached the zone's own NS set, which names a former host.
fn recursive(question: &Question) -> Answer {
    match (&*question.name().to_string(), question.record_type()) {
        ("example." | "io.", RecordType::NS) => ns_set(&["registry"]),
        ("shop.example." | "github.io.", RecordType::NS) => ns_set(&["former"]),
        _ => ADDRESSES.parse::<Zone>().unwrap().answer(question),
    }
}

fn registry(question: &Question) -> ServerReply {
    for (zone, labels) in [
        ("shop.example", &["one", "two", "inside"][..]),
        ("github.io", &["one"]),
        ("other.example", &["three"]),
    ] {
        if question.name().as_name_ref().is_within(name(zone).as_name_ref()) {
            return ServerReply::referral(name(zone), servers(labels));
        }
    }
    absent()
}

fn number(address: IpAddr) -> u8 {
    address.to_string().rsplit(['.', ':']).next().unwrap().parse().unwrap()
}

/// The report, and each address that was asked for the record.
fn check_in(
    policy: &Policy,
    host: &str,
    resolve: impl Fn(&Question) -> Answer,
    serve: impl Fn(IpAddr, &Question) -> ServerReply,
) -> (Report, Vec<IpAddr>) {
    let mut asked = Vec::new();
    let coordinator = Coordinator::verify(policy, &challenge(host), None, START);
    let (report, _) = driver::drive(coordinator, START, |task, _| {
        let reply = match task.work() {
            Work::Resolve(question) => Reply::Answer(resolve(question)),
            Work::AskServer { server, question, .. } => {
                assert_eq!(task.timeout(), Duration::from_secs(1));
                asked.extend((question.record_type() == RecordType::TXT).then_some(*server));
                Reply::Server(serve(*server, question))
            }
            other => panic!("{other:?}"),
        };
        Some((Duration::from_millis(1), reply))
    });
    (report, asked)
}

/// The registry refers as usual, and `serve` answers for the other servers.
fn check_under(
    policy: &Policy,
    host: &str,
    serve: impl Fn(u8, &Question) -> ServerReply,
) -> (Report, Vec<IpAddr>) {
    check_in(policy, host, recursive, |address, question| match number(address) {
        REGISTRY => registry(question),
        other => serve(other, question),
    })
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
    let quoted = ServerReply::Answer(txt(&format!("\"{TOKEN}\"")));
    for (one, two, expected) in [
        (proof(), proof(), "verified"),
        (proof(), silent(), "verified"),
        (proof(), absent(), "propagating Propagating"),
        (proof(), alias("gone.example"), "propagating Propagating"),
        (proof(), alias("dead.other.example"), "propagating Propagating"),
        (absent(), absent(), "absent"),
        (quoted.clone(), quoted, "mismatch QuotedValue"),
        (absent(), bogus, "dns-failure"),
        (silent(), silent(), "dns-failure"),
    ] {
        let serve =
            |server, _: &_| [one.clone(), two.clone(), silent()][usize::from(server) - 1].clone();
        assert_eq!(check(serve), expected, "{one:?} {two:?}");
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
fn a_former_host_can_hold_a_proof_back_and_never_supply_one() {
    for host in ["shop.example", "shop.github.io"] {
        for (delegated, former, expected) in [
            (absent(), proof(), "absent"),
            (silent(), proof(), "dns-failure"),
            (proof(), absent(), "propagating"),
            (proof(), silent(), "verified"),
            (proof(), proof(), "verified"),
        ] {
            let (report, _) = check_under(&policy(), host, |server, question| match server {
                _ if question.record_type() == RecordType::NS => {
                    ServerReply::Answer(ns_set(&["former"]))
                }
                FORMER => former.clone(),
                _ => delegated.clone(),
            });
            assert_eq!(reason(&report), expected, "{host} {delegated:?} {former:?}");
        }
    }
}

#[test]
fn the_zones_own_ns_set_is_used_only_where_no_registry_is_known() {
    for (about_the_registry, expected) in [
        (Answer::no_such_name(), "verified"),
        (Answer::failure(DnsFailure::ResponseCode(2)), "dns-failure"),
    ] {
        let resolve = |question: &Question| {
            if *question.name() == name("example") {
                about_the_registry.clone()
            } else {
                recursive(question)
            }
        };
        assert_eq!(
            reason(&check_in(&policy(), "shop.example", resolve, |_, _| proof()).0),
            expected
        );
    }
}

#[test]
fn glue_is_used_if_the_parent_can_vouch_for_it() {
    for (server, expected) in [("ns.shop.example", "verified"), ("ns.shop.org", "absent")] {
        let glue = vec![(name(server), "1.0.0.7".parse().unwrap())];
        let referral =
            ServerReply::referral_with_glue(name("shop.example"), vec![name(server)], glue);
        let serve =
            |address, _: &_| if number(address) == REGISTRY { referral.clone() } else { proof() };
        assert_eq!(reason(&check_in(&policy(), "shop.example", recursive, serve).0), expected);
    }
}

#[test]
fn silence_is_ours_if_no_server_at_all_is_reached_or_this_machine_says_so() {
    let check = |serve: fn(IpAddr, &Question) -> ServerReply| {
        let (report, _) = check_in(&policy(), "shop.example", recursive, serve);
        (reason(&report), report.attempts()[0].owner().unwrap(), report.hints().is_empty())
    };
    assert_eq!(check(|_, _| silent()), ("dns-failure".into(), ProblemOwner::Service, true));
    assert_eq!(
        check(|address, question| if number(address) == REGISTRY {
            registry(question)
        } else {
            silent()
        }),
        ("dns-failure".into(), ProblemOwner::Unknown, false)
    );
    let out_of_descriptors = |address, question: &Question| match number(address) {
        REGISTRY => registry(question),
        1 => absent(),
        _ => ServerReply::LocalFailure(DnsFailure::Other("too many open files".into())),
    };
    assert_eq!(check(out_of_descriptors), ("dns-failure".into(), ProblemOwner::Service, true));
    let without_ipv6 = |address: IpAddr, question: &Question| match number(address) {
        REGISTRY => registry(question),
        _ if address.is_ipv6() => silent(),
        _ => absent(),
    };
    assert_eq!(check(without_ipv6), ("absent".into(), ProblemOwner::Domain, false));
    assert_eq!(
        check(|_, _| ServerReply::Unsupported),
        ("absent".into(), ProblemOwner::Domain, false)
    );
}

#[test]
fn an_alias_that_the_servers_have_in_place_of_the_record_is_named() {
    let serve = |address, question: &Question| match number(address) {
        REGISTRY => registry(question),
        _ if question.name().to_string() == RECORD => alias(&format!("{TOKEN}.shop.example")),
        _ => absent(),
    };
    let (report, _) = check_in(&policy(), "shop.example", recursive, serve);
    assert_eq!(hints(&report), ["wrong-record-type found=CNAME wanted=TXT"]);
}

#[test]
fn one_of_the_registrys_servers_is_enough_and_our_own_resolver_is_not_the_zones_fault() {
    let serve = |address, question: &Question| match number(address) {
        REGISTRY => registry(question),
        FORMER => silent(),
        _ => absent(),
    };
    let two_servers = |question: &Question| {
        if *question.name() == name("example") {
            ns_set(&["former", "registry"])
        } else {
            recursive(question)
        }
    };
    assert_eq!(reason(&check_in(&policy(), "shop.example", two_servers, serve).0), "absent");
    let first_two_are_down = |question: &Question| {
        if *question.name() == name("example") {
            ns_set(&["former", "inside", "two", "registry"])
        } else {
            recursive(question)
        }
    };
    let serve_proof = |address, question: &Question| match number(address) {
        REGISTRY => registry(question),
        1 => proof(),
        _ => silent(),
    };
    assert_eq!(
        reason(&check_in(&policy(), "shop.example", first_two_are_down, serve_proof).0),
        "verified"
    );

    let refusing = |question: &Question| {
        let is_refused = *question.name() == name("two.dns.example");
        if is_refused { Answer::failure(DnsFailure::ResponseCode(5)) } else { recursive(question) }
    };
    let (report, _) = check_in(&policy(), "shop.example", refusing, serve);
    assert_eq!(
        (report.attempts()[0].owner(), report.hints().len()),
        (Some(ProblemOwner::Service), 0)
    );
}

#[test]
fn no_server_is_asked_unless_that_is_wanted_and_the_guard_permits_it() {
    let asked = |policy: &Policy, host| check_under(policy, host, |_, _| proof()).1;
    let permitted: [IpAddr; 4] =
        ["1.0.0.9", "1.0.0.1", "2606:4700::1", "1.0.0.2"].map(|address| address.parse().unwrap());
    assert_eq!(asked(&policy(), "a.b.shop.example"), permitted);
    assert!(asked(&only(Method::DnsTxt), "shop.example").is_empty());
    assert_eq!(asked(&policy(), "unregistered.example"), permitted[..1]);
}

#[test]
fn an_alias_is_followed_to_its_own_zones_servers() {
    let target = name("_w.other.example");
    // What a server says about another zone's name counts for nothing.
    let alias = ServerReply::Answer(txt(TOKEN).with_aliases([target.clone()]));
    for (at_target, expected) in [(proof(), "verified"), (absent(), "absent")] {
        let serve = |server, question: &Question| {
            assert!(
                question.record_type() == RecordType::NS
                    || (server == 3) == (*question.name() == target)
            );
            if server == 3 { at_target.clone() } else { alias.clone() }
        };
        assert_eq!(check(serve), expected);
    }
}

#[test]
fn a_referral_is_followed_only_downwards() {
    for (zone, expected) in [
        (RECORD, "verified"),
        ("shop.example", "dns-failure"),
        ("example", "dns-failure"),
        ("x.shop.example", "dns-failure"),
    ] {
        let referral = ServerReply::referral(name(zone), servers(&["three"]));
        assert_eq!(
            check(|server, _| if server == 3 { proof() } else { referral.clone() }),
            expected,
            "{zone}"
        );
    }
}

#[test]
fn endless_aliases_end() {
    let longer = |_, question: &Question| alias(&format!("a.{}", question.name()));
    let (report, asked) = check_under(&policy(), "shop.example", longer);
    assert_eq!((reason(&report), asked.len()), ("dns-failure".into(), 8 * 4));
    assert_eq!(check(|_, _| alias(RECORD)), "dns-failure");
}

#[test]
fn a_limit_that_keeps_us_from_a_server_keeps_the_proof_from_counting() {
    let serve = |server, question: &Question| match server {
        _ if question.record_type() == RecordType::NS => ServerReply::Answer(ns_set(&["former"])),
        FORMER => absent(),
        _ => proof(),
    };
    let mut reasons: Vec<_> = (0..40)
        .map(|limit| {
            reason(&check_under(&policy().with_max_requests(limit), "shop.example", serve).0)
        })
        .collect();
    reasons.dedup();
    assert_eq!(reasons, ["too-many-requests", "propagating"]);
}

#[test]
fn a_direct_answer_must_be_secure_if_that_is_demanded() {
    for (security, expected) in [
        (Security::Secure, "verified"),
        (Security::Insecure, "unsigned"),
        (Security::Unchecked, "unvalidated"),
    ] {
        let serve = |server, _: &_| {
            ServerReply::Answer(txt(TOKEN).with_security(if server == 1 {
                Security::Secure
            } else {
                security
            }))
        };
        let (report, _) = check_under(&policy().with_require_secure(true), "shop.example", serve);
        assert_eq!((&*reason(&report), report.security()), (expected, security));
    }
}

/// As a driver of 0.1.1 does it, when every delegated server has the proof.
fn by_steps(
    (mut check, mut steps): (Check, Vec<domain_proof::Step<domain_proof::Finished>>),
) -> Report {
    let finished =
        World::default().script(|question| Some(recursive(question))).drive(steps.remove(0), START);
    let mut step = finished.ask_zone(START);
    loop {
        step = match step {
            ZoneStep::Lookup(lookup) => {
                let answers: Vec<_> = lookup.questions().iter().map(recursive).collect();
                lookup.resume(answers, START)
            }
            ZoneStep::Ask(asking) => {
                let reply = |address| {
                    if number(address) == REGISTRY { registry(asking.question()) } else { proof() }
                };
                let replies: Vec<_> = asking.addresses().map(reply).collect();
                asking.resume(replies, START)
            }
            ZoneStep::Done(finished) => {
                check.record(*finished);
                return check.finish();
            }
        };
    }
}

#[test]
fn a_driver_of_steps_asks_the_servers_too_but_never_as_a_vantage_point() {
    let challenge = challenge("shop.example");
    let first = by_steps(Check::start(&policy(), &challenge, START));
    let vote = by_steps(Check::start_at(&policy(), &challenge, &first, START));
    let mut round = Roster::new([Vantage::new("a")], Quorum::new()).unwrap().start(first.clone());
    assert!(round.record("a", &vote, START));
    assert_eq!([&first, &vote, &round.finish()].map(reason), ["verified", "absent", "unconfirmed"]);

    let mut round = Roster::new([Vantage::new("a")], Quorum::new()).unwrap().start(first.clone());
    assert!(round.record("a", &first, START));
    assert_eq!(
        reason(&round.finish()),
        "unconfirmed",
        "a vote from the zone's servers counts for nothing"
    );
}

#[test]
fn values_count_only_if_every_server_has_the_same() {
    let both = || {
        let rdata = [txt(TOKEN), txt("bob")].map(|answer| answer.rdata()[0].clone());
        ServerReply::Answer(Answer::records(rdata, Duration::ZERO))
    };
    let value = |text: &str| ServerReply::Answer(txt(text));
    for (replies, expected) in [
        ([value("ann"), value("ann")], ReadOutcome::One),
        ([both(), both()], ReadOutcome::Several),
        ([absent(), absent()], ReadOutcome::Absent),
        ([value("ann"), value("bob")], ReadOutcome::Inconclusive),
        ([proof(), both()], ReadOutcome::Inconclusive),
        ([absent(), value("ann")], ReadOutcome::Inconclusive),
    ] {
        let perform = |task: &domain_proof::task::Task, _| {
            let reply = match task.work() {
                Work::Resolve(question) => Reply::Answer(recursive(question)),
                Work::AskServer { server, question, .. } => Reply::Server(match number(*server) {
                    REGISTRY => registry(question),
                    _ if question.record_type() == RecordType::NS => absent(),
                    server => replies[usize::from(server) - 1].clone(),
                }),
                other => panic!("{other:?}"),
            };
            Some((Duration::from_millis(1), reply))
        };
        let (policy, claim) =
            (only(Method::DnsTxt).with_authoritative(true), sole(&challenge("shop.example")));
        let mut reader =
            Coordinator::read(&policy, &provider(), claim.host().clone(), None, START).unwrap();
        driver::drive_to_end(&mut reader, START, perform);
        assert_eq!(reader.finish().outcome(), expected);
        let (report, _) =
            driver::drive(Coordinator::verify(&policy, &claim, None, START), START, perform);
        assert_eq!(report.proof(), None);
    }
}
