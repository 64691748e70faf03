//! What the engine does for every application, shown on one of a caller's own.
#![cfg(test)]

mod common;

use std::time::Duration;

use common::{endpoints, resolve, run, skips};
use naptr_ddds::types::Timestamp;
use naptr_ddds::types::dns::{Answer, DnsFailure, Name, Security};
use naptr_ddds::{
    Application, DddsError, DddsQuery, Resolution, Rule, Skip, Step, Terminal, Trace,
};

struct Anything(String);

impl Application for Anything {
    fn input(&self) -> &str {
        &self.0
    }
    fn first_key(&self) -> Name {
        name("n0")
    }
    fn terminals(&self) -> &[(char, Terminal)] {
        &[('a', Terminal::Host), ('s', Terminal::Srv), ('7', Terminal::Uri)]
    }
    fn offers(&self, _: &Rule<'_>) -> bool {
        true
    }
}

fn anything() -> Anything {
    Anything("input".into())
}

fn name(text: &str) -> Name {
    text.parse().unwrap()
}

fn rule(owner: &str, order: usize, flags: &str, replacement: &str) -> String {
    format!("{owner}. NAPTR {order} 1 \"{flags}\" x \"\" {replacement}.\n")
}

fn count(resolution: &Resolution, is: fn(&Trace) -> bool) -> usize {
    resolution.trace().iter().filter(|trace| is(trace)).count()
}

fn questions(resolution: &Resolution) -> usize {
    count(resolution, |trace| matches!(trace, Trace::Answered { .. }))
}

#[test]
fn rules_go_by_order_then_preference_then_answer_order() {
    let zone = "$ORIGIN .\nn0 NAPTR 256 1 a x \"\" last\n NAPTR 1 256 a x \"\" z\n NAPTR 1 256 a x \"\" b\n NAPTR 1 2 a x \"\" first";
    assert_eq!(endpoints(&resolve(anything(), zone)), ["first", "z", "b", "last"]);
}

#[test]
fn a_bad_rule_is_skipped_with_its_reason() {
    let zone = r#"n0. NAPTR 1 1 "a!" x "!(!" both.
 NAPTR 2 1 as x "" host.
 NAPTR 3 1 a x "!.*!host!" both.
 NAPTR 4 1 a x "" .
 NAPTR 5 1 7 x "!.*!no scheme!" .
 NAPTR 6 1 a x "" 192.0.2.1.
 NAPTR 7 1 s x "!.*!a..b!" .
 NAPTR 8 1 7 x "!.*!x:good!" .
 NAPTR 9 1 7 x "!(!x!" ."#;
    let resolution = resolve(anything(), zone);
    assert_eq!((endpoints(&resolution), resolution.error()), (vec!["x:good".into()], None));
    let expected = [
        Skip::UnknownFlag,
        Skip::ConflictingFlags,
        Skip::BothFields,
        Skip::NeitherField,
        Skip::NotAUri("no scheme".into()),
        Skip::NotAHost("192.0.2.1".into()),
        Skip::NotAKey("a..b".into()),
        Skip::Expression("!(!x!".parse::<naptr_ddds::Substitution>().unwrap_err()),
    ];
    assert_eq!(skips(&resolution), expected);
}

#[test]
fn a_malformed_record_spares_its_neighbour_and_later_rules_wait() {
    let now = Timestamp::UNIX_EPOCH;
    let Step::Lookup(lookup) = DddsQuery::new(anything()).start(now, || 0) else { panic!() };
    let rdata = [&b"\0\x02\0\0\x01s\0\0\x01b\0"[..], b"\0", b"\0\x01\0\0\x01a\0\0\x01a\0"];
    let Step::Found(found) =
        lookup.resume([Answer::records(rdata.map(Vec::from), Duration::MAX)], now)
    else {
        panic!()
    };
    assert_eq!(found.trace()[1].to_string(), r"skip NAPTR \# 1 00: the record is malformed");
    assert_eq!(found.candidate().endpoint().to_string(), "a");
    let Step::Lookup(lookup) = found.resume(now) else { panic!() };
    assert_eq!(lookup.questions()[0].to_string(), "b. SRV");
}

#[test]
fn a_loop_is_found_on_its_path_and_branches_may_meet() {
    let zone = [("n0", 1, "l"), ("n0", 2, "r"), ("l", 1, "both"), ("r", 1, "both")]
        .map(|(at, order, to)| rule(at, order, "", to));
    let meeting = resolve(anything(), &(zone.concat() + &rule("both", 1, "a", "host")));
    assert_eq!((meeting.candidates().len(), meeting.error()), (2, None));
    let looping = resolve(anything(), &(zone.concat() + &rule("both", 1, "", "N0")));
    assert_eq!((questions(&looping), looping.error()), (5, Some(&DddsError::Loop(name("n0")))));
}

#[test]
fn ten_non_terminals_are_followed_and_no_more() {
    let chain = |len: usize| {
        let links = (0..len).map(|n| rule(&format!("n{n}"), 1, "", &format!("n{}", n + 1)));
        resolve(
            anything(),
            &(links.collect::<String>() + &rule(&format!("n{len}"), 1, "a", "host")),
        )
    };
    assert_eq!(endpoints(&chain(10)), ["host"]);
    assert_eq!(
        (chain(11).candidates(), chain(11).error()),
        (&[][..], Some(&DddsError::TooDeep(name("n11"))))
    );
}

#[test]
fn wide_fan_out_ends_at_64_questions() {
    let zone: String = (1..2000).map(|n| rule("n0", n, "", &format!("n{n}"))).collect();
    let resolution = resolve(anything(), &(zone + &rule("n0", 2000, "a", "host")));
    assert_eq!(
        (questions(&resolution), resolution.error()),
        (64, Some(&DddsError::TooManyRequests))
    );
    assert_eq!(endpoints(&resolution), ["host"]);
}

#[test]
fn costly_patterns_share_one_budget() {
    let zone: String =
        (0..500).map(|n| format!("n0. NAPTR {n} 1 7 x \"!((.*){{255}}){{5}}!x:!\" .\n")).collect();
    let resolution = resolve(Anything("a".repeat(8000)), &zone);
    assert_eq!((skips(&resolution).len(), resolution.error()), (500, Some(&DddsError::TooCostly)));
}

#[test]
fn a_dns_failure_is_never_absence() {
    let zone =
        rule("n0", 1, "", "n0") + &rule("n0", 2, "s", "a.servfail") + &rule("n0", 3, "a", "host");
    let resolution = resolve(anything(), &zone);
    assert_eq!(endpoints(&resolution), ["host"]);
    assert!(matches!(resolution.error(), Some(DddsError::Dns(_, DnsFailure::ResponseCode(2)))));
    assert_eq!(resolve(anything(), "").error(), None);
}

#[test]
fn the_deadline_covers_lookups_and_not_pauses() {
    let failing: String = (1..9).map(|n| rule("n0", n, "", &format!("n{n}.servfail"))).collect();
    assert_eq!(questions(&resolve(anything(), &failing)), 4);
    let zone = rule("n0", 1, "a", "host") + &rule("n0", 2, "s", "srv") + "srv. SRV 0 0 1 host.";
    let resolution = run(&DddsQuery::new(anything()), &zone, Duration::from_secs(600));
    assert_eq!(endpoints(&resolution), ["host", "host:1"]);
}

#[test]
fn backing_up_to_an_expired_record_starts_again() {
    let zone = format!(
        "$TTL 60\n{}$TTL 1d\n{}{}",
        rule("n0", 1, "", "n1"),
        rule("n1", 1, "a", "one"),
        rule("n1", 2, "a", "two")
    );
    for (pause, restarts, asked) in [(59, 0, 2), (61, 1, 4)] {
        let resolution = run(&DddsQuery::new(anything()), &zone, Duration::from_secs(pause));
        assert_eq!(endpoints(&resolution), ["one", "two"]);
        assert_eq!(
            (count(&resolution, |it| *it == Trace::Restarted), questions(&resolution)),
            (restarts, asked)
        );
    }
}

#[test]
fn a_slow_failure_behind_a_zero_ttl_does_not_block_the_rest() {
    let zone = format!("$TTL 0\n{}{}", rule("n0", 1, "", "a.servfail"), rule("n0", 2, "a", "host"));
    let resolution = resolve(anything(), &zone);
    assert_eq!((endpoints(&resolution), questions(&resolution)), (vec!["host".into()], 3));
}

#[test]
fn a_restart_does_not_walk_finished_branches_again() {
    let branch = |n| rule("n0", n, "s", &format!("s{n}")) + &format!("s{n}. SRV 0 0 {n} host.\n");
    let zone = format!("$TTL 5\n{}", (1..=20).map(branch).collect::<String>());
    let resolution = run(&DddsQuery::new(anything()), &zone, Duration::from_secs(6));
    assert_eq!((resolution.candidates().len(), questions(&resolution)), (20, 40));
    assert_eq!(resolution.candidates()[0].expires_at(), Timestamp::from_unix_millis(5010));
}

#[test]
fn the_weakest_link_sets_the_status() {
    let zone = rule("n0", 1, "", "a.unsigned")
        + &rule("a.unsigned", 1, "s", "srv")
        + &rule("n0", 2, "s", "srv");
    let zone = zone + "srv. SRV 0 0 1 host.";
    let statuses = |resolution: &Resolution| {
        Vec::from_iter(resolution.candidates().iter().map(|it| it.security()))
    };
    assert_eq!(statuses(&resolve(anything(), &zone)), [Security::Insecure, Security::Secure]);
    let demanding =
        run(&DddsQuery::new(anything()).with_require_secure(true), &zone, Duration::ZERO);
    assert_eq!(statuses(&demanding), [Security::Secure]);
    assert_eq!(demanding.error(), Some(&DddsError::Unsigned(name("a.unsigned"))));
}
