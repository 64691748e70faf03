//! Whose fault it is when a lookup fails.

use std::time::Duration;

use domain_proof::types::dns::{Answer, DnsFailure, Question};
use domain_proof::{Coordinator, Method, Policy, ProblemOwner, Report, Verdict};

use crate::driver;
use crate::world::*;

const SERVFAIL: DnsFailure = DnsFailure::ResponseCode(2);

fn failing(failure: &DnsFailure, fails: fn(&Question) -> bool) -> World {
    let answer = Answer::failure(failure.clone());
    World::default().script(move |question| fails(question).then(|| answer.clone()))
}

fn is_in_zone(question: &Question) -> bool {
    question.name().to_string().ends_with("shop.example.")
}

fn owners(report: &Report) -> Vec<ProblemOwner> {
    assert_eq!(report.verdict(), Verdict::Inconclusive);
    let mut owners: Vec<_> =
        report.attempts().iter().filter_map(|attempt| attempt.owner()).collect();
    owners.dedup();
    owners
}

#[test]
fn a_resolver_that_fails_for_everyone_is_ours_and_gives_no_hint() {
    for failure in [SERVFAIL, DnsFailure::Bogus, DnsFailure::Timeout] {
        for policy in [only(Method::DnsTxt), only(Method::VerifyTxt), Policy::new()] {
            let mut world = failing(&failure, |_| true);
            let report = world.check(&policy, "shop.example");
            assert_eq!((owners(&report), hints(&report)), (vec![ProblemOwner::Service], vec![]));
            assert!(world.elapsed <= policy.timeout());

            let report = failing(&failure, is_in_zone).check(&policy, "shop.example");
            assert_eq!(owners(&report), [ProblemOwner::Unknown], "{failure}");
            assert!(hints(&report)[0].starts_with("dns-broken name="));
        }
    }
}

#[test]
fn a_resolver_that_has_only_its_cache_left_is_ours() {
    let is_uncached = |question: &Question| question.name().labels().count() > 1;
    let report = failing(&SERVFAIL, is_uncached).check(&Policy::new(), "shop.example");
    assert_eq!(owners(&report), [ProblemOwner::Service]);
}

#[test]
fn a_slow_resolver_is_not_called_broken_for_a_short_timeout() {
    for timeout in [1, 3, 15].map(Duration::from_secs) {
        let policy = only(Method::DnsTxt).with_timeout(timeout);
        let latency = timeout.min(Duration::from_secs(3)) * 6 / 10;
        let coordinator = Coordinator::verify(&policy, &challenge("shop.example"), None, START);
        let mut world = failing(&DnsFailure::Timeout, is_in_zone);
        let (report, _) = driver::drive(coordinator, START, |task, _| {
            world.perform(task).map(|(_, reply)| (latency, reply))
        });
        assert_eq!(owners(&report), [ProblemOwner::Unknown], "{timeout:?}");

        let report = failing(&DnsFailure::Timeout, |_| true).check(&policy, "shop.example");
        assert_eq!(owners(&report), [ProblemOwner::Service], "{timeout:?}");
    }
}

#[test]
fn a_plain_miss_does_not_test_the_resolver() {
    let mut world = World::default().script(|question| {
        assert!(is_in_zone(question), "{question}");
        None
    });
    assert_eq!(world.check(&Policy::new(), "shop.example").verdict(), Verdict::NotVerified);
}

#[test]
fn steps_that_stand_alone_tell_too() {
    let check = |fails| {
        failing(&SERVFAIL, fails).check_by_steps(&Policy::new(), &challenge("shop.example"), START)
    };
    assert_eq!(owners(&check(|_| true)), [ProblemOwner::Service]);
    assert_eq!(owners(&check(is_in_zone)), [ProblemOwner::Unknown]);
}

#[test]
fn a_failure_that_says_whose_it_is_costs_no_further_question() {
    for (failure, expected) in [
        (DnsFailure::AliasLoop, &["dns-broken name=_widgets-challenge.shop.example"][..]),
        (DnsFailure::ResponseCode(5), &[]),
        (DnsFailure::Other("no route".into()), &[]),
    ] {
        let mut world = failing(&failure, |_| true);
        assert_eq!(hints(&world.check(&only(Method::DnsTxt), "shop.example")), expected);
        assert_eq!(world.questions, 1);
    }
}
