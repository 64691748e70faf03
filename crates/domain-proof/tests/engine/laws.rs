//! Seven laws that hold in every generated world, under every mix of settings.

mod generated;

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};
use std::time::Duration;

use domain_proof::http::{Response, Scheme};
use domain_proof::task::Work;
use domain_proof::types::dns::{Answer, RecordType};
use domain_proof::{Coordinator, Event, Method, Policy, ReadOutcome, Reason, Schedule, Verdict};

use crate::driver;
use crate::world::{self, START};
use generated::{Exchange, Failure, HOME, NOW, Says, Server, Settings, World};

const WORLDS_PER_MIX: u64 = 24;

/// `law` gets a maker of one world, and the words by which to find that world again.
fn in_every_world(law: impl Fn(&dyn Fn() -> World, &str)) {
    let base: u64 = std::env::var("PROPTEST_RNG_SEED").map_or(0, |seed| seed.parse().unwrap());
    let mut seeds = fastrand::Rng::with_seed(base);
    for settings in Settings::every_mix() {
        for _ in 0..WORLDS_PER_MIX {
            let seed = seeds.u64(..);
            law(&|| World::new(seed, settings), &format!("seed {seed}, {settings:?}"));
        }
    }
}

#[test]
fn a_proof_that_the_service_and_a_quorum_see_verifies_whatever_else_is_broken() {
    in_every_world(|world, name| {
        let world = world().with_proof_at(world().any_place("proof"));
        let standing = world.standing_at(&world.any_place("remembered"));
        for report in [world.verify().0, world.recheck(&standing)] {
            assert_eq!(report.verdict(), Verdict::Verified, "{name}: {report:#?}");
        }
    });
}

#[test]
fn what_only_this_machines_routes_show_never_verifies() {
    in_every_world(|world, name| {
        let world =
            world().with_proof_at(world().any_place("proof")).with(|exchange, says| match says {
                Says::Yes | Says::Unsigned
                    if exchange.asker != HOME && exchange.is_about_content() =>
                {
                    Says::No
                }
                _ => says,
            });
        let (report, _) = world.verify();
        assert_eq!(report.proof().is_some(), !world.settings.has_points, "{name}: {report:#?}");
    });
}

#[test]
fn verify_and_recheck_give_the_same_verdict() {
    in_every_world(|world, name| {
        let world = world();
        let (first, again) =
            (world.verify().0, world.recheck(&world.standing_at(&world.any_place("remembered"))));
        assert_eq!(first.verdict(), again.verdict(), "{name}: {first:#?} {again:#?}");
    });
}

/// A family that cannot be connected to leaves the other's answer standing, and so does a closed
/// HTTPS port where plain HTTP is allowed.
fn is_excepted(exchange: &Exchange, failure: Failure) -> bool {
    match exchange.server {
        Server::Web { is_ipv6: true, .. } => {
            matches!(failure, Failure::Closed | Failure::Silence | Failure::Ours)
        }
        Server::Web { .. } => failure == Failure::Closed,
        Server::Zone(address) => address.is_ipv6(),
        Server::Resolver(kind) => kind == RecordType::AAAA && exchange.about.starts_with("ns"),
        Server::Point => false,
    }
}

#[test]
fn a_failure_in_place_of_an_answer_never_makes_a_miss() {
    in_every_world(|world, name| {
        let before = world();
        if before.verify().0.verdict() == Verdict::NotVerified {
            return;
        }
        let mut random = before.random("failures");
        for exchange in random.choose_multiple(before.log.take(), 8) {
            let failure = [
                Failure::Silence,
                Failure::Closed,
                Failure::Broken,
                Failure::Insecure,
                Failure::Ours,
            ][random.usize(..5)];
            if is_excepted(&exchange, failure) {
                continue;
            }
            let failing = exchange.clone();
            let after =
                world().with(
                    move |exchange, says| {
                        if *exchange == failing { Says::Fails(failure) } else { says }
                    },
                );
            let (report, _) = after.verify();
            assert_ne!(
                report.verdict(),
                Verdict::NotVerified,
                "{name}: {exchange:?} {failure:?} {report:#?}"
            );
        }
    });
}

#[test]
fn lookups_for_hints_change_no_verdict_and_take_two_seconds_in_all() {
    in_every_world(|world, name| {
        let with_hints = |said| {
            let places = world().places();
            let is_for_hint = move |exchange: &Exchange| {
                matches!(exchange.server, Server::Resolver(_))
                    && (exchange.is_about_content() || exchange.about.starts_with('_'))
                    && !places.iter().any(|place| place.is_asked_in(exchange))
            };
            world()
                .with(move |exchange, says| if is_for_hint(exchange) { said } else { says })
                .verify()
        };
        let (plain, time) = with_hints(Says::No);
        for said in [Says::Yes, Says::Moved, Says::Fails(Failure::Silence)] {
            let (report, longer) = with_hints(said);
            assert_eq!(report.verdict(), plain.verdict(), "{name}: {said:?}");
            let allowed =
                if plain.proof().is_some() { time } else { time + Duration::from_secs(2) };
            assert!(longer <= allowed, "{name}: {said:?} {time:?} {longer:?}");
        }
    });
}

#[test]
fn a_miss_under_the_usual_forms_costs_twelve_questions_in_two_rounds_at_most() {
    for depth in 0..8 {
        for absence in [None, Some(Answer::no_such_name()), Some(Answer::no_data())] {
            let mut world = world::World::default()
                .script(move |_| absence.clone())
                .serve(|_| Ok(Response::new(404)));
            let challenge = world::challenge(&("a.".repeat(depth) + "shop.example"));
            let mut rounds = BTreeSet::new();
            let (report, _) = driver::drive(
                Coordinator::verify(&Policy::new(), &challenge, None, START),
                START,
                |task, now| {
                    rounds.extend(matches!(task.work(), Work::Resolve(_)).then_some(now));
                    world.perform(task)
                },
            );
            assert_eq!((report.verdict(), rounds.len()), (Verdict::NotVerified, 2));
            assert!(world.questions <= 12, "{} questions", world.questions);
        }
    }
}

/// Each way in which the service can break a world where the customer has done everything right.
fn with_our_fault(mut world: World, fault: usize, proof: Method) -> World {
    let others = Method::ALL.iter().copied().filter(|&method| method != proof);
    match fault {
        0 => world.policy = world.policy.with_methods(others),
        1 => world.points_policy = world.points_policy.with_methods(others),
        2 => {
            world.policy = world.policy.clone().with_max_requests(world.random("limit").usize(..12))
        }
        _ => {}
    }
    let (ours, silence) = (Says::Fails(Failure::Ours), Says::Fails(Failure::Silence));
    world.with(move |exchange, says| match (fault, exchange.asker, exchange.server) {
        (3, HOME, Server::Web { .. })
        | (4, HOME, Server::Resolver(_))
        | (5, 1.., Server::Web { .. }) => ours,
        (6, HOME, Server::Web { scheme: Scheme::Https, .. })
            if exchange.about.ends_with("?moved") =>
        {
            ours
        }
        (7, _, Server::Zone(_) | Server::Point)
        | (8, 1.., Server::Resolver(_))
        | (10, HOME, Server::Resolver(_)) => silence,
        (11, HOME, Server::Resolver(_)) => Says::Fails(Failure::Broken),
        (9, _, Server::Resolver(_) | Server::Zone(_))
            if says == Says::Yes && exchange.is_about_content() =>
        {
            Says::Unchecked
        }
        _ => says,
    })
}

#[test]
fn a_fault_of_the_service_starts_no_grace_period_and_gives_no_hint() {
    in_every_world(|world, name| {
        let (place, fault) = (world().any_place("proof"), world().random("fault").usize(..12));
        // The customer has published this one proof, and may have moved it here since the last check.
        let has_no_other_trace = |exchange: &Exchange, says| match says {
            Says::Yes | Says::Unsigned | Says::Quoted | Says::Other
                if exchange.is_about_content() =>
            {
                Says::No
            }
            _ => says,
        };
        let right = world().with(has_no_other_trace).with_proof_at(place.clone());
        let mut standing = right.standing_at(&if fault == 0 {
            place.clone()
        } else {
            right.any_place("remembered")
        });

        let report = with_our_fault(right, fault, place.0).recheck(&standing);
        let event = standing.apply(&report, &Schedule::new(), NOW).event();
        assert!(
            event != Some(Event::GraceStarted) && report.hints().is_empty(),
            "{name}: fault {fault} {report:#?}"
        );
    });
}

/// The last place is no absence, and is no proof by the rules for any token.
fn is_neither_proof_nor_absence(report: &domain_proof::Report) -> bool {
    let reason = report.attempts().last().and_then(|attempt| attempt.reason());
    matches!(reason, Some(Reason::Unsigned | Reason::RedirectLoop))
}

#[test]
fn a_sole_proof_verifies_just_when_reading_gives_one_value_and_that_is_the_token() {
    let kinds = RefCell::new(HashSet::new());
    in_every_world(|world, name| {
        let mut world = world();
        if world.random("a rival beside").bool() {
            let beside = world.any_place("rival");
            world = world.with(move |exchange, says| match says {
                Says::Yes if beside.is_asked_in(exchange) => Says::Both,
                _ => says,
            });
        }
        let reading = world.read();
        world.challenge = world::sole(&world.challenge);
        let standing = world.standing_at(&world.any_place("remembered"));
        let is_token = reading.one().is_some_and(|value| value.eq_ignore_ascii_case(world::TOKEN));
        for report in [world.verify().0, world.recheck(&standing)] {
            let agrees = match (reading.outcome(), report.verdict()) {
                (_, Verdict::Verified) => is_token,
                // The points may take back what the service sees, and can add nothing to it.
                (ReadOutcome::One, _) if is_token => world.settings.has_points,
                (ReadOutcome::Absent, verdict) => verdict == Verdict::NotVerified,
                (ReadOutcome::Inconclusive, Verdict::NotVerified) => {
                    is_neither_proof_nor_absence(&report)
                }
                // A rival on the web is no miss if another way to that file has failed.
                (ReadOutcome::One | ReadOutcome::Several, Verdict::Inconclusive) => {
                    !reading.places().last().unwrap().method().is_dns()
                }
                _ => true,
            };
            assert!(agrees, "{name}: {reading:#?} {:?} {report:#?}", reading.values());
            kinds.borrow_mut().insert((reading.outcome(), report.verdict()));
        }
    });
    assert_eq!(kinds.borrow().len(), 8, "{kinds:?}");
}
