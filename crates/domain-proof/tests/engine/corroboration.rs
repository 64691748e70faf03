use std::time::Duration;

use domain_proof::http::FetchError;
use domain_proof::types::dns::{Answer, DnsFailure};
use domain_proof::{
    Check, Event, Method, Policy, Quorum, Reason, Report, Roster, RosterError, Schedule, Standing,
    Vantage, Verdict,
};

use crate::world::*;

/// Silence, and each verdict.
const VOTES: [Option<Verdict>; 4] =
    [None, Some(Verdict::Verified), Some(Verdict::NotVerified), Some(Verdict::Inconclusive)];

fn published() -> World {
    World::default().zone(&format!("{RECORD} TXT {TOKEN}"))
}

fn report(verdict: Verdict) -> Report {
    let mut world = match verdict {
        Verdict::Verified => published(),
        Verdict::NotVerified => World::default(),
        Verdict::Inconclusive => {
            World::default().script(|_| Some(Answer::failure(DnsFailure::Timeout)))
        }
    };
    world.check(&only(Method::DnsTxt), "shop.example")
}

fn roster(count: usize, quorum: Quorum) -> Result<Roster, RosterError> {
    Roster::new((0..count).map(|index| Vantage::new(&index.to_string())), quorum)
}

/// Gives the reports in this order, and stops as the client does: once the round is settled.
fn corroborate(roster: &Roster, first: &Report, arrivals: &[(usize, &Report)]) -> Report {
    let mut round = roster.start(first.clone());
    for (index, report) in arrivals {
        if !round.is_settled() {
            assert!(round.record(roster.vantages()[*index].name(), report, START));
        }
    }
    round.finish()
}

#[test]
fn every_combination_of_up_to_seven_points_follows_the_rule_in_any_order() {
    let reports = VOTES.map(|vote| vote.map(report));
    let first = report(Verdict::Verified);
    let mut random = fastrand::Rng::with_seed(7);
    for (count, allowed) in (1..=7).zip([0, 1, 1, 1, 1, 2, 2]) {
        let roster = roster(count, Quorum::new()).unwrap();
        for combination in 0..1_usize << (2 * count) {
            let choices: Vec<_> = (0..count).map(|index| combination >> (2 * index) & 3).collect();
            let with =
                |verdict| choices.iter().filter(|&&choice| VOTES[choice] == Some(verdict)).count();
            let expected = if count - with(Verdict::Verified) <= allowed {
                None
            } else if with(Verdict::NotVerified) > allowed {
                Some(Reason::Uncorroborated)
            } else {
                Some(Reason::Unconfirmed)
            };
            // An order of arrival is another combination's order of the roster, and that is tried too.
            let arrived = choices
                .iter()
                .enumerate()
                .filter_map(|(index, &choice)| Some((index, reports[choice].as_ref()?)));
            let mut arrivals: Vec<_> = arrived.collect();
            for _ in 0..2 {
                let result = corroborate(&roster, &first, &arrivals);
                assert_eq!(result.attempts()[0].reason(), expected, "{choices:?}");
                assert_eq!(result.verdict(), expected.map_or(Verdict::Verified, Reason::verdict));
                assert_eq!(result.votes().len(), count);
                random.shuffle(&mut arrivals);
            }
        }
    }
}

#[test]
fn those_that_agree_must_span_the_regions() {
    let vantages = [("a", "eu"), ("b", "EU"), ("c", "us")]
        .map(|(name, region)| Vantage::new(name).with_region(region));
    let roster = Roster::new(vantages, Quorum::new().with_min_regions(2)).unwrap();
    let (yes, no) = (report(Verdict::Verified), report(Verdict::NotVerified));
    for (arrivals, expected) in [
        (&[(0, &yes), (2, &yes)][..], "verified"),
        (&[(0, &yes), (1, &yes), (2, &yes)], "verified"),
        (&[(0, &yes), (1, &yes)], "unconfirmed"),
        (&[(0, &yes), (1, &yes), (2, &no)], "unconfirmed NotSeenEverywhere"),
    ] {
        assert_eq!(summary(&corroborate(&roster, &yes, arrivals)), expected);
    }
}

#[test]
fn a_roster_that_is_void_or_could_never_agree_is_refused() {
    let twice = [Vantage::new("a"), Vantage::new("A")];
    assert_eq!(Roster::new(twice, Quorum::new()), Err(RosterError::Repeated("A".into())));
    assert_eq!(
        Roster::new([Vantage::new("a\x1b")], Quorum::new()),
        Err(RosterError::Name("a\x1b".into()))
    );
    assert_eq!(roster(0, Quorum::new()), Err(RosterError::Empty));
    assert_eq!(roster(2, Quorum::new().with_allowed_failures(2)), Err(RosterError::Allowance));
    assert!(matches!(
        roster(3, Quorum::new().with_min_regions(2)),
        Err(RosterError::Regions { found: 0, .. })
    ));

    let strict = roster(3, Quorum::new().with_allowed_failures(0)).unwrap();
    let yes = report(Verdict::Verified);
    assert_eq!(reason(&corroborate(&strict, &yes, &[(0, &yes), (1, &yes)])), "unconfirmed");
}

#[test]
fn a_report_that_is_not_of_this_round_is_silence() {
    let policy = only(Method::DnsTxt);
    let at = |time| published().check_at(&policy, &challenge("shop.example"), time);
    let now = START + Duration::from_secs(1);
    let mut round = roster(1, Quorum::new()).unwrap().start(at(now));
    let other = World::default()
        .zone(&format!("_widgets-challenge.other.example. TXT {TOKEN}"))
        .check_at(&policy, &challenge("other.example"), now);
    for (name, report) in
        [("0", at(START)), ("0", at(now + Duration::from_hours(1))), ("0", other), ("1", at(now))]
    {
        assert!(!round.record(name, &report, now) && !round.is_settled());
    }
    let result = round.finish();
    assert_eq!((summary(&result), result.votes()[0].verdict()), ("unconfirmed".into(), None));
}

#[test]
fn only_the_place_that_was_found_counts_and_a_point_cannot_take_back_a_denial() {
    let roster = roster(1, Quorum::new()).unwrap();
    let (yes, no) = (report(Verdict::Verified), report(Verdict::NotVerified));
    let elsewhere =
        World::default().page(HERE, text(TOKEN)).check(&only(Method::Appspecific), "shop.example");
    assert_eq!(reason(&corroborate(&roster, &yes, &[(0, &elsewhere)])), "unconfirmed");
    for reports in [[&yes, &no], [&no, &yes]] {
        let mut round = roster.start(yes.clone());
        assert!(reports.iter().all(|report| round.record("0", report, START)));
        assert_eq!(reason(&round.finish()), "uncorroborated");
    }

    let (_, steps) = Check::start_at(&Policy::new(), &challenge("shop.example"), &elsewhere, START);
    let (narrow, none) =
        Check::start_at(&only(Method::DnsTxt), &challenge("shop.example"), &elsewhere, START);
    assert_eq!((steps.len(), none.len(), reason(&narrow.finish())), (1, 0, "not-checked".into()));
}

#[test]
fn the_result_is_an_ordinary_report_and_no_other_attempt_rescues_it() {
    let roster = roster(1, Quorum::new()).unwrap();
    let no = report(Verdict::NotVerified);
    assert!(roster.start(no.clone()).is_settled());
    assert_eq!(reason(&corroborate(&roster, &no, &[])), "absent");

    let mut world = published().page(HERE, text(TOKEN)).broken(LISTING, FetchError::Timeout);
    let first = world.check_by_steps(&Policy::new(), &challenge("shop.example"), START);
    let denied = corroborate(&roster, &first, &[(0, &no)]);
    assert_eq!(denied.verdict(), Verdict::NotVerified);
    assert_eq!(denied.hints()[0].values().collect::<Vec<_>>(), [("asked", "1"), ("seen", "0")]);
    let event = |report: &Report| {
        Standing::new(challenge("shop.example")).apply(report, &Schedule::new(), START).event()
    };
    assert_eq!(
        (event(&denied), event(&corroborate(&roster, &first, &[(0, &first)]))),
        (None, Some(Event::Verified))
    );
}
