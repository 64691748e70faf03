//! What a service can do with a standing beside applying reports, and what wrong clocks do to one.

use std::time::Duration;

use domain_proof::types::Timestamp;
use domain_proof::{Challenge, Event, Form, Provider, Schedule, Standing, StandingError, Status};

use crate::rechecks::{DAY, Dns, check};
use crate::world::*;

fn day(number: u32) -> Timestamp {
    START + DAY * number
}

fn issued(token: &str, provider: Provider, now: Timestamp) -> Challenge {
    Challenge::new(provider, "shop.example".parse().unwrap(), token.parse().unwrap(), now)
}

#[derive(Clone)]
struct Life {
    standing: Standing,
    schedule: Schedule,
}

impl Life {
    fn pending(schedule: Schedule) -> Self {
        Self { standing: Standing::new(challenge("shop.example")), schedule }
    }

    fn verified(schedule: Schedule) -> Self {
        let mut life = Self::pending(schedule);
        assert_eq!(life.check(Dns::Published, START), Some(Event::Verified));
        life
    }

    fn check(&mut self, dns: Dns, now: Timestamp) -> Option<Event> {
        let report = check(self.standing.challenge(), dns, now);
        self.standing.apply(&report, &self.schedule, now).event()
    }

    fn check_while_held(&mut self, dns: Dns, now: Timestamp) -> Option<Event> {
        let report = check(self.standing.challenge(), dns, now);
        self.standing.apply_while_held(&report, &self.schedule, now).event()
    }

    /// Checks whenever it is due, until there is an event.
    fn next_event(&mut self, dns: Dns) -> (Event, Timestamp) {
        loop {
            let now = self.standing.next_check().unwrap();
            if let Some(event) = self.check(dns, now) {
                return (event, now);
            }
        }
    }
}

#[test]
fn with_a_long_interval_the_warning_counts_from_the_first_check_that_failed() {
    for (interval, first_failure, warned) in [(1, 1, 3), (2, 2, 5), (7, 7, 10), (90, 90, 93)] {
        let mut life = Life::verified(Schedule::new().with_interval(DAY * interval));
        assert_eq!(life.check(Dns::Down, day(first_failure)), None);
        assert_eq!(life.next_event(Dns::Down), (Event::AtRisk, day(warned)));
    }
}

#[test]
fn a_sighting_ends_a_run_of_failures() {
    let mut life = Life::verified(Schedule::new().with_interval(7 * DAY));
    for (number, dns) in [(7, Dns::Down), (8, Dns::Published), (15, Dns::Down), (17, Dns::Down)] {
        assert_eq!(life.check(dns, day(number)), None);
    }
    assert_eq!(life.check(Dns::Removed, day(18)), Some(Event::GraceStarted));
}

#[test]
fn nothing_moves_a_settled_standing() {
    let proven_once = Life::verified(Schedule::new().with_prove_once(true)).standing;
    let imported = Standing::import_settled(challenge("shop.example"), START);
    let mut rescued = Life::verified(Schedule::new());
    assert_eq!(rescued.check(Dns::Removed, day(1)), Some(Event::GraceStarted));
    assert_eq!(rescued.standing.settle().unwrap().event(), None);

    for standing in [proven_once, imported, rescued.standing] {
        assert!(standing.is_settled() && standing.is_active());
        assert_eq!((standing.status(), standing.next_check()), (Status::Verified, None));
        let mut life = Life { standing: standing.clone(), schedule: Schedule::new() };
        for (number, dns) in [(2, Dns::Published), (50, Dns::Down), (400, Dns::Removed)] {
            assert_eq!(life.check(dns, day(number)), None);
        }
        assert!(!life.standing.postpone(&life.schedule, day(401)).is_applied());
        assert_eq!(life.standing, standing);
    }
    assert!(Life::pending(Schedule::new()).standing.settle().is_err());
}

#[test]
fn a_requested_proof_has_its_challenges_lifetime() {
    let ask = |token| {
        let mut life = Life::verified(Schedule::new().with_prove_once(true));
        let fresh = issued(token, provider(), day(1)).with_lifetime(14 * DAY);
        let transition = life.standing.request_proof(fresh, day(100)).unwrap();
        assert_eq!(transition.event(), Some(Event::ProofRequested));
        assert_eq!(transition.next_check(), Some(day(100)));
        assert!(life.standing.is_active() && life.standing.is_proof_requested());
        assert_eq!(life.standing.grace_until(), Some(day(114)));
        life
    };
    let mut answered = ask(TOKEN);
    assert_eq!(answered.check(Dns::Published, day(99)), None, "that is not fresh");
    assert_eq!(answered.next_event(Dns::Published), (Event::Restored, day(100)));
    assert!(answered.standing.is_settled());
    assert_eq!(ask("another").next_event(Dns::Published), (Event::Lapsed, day(114)));
    assert_eq!(ask(TOKEN).next_event(Dns::Down), (Event::Lapsed, day(121)));

    let elsewhere = answered.standing.request_proof(challenge("other.example"), day(101));
    assert_eq!(elsewhere, Err(StandingError::OtherHost));
    let unsettled = ask(TOKEN).standing.request_proof(challenge("shop.example"), day(101));
    assert!(matches!(unsettled, Err(StandingError::Status { found: Status::Grace, .. })));
}

#[test]
fn starting_again_keeps_the_token_and_takes_the_models_lifetime() {
    let mut expired = Life::pending(Schedule::new());
    assert_eq!(expired.next_event(Dns::Removed).0, Event::Expired);
    let mut lapsed = Life::verified(Schedule::new());
    assert_eq!([(); 2].map(|()| lapsed.next_event(Dns::Removed).0)[1], Event::Lapsed);

    let model = issued("unused", provider(), START).with_lifetime(5 * DAY);
    for mut life in [Life::pending(Schedule::new()), expired, lapsed] {
        assert_eq!(life.standing.start_again(&model, day(50)).unwrap().next_check(), Some(day(50)));
        assert_eq!(life.check(Dns::Published, day(49)), None, "a report from before");
        assert_eq!(life.clone().next_event(Dns::Removed), (Event::Expired, day(55)));
        assert_eq!(life.next_event(Dns::Published), (Event::Verified, day(50)));
        assert!(life.standing.start_again(&model, day(51)).is_err());
    }
}

#[test]
fn starting_again_takes_the_models_forms_if_the_token_fits() {
    let forms = [Form::dns_cname("_{id}", "{token}.widgets.example").unwrap()];
    let model = with_forms(&forms, "shop.example");
    let mut standing = Standing::new(issued("kept", provider(), START));
    let _ = standing.start_again(&model, day(1)).unwrap();
    let challenge = standing.challenge();
    assert_eq!((challenge.provider(), challenge.id()), (model.provider(), model.id()));
    assert_eq!(challenge.token().as_str(), "kept");

    let unfit = Standing::new(issued("no/label", provider(), START));
    let mut standing = unfit.clone();
    assert!(matches!(standing.start_again(&model, day(1)), Err(StandingError::Form(_))));
    assert_eq!(standing, unfit);
}

#[test]
fn a_displaced_token_cannot_take_the_host_back() {
    let mut life = Life::verified(Schedule::new());
    assert_eq!(life.standing.displace(day(1)).unwrap().event(), Some(Event::Displaced));
    assert_eq!((life.standing.status(), life.standing.is_displaced()), (Status::Lapsed, true));
    assert_eq!(life.check(Dns::Published, day(2)), None);
    let again = life.standing.start_again(&challenge("shop.example"), day(3));
    assert_eq!(again, Err(StandingError::NeedsNewToken));
}

#[test]
fn a_waiting_standing_holds_nothing_until_it_is_seen_with_the_host_free() {
    let mut life = Life::pending(Schedule::new().with_prove_once(true));
    assert_eq!(life.check_while_held(Dns::Published, START), Some(Event::Waiting));
    assert_eq!(life.check_while_held(Dns::Published, day(90)), None);
    assert_eq!(life.check(Dns::Down, day(91)), None);
    assert_eq!((life.standing.status(), life.standing.is_active()), (Status::Waiting, false));

    assert_eq!(life.clone().next_event(Dns::Published).0, Event::Verified);
    for (dns, number) in [(Dns::Removed, 92), (Dns::Down, 120)] {
        let mut life = life.clone();
        assert_eq!(life.check(dns, day(number)), None);
        assert_eq!(life.standing.status(), Status::Pending);
        assert_eq!(life.next_event(dns), (Event::Expired, day(number + 30)));
    }
}

#[test]
fn postponing_neither_expires_a_token_nor_brings_a_warning_nearer() {
    let mut lives = [Life::pending(Schedule::new()), Life::verified(Schedule::new())];
    for Life { standing, schedule } in &mut lives {
        while let Some(now) = standing.next_check().filter(|&due| due < day(45)) {
            let transition = standing.postpone(schedule, now);
            assert!(transition.event().is_none() && transition.next_check() > Some(now));
        }
    }
    let [mut pending, mut verified] = lives;
    assert_eq!(pending.next_event(Dns::Published).0, Event::Verified);
    let last_postponed = verified.standing.last_checked().unwrap();
    assert_eq!(verified.next_event(Dns::Down), (Event::AtRisk, last_postponed + 3 * DAY));
}

#[test]
fn postponing_stops_the_clock_of_a_warning_a_grace_period_and_a_request() {
    let after = |dns, number| {
        let mut life = Life::verified(Schedule::new());
        life.check(dns, day(number));
        life
    };
    let mut requested = Life::verified(Schedule::new().with_prove_once(true));
    let _ = requested.standing.request_proof(challenge("shop.example"), day(5)).unwrap();
    for (mut life, dns, expected) in [
        (after(Dns::Down, 1), Dns::Down, (Event::AtRisk, day(102))),
        (after(Dns::Down, 5), Dns::Down, (Event::Lapsed, day(107))),
        (after(Dns::Removed, 5), Dns::Removed, (Event::Lapsed, day(107))),
        (requested, Dns::Removed, (Event::Lapsed, day(130))),
    ] {
        for number in [6, 50, 100] {
            let _ = life.standing.postpone(&life.schedule, day(number));
        }
        assert_eq!(life.next_event(dns), expected);
    }
}

#[test]
fn a_postponed_grace_period_runs_to_its_end_however_old_the_sighting_and_the_warning_are() {
    for dns in [Dns::Removed, Dns::Down] {
        let mut life = Life::verified(Schedule::new());
        assert_eq!(life.check(Dns::Down, day(3)), Some(Event::AtRisk));
        assert_eq!(life.check(Dns::Removed, day(15)), Some(Event::GraceStarted));
        let _ = life.standing.postpone(&life.schedule, day(35));
        assert_eq!(life.standing.grace_until(), Some(day(42)));
        assert_eq!(life.next_event(dns), (Event::Lapsed, day(42)));
    }
}

#[test]
fn a_repair_leaves_at_most_one_grace_period_however_early_the_warning_was() {
    for now in [day(1), day(10)] {
        let mut life = Life::verified(Schedule::new());
        assert_eq!(life.check(Dns::Down, day(3)), Some(Event::AtRisk));
        assert_eq!(life.check(Dns::Removed, day(20)), Some(Event::GraceStarted));
        assert!(life.standing.repair_dates(&life.schedule, now));
        let left = life.standing.grace_until().unwrap().saturating_duration_since(now);
        assert_eq!(left, 7 * DAY - Duration::from_millis(1));
    }
}

#[test]
fn dates_from_a_clock_that_was_ahead_are_taken_back() {
    for (dns, event) in [(Dns::Published, Some(Event::GraceStarted)), (Dns::Removed, None)] {
        let mut life = Life::verified(Schedule::new());
        assert!(!life.standing.repair_dates(&life.schedule, START));
        life.check(dns, day(41));
        assert!(life.standing.next_check() > Some(life.schedule.horizon(day(1))));
        assert!(
            life.standing.repair_dates(&life.schedule, day(1))
                && !life.standing.repair_dates(&life.schedule, day(1))
        );
        assert_eq!(life.check(Dns::Removed, day(1)), event);
        let (event, at) = life.next_event(Dns::Removed);
        assert!(event == Event::Lapsed && at <= day(8) && at + Duration::from_secs(1) > day(8));
    }
    let mut life = Life::pending(Schedule::new());
    life.standing = Standing::new(issued(TOKEN, provider(), day(40)));
    assert!(life.standing.repair_dates(&life.schedule, day(1)));
    assert_eq!(life.next_event(Dns::Published), (Event::Verified, day(1)));
}

#[test]
fn a_clock_that_was_behind_cuts_no_grace_short() {
    for behind in [Timestamp::UNIX_EPOCH + DAY, day(5)] {
        let mut life = Life::verified(Schedule::new());
        // An earlier repair, whose date is still to come, must not get in the way.
        life.check(Dns::Published, day(90));
        assert!(life.standing.repair_dates(&life.schedule, day(49)));
        assert_eq!(life.check(Dns::Removed, day(50)), Some(Event::GraceStarted));
        assert!(life.standing.repair_dates(&life.schedule, behind));
        assert_eq!(life.check(Dns::Removed, behind), None);
        assert_eq!(life.check(Dns::Removed, day(51)), None);
        let (event, at) = life.next_event(Dns::Removed);
        assert!(event == Event::Lapsed && (day(57)..=day(58)).contains(&at));
    }
}

#[test]
fn a_clock_that_was_behind_neither_ages_a_sighting_nor_stretches_a_request() {
    let mut life = Life::verified(Schedule::new().with_grace(14 * DAY));
    life.check(Dns::Published, day(50));
    assert!(life.standing.repair_dates(&life.schedule, day(10)));
    life.check(Dns::Published, day(10));
    assert_eq!(life.check(Dns::Removed, day(51)), Some(Event::GraceStarted));
    assert_eq!(life.standing.grace_until(), Some(day(65)));

    life.standing = Standing::import_settled(challenge("shop.example"), START);
    let _ = life.standing.request_proof(challenge("shop.example"), day(700)).unwrap();
    assert!(life.standing.repair_dates(&life.schedule, day(698)));
    life.check(Dns::Removed, day(700));
    assert_eq!(life.next_event(Dns::Removed), (Event::Lapsed, day(730)));
}

/// Every call in a random order, with a clock that jumps both ways.
#[test]
fn whatever_is_done_to_a_standing_it_is_stored_whole_and_only_a_proof_makes_it_active() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut life = Life::pending(Schedule::new().with_prove_once(random.u8(..3) == 0));
        let mut hours = 0;
        for _ in 0..40 {
            hours =
                if random.u8(..12) == 0 { random.u32(..3000) } else { hours + random.u32(..200) };
            let now = START + Duration::from_hours(1) * hours;
            let dns = random.choice([Dns::Published, Dns::Removed, Dns::Down]).unwrap();
            let was_active = life.standing.is_active();
            let action = random.u8(..14);
            life.standing.repair_dates(&life.schedule, now);
            match action {
                0 => drop(life.standing.start_again(&challenge("shop.example"), now)),
                1 => drop(life.standing.settle()),
                2 => drop(life.standing.request_proof(challenge("shop.example"), now)),
                3 if random.bool() => drop(life.standing.displace(now)),
                4 => drop(life.standing.postpone(&life.schedule, now)),
                5..8 => drop(life.check_while_held(dns, now)),
                8.. => drop(life.check(dns, now)),
                _ => {}
            }
            let standing = &life.standing;
            let is_proof = action >= 8 && matches!(dns, Dns::Published);
            assert!(was_active || is_proof || !standing.is_active(), "seed {seed}");
            let json = serde_json::to_string(standing).unwrap();
            assert_eq!(serde_json::from_str(&json).ok().as_ref(), Some(standing), "{json}");
            let bytes = postcard::to_stdvec(standing).unwrap();
            assert_eq!(&postcard::from_bytes::<Standing>(&bytes).unwrap(), standing);
        }
    }
}
