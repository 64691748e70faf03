use std::time::Duration;

use domain_proof::types::Timestamp;
use domain_proof::types::dns::{Answer, DnsFailure};
use domain_proof::{Challenge, Event, Method, Report, Schedule, Standing, Status};

use crate::world::*;

pub(crate) const DAY: Duration = Duration::from_hours(24);

#[derive(Clone, Copy)]
pub(crate) enum Dns {
    Published,
    Removed,
    Down,
}

pub(crate) fn check(challenge: &Challenge, dns: Dns, now: Timestamp) -> Report {
    let answer = match dns {
        Dns::Published => Answer::records([[b"\x16", TOKEN.as_bytes()].concat()], DAY),
        Dns::Removed => Answer::no_such_name(),
        Dns::Down => Answer::failure(DnsFailure::ResponseCode(2)),
    };
    World::default().script(move |_| Some(answer.clone())).check_at(
        &only(Method::DnsTxt),
        challenge,
        now,
    )
}

struct Year {
    /// With the time since the start.
    events: Vec<(Event, Duration)>,
    checks: Vec<Timestamp>,
}

fn state(standing: &Standing) -> (Status, bool) {
    (standing.status(), standing.warned_at().is_some())
}

/// Checks a domain whenever it is due for a year, and replays an old report after each check.
fn simulate(seed: u64, dns: impl Fn(Duration) -> Dns) -> Year {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut standing, schedule) =
        (Standing::new(challenge(&format!("d{seed}.example"))), Schedule::new());
    let (mut year, mut reports) = (Year { events: Vec::new(), checks: Vec::new() }, Vec::new());
    while let Some(now) = standing.next_check().filter(|&due| due < START + 365 * DAY) {
        let (before, since_start) = (state(&standing), now.saturating_duration_since(START));
        reports.push(check(standing.challenge(), dns(since_start), now));
        let transition = standing.apply(reports.last().unwrap(), &schedule, now);
        assert!(transition.is_applied() && transition.next_check().is_none_or(|next| next > now));
        assert_eq!(
            transition.event().is_some(),
            state(&standing) != before,
            "one event for each change"
        );
        year.events.extend(transition.event().map(|event| (event, since_start)));
        year.checks.push(now);

        let unchanged = standing.clone();
        let replayed = standing.apply(random.choice(&reports).unwrap(), &schedule, now + DAY);
        assert_eq!((replayed.is_applied(), replayed.event(), &standing), (false, None, &unchanged));
    }
    year
}

/// A year in which DNS is as given for `len`, from a seeded moment on.
fn with_spell(seed: u64, dns: Dns, len: Duration) -> (Duration, Year) {
    let start = DAY + Duration::from_secs(fastrand::Rng::with_seed(seed).u64(..300 * 86_400));
    (
        start,
        simulate(seed, |at| if (start..start + len).contains(&at) { dns } else { Dns::Published }),
    )
}

fn kinds(year: &Year) -> Vec<Event> {
    year.events.iter().map(|&(event, _)| event).collect()
}

#[test]
fn an_outage_shorter_than_the_maximum_age_demotes_nobody() {
    // The age counts from the last sighting, which can be 25 hours before the outage.
    for seed in 0..20 {
        let (_, year) = with_spell(seed, Dns::Down, 30 * DAY - Duration::from_hours(25));
        assert_eq!(kinds(&year), [Event::Verified, Event::AtRisk, Event::Restored]);
        let (_, year) = with_spell(seed, Dns::Down, 3 * DAY - Duration::from_hours(25 + 6));
        assert_eq!(kinds(&year), [Event::Verified]);
    }
}

#[test]
fn a_proof_unseen_for_30_days_lapses() {
    for seed in 0..10 {
        let (start, year) = with_spell(seed, Dns::Down, 40 * DAY);
        let seen = year
            .checks
            .iter()
            .map(|it| it.saturating_duration_since(START))
            .rfind(|&it| it < start);
        assert_eq!(
            year.events[1..],
            [(Event::AtRisk, seen.unwrap() + 3 * DAY), (Event::Lapsed, seen.unwrap() + 30 * DAY)]
        );
    }
}

#[test]
fn a_removed_proof_lapses_seven_days_after_it_is_missed() {
    for seed in 0..20 {
        let (removed, year) = with_spell(seed, Dns::Removed, 60 * DAY);
        assert_eq!(kinds(&year), [Event::Verified, Event::GraceStarted, Event::Lapsed]);
        let (missed, lapsed) = (year.events[1].1, year.events[2].1);
        assert!(missed - removed <= Duration::from_hours(25) && lapsed == missed + 7 * DAY);
    }
}

#[test]
fn the_same_token_restores_a_domain_in_grace() {
    for seed in 0..10 {
        let (_, year) = with_spell(seed, Dns::Removed, 6 * DAY);
        assert_eq!(kinds(&year), [Event::Verified, Event::GraceStarted, Event::Restored]);
    }
}

#[test]
fn an_outage_at_the_end_of_grace_does_not_end_it() {
    let year = simulate(1, |at| match at.as_secs() / 86_400 {
        5..8 => Dns::Removed,
        8..20 => Dns::Down,
        _ => Dns::Published,
    });
    assert_eq!(kinds(&year), [Event::Verified, Event::GraceStarted, Event::Restored]);
}

#[test]
fn pending_backs_off_until_the_token_expires() {
    let year = simulate(1, |_| Dns::Removed);
    assert_eq!(year.events, [(Event::Expired, 30 * DAY)]);
    let waits: Vec<_> =
        year.checks.windows(2).map(|it| it[1].saturating_duration_since(it[0]).as_secs()).collect();
    assert!((45..=60).contains(&waits[0]) && waits[..9].is_sorted(), "{waits:?}");
    assert!(waits.iter().all(|&wait| wait <= 6 * 3600) && waits.len() < 180);
}

#[test]
fn rechecks_are_daily_and_spread_over_the_day() {
    let checks = simulate(1, |_| Dns::Published).checks;
    assert!(checks.len() >= 365 && checks[1..].windows(2).all(|it| it[0] + DAY == it[1]));
    let mut by_hour = [0; 24];
    for seed in 0..2400 {
        let mut standing = Standing::new(challenge(&format!("d{seed}.example")));
        let report = check(standing.challenge(), Dns::Published, START);
        let next = standing.apply(&report, &Schedule::new(), START).next_check().unwrap();
        by_hour[usize::try_from(next.unix_millis() / 3_600_000 % 24).unwrap()] += 1;
    }
    assert!(by_hour.iter().all(|count| (65..135).contains(count)), "{by_hour:?}");
}

#[test]
fn reports_that_do_not_belong_change_nothing() {
    let (own, schedule) = (challenge("shop.example"), Schedule::new());
    let other_token =
        Challenge::new(own.provider().clone(), own.host().clone(), "other".parse().unwrap(), START);
    let mut standing = Standing::new(own.clone());
    assert!(
        standing
            .apply(&check(&own, Dns::Removed, START + 2 * DAY), &schedule, START + 2 * DAY)
            .is_applied()
    );
    let unchanged = standing.clone();
    for report in [
        check(&own, Dns::Published, START + DAY),
        check(&own, Dns::Published, START + 4 * DAY),
        check(&challenge("other.example"), Dns::Published, START + 3 * DAY),
        check(&other_token, Dns::Removed, START + 3 * DAY),
    ] {
        assert!(!standing.apply(&report, &schedule, START + 3 * DAY).is_applied());
        assert_eq!(standing, unchanged);
    }
}

#[test]
fn an_expired_copy_demotes_nobody_and_a_lapsed_token_is_dead() {
    let (copy, schedule) = (challenge("shop.example"), Schedule::new());
    let mut standing = Standing::new(copy.clone());
    let mut status_on = |day: u32, dns, challenge: Option<&Challenge>| {
        let report = check(challenge.unwrap_or(standing.challenge()), dns, START + day * DAY);
        let _ = standing.apply(&report, &schedule, START + day * DAY);
        (standing.status(), reason(&report))
    };
    assert_eq!(status_on(29, Dns::Published, None), (Status::Verified, "verified".into()));
    assert_eq!(status_on(31, Dns::Published, Some(&copy)), (Status::Verified, "expired".into()));
    assert_eq!(status_on(60, Dns::Removed, None), (Status::Grace, "absent".into()));
    assert_eq!(status_on(67, Dns::Removed, None), (Status::Lapsed, "absent".into()));
    assert_eq!(status_on(68, Dns::Published, None), (Status::Lapsed, "expired".into()));
}
