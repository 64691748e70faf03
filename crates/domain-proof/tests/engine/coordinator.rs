//! The coordinator with drivers that misbehave, and with settings together.

use std::time::Duration;

use domain_proof::http::{FetchError, Response};
use domain_proof::task::{Action, Reply, Task, Work};
use domain_proof::types::dns::{Answer, DnsFailure, Question, RecordType};
use domain_proof::{
    AddressGuard, Coordinator, Event, Form, Method, Policy, ProblemOwner, Quorum, Redirects,
    Report, Roster, Schedule, Standing, Vantage, Verdict,
};

use crate::driver;
use crate::world::*;

const SECOND: Duration = Duration::from_secs(1);
const DAY: Duration = Duration::from_hours(24);

fn published() -> World {
    World::default().zone(&format!("{RECORD} TXT {TOKEN}"))
}

fn with_file() -> World {
    World::default().page(HERE, text(TOKEN))
}

/// A check of the TXT record alone, and its one task.
fn started() -> (Coordinator, Task) {
    let mut coordinator =
        Coordinator::verify(&only(Method::DnsTxt), &challenge("shop.example"), None, START);
    let Action::Start(task) = coordinator.next_action(START) else { panic!("there is a task") };
    (coordinator, task)
}

fn proof_for(task: &Task) -> Reply {
    published().perform(task).unwrap().1
}

#[test]
fn a_driver_that_never_replies_gets_a_timeout_by_the_deadline() {
    let policy = Policy::new().with_authoritative(true).with_allow_http(true);
    let coordinator = Coordinator::verify(&policy, &challenge("shop.example"), None, START);
    let (report, elapsed) = driver::drive(coordinator, START, |_, _| None);
    assert_eq!(
        (report.verdict(), reason(&report), elapsed),
        (Verdict::Inconclusive, "timeout".into(), 15 * SECOND)
    );
    assert_eq!(reason(&started().0.finish()), "timeout");
}

#[test]
fn a_late_reply_is_ignored_even_if_the_clock_is_set_back() {
    let (mut coordinator, task) = started();
    assert!(matches!(coordinator.next_action(START + 15 * SECOND), Action::Finish));
    assert!(!coordinator.awaits(&task) && !coordinator.accept(&task, proof_for(&task)));
    assert!(matches!(coordinator.next_action(START), Action::Finish));
    assert_eq!(reason(&coordinator.finish()), "timeout");
}

#[test]
fn of_two_replies_the_first_counts() {
    let (mut coordinator, task) = started();
    assert!(coordinator.accept(&task, Reply::Answer(Answer::no_data())));
    assert!(!coordinator.accept(&task, proof_for(&task)));
    assert_eq!(reason(&coordinator.finish()), "absent");
}

#[test]
fn a_reply_to_the_task_of_another_check_is_ignored() {
    let ((mut coordinator, own), (_, foreign)) = (started(), started());
    assert!(!coordinator.accept(&foreign, proof_for(&foreign)));
    assert!(coordinator.accept(&own, proof_for(&own)));
    assert_eq!(reason(&coordinator.finish()), "verified");
}

#[test]
fn work_that_a_driver_cannot_do_is_the_services_problem() {
    for reply in [|| Reply::Unable, || Reply::Fetched(Ok(text(TOKEN)))] {
        let (mut coordinator, task) = started();
        coordinator.accept(&task, reply());
        let report = coordinator.finish();
        assert_eq!(
            (summary(&report), report.attempts()[0].owner()),
            ("dns-failure".into(), Some(ProblemOwner::Service))
        );
    }
}

#[test]
fn places_that_end_early_leave_their_requests_to_the_others() {
    let forms: Vec<_> =
        (0..6).map(|n| Form::http_file(&format!("/{n}"), "{token}").unwrap()).collect();
    let challenge = with_forms(&forms, "a.b.c.d.shop.example");
    let url = |hop| {
        if hop == 0 {
            "https://shop.example/0".into()
        } else {
            format!("https://shop.example/hop/{hop}")
        }
    };
    for (limit, expected) in
        [(512, Verdict::Verified), (92, Verdict::Verified), (80, Verdict::Inconclusive)]
    {
        let world = (0..9)
            .fold(World::default(), |world, hop| world.page(&url(hop), redirect(&url(hop + 1))));
        let mut world = world.page(&url(9), text(TOKEN));
        let policy = Policy::new().with_equivalence(widest()).with_max_requests(limit);
        assert_eq!(world.check_at(&policy, &challenge, START).verdict(), expected, "{limit}");
        assert!(world.questions + world.requests.len() <= limit);
    }
}

#[test]
fn a_site_that_hangs_leaves_time_for_the_hints_about_dns() {
    let mut world = World::default()
        .zone(&format!("shop.example. TXT {TOKEN}\n A 1.0.0.1"))
        .serve(|_| Err(FetchError::Timeout));
    assert_eq!(
        summary(&world.check(&Policy::new(), "shop.example")),
        "absent RecordAtApex Unreachable"
    );
    assert_eq!(world.elapsed, 15 * SECOND);
}

#[test]
fn hints_behind_endless_slow_aliases_take_two_seconds() {
    let coordinator =
        Coordinator::verify(&only(Method::DnsTxt), &challenge("shop.example"), None, START);
    let (report, elapsed) = driver::drive(coordinator, START, |task, _| match task.work() {
        Work::Resolve(question) if question.name().to_string() != RECORD => Some((
            SECOND * 3 / 2,
            Reply::Answer(Answer::alias(question.name().child("a").unwrap(), DAY)),
        )),
        _ => Some((Duration::ZERO, Reply::Answer(Answer::no_data()))),
    });
    assert_eq!((reason(&report), elapsed), ("absent".into(), 2 * SECOND));
}

/// A standing whose proof was last seen as a file.
fn remembering_the_file() -> Standing {
    let mut standing = Standing::new(challenge("shop.example"));
    let report = with_file().check(&Policy::new(), "shop.example");
    assert_eq!(standing.apply(&report, &Schedule::new(), START).event(), Some(Event::Verified));
    standing
}

fn event_of(report: &Report) -> Option<Event> {
    remembering_the_file().apply(report, &Schedule::new(), START + DAY).event()
}

/// Rechecks the file's standing with one vantage point, which is called `paris`.
fn recheck_with_point(mut home: World, mut abroad: World, points_policy: &Policy) -> Report {
    let (standing, roster) =
        (remembering_the_file(), Roster::new([Vantage::new("paris")], Quorum::new()).unwrap());
    let coordinator = Coordinator::recheck(&Policy::new(), &standing, Some(&roster), START + DAY);
    let perform = |task: &Task, now| match task.work() {
        Work::Confirm { first, .. } => {
            let report = abroad.coordinate(
                Coordinator::confirm(points_policy, standing.challenge(), first, now),
                now,
            );
            Some((abroad.elapsed, Reply::Report(report)))
        }
        _ => home.perform(task),
    };
    driver::drive(coordinator, START + DAY, perform).0
}

#[test]
fn when_a_proof_is_overturned_the_next_one_is_tried() {
    for blocked in [Ok(Response::new(403)), Ok(Response::new(404)), Err(FetchError::Timeout)] {
        let abroad = published().serve(move |_| blocked.clone());
        let report =
            recheck_with_point(published().page(HERE, text(TOKEN)), abroad, &Policy::new());
        assert_eq!(report.proof().unwrap().method(), Method::DnsTxt);
        assert_eq!(report.votes()[0].verdict(), Some(Verdict::Verified));
    }
}

#[test]
fn an_overturned_proof_hides_no_doubt_about_another_place() {
    let failing_txt = |question: &Question| {
        (question.record_type() == RecordType::TXT)
            .then(|| Answer::failure(DnsFailure::ResponseCode(2)))
    };
    let report =
        recheck_with_point(with_file().script(failing_txt), World::default(), &Policy::new());
    assert_eq!(
        (report.verdict(), summary(&report)),
        (Verdict::Inconclusive, "dns-failure NotSeenEverywhere".into())
    );
}

#[test]
fn a_point_whose_policy_lacks_the_place_is_our_fault_and_is_named() {
    let report = recheck_with_point(with_file(), with_file(), &only(Method::DnsTxt));
    let attempt = report.deciding_attempt().unwrap();
    assert_eq!(
        (attempt.owner(), report.hints().len(), event_of(&report)),
        (Some(ProblemOwner::Service), 0, None)
    );
    assert!(attempt.message().ends_with("paris (not-checked)"), "{attempt}");
}

#[test]
fn a_remembered_place_that_the_policy_has_dropped_is_not_missed() {
    let (standing, now) = (remembering_the_file(), START + DAY);
    for policy in [Policy::new().without_web_methods(), only(Method::DnsCname)] {
        let recheck =
            World::default().coordinate(Coordinator::recheck(&policy, &standing, None, now), now);
        assert_eq!(
            (recheck.deciding_attempt().unwrap().reason_name(), recheck.hints().len()),
            (Some("not-checked"), 0)
        );
        let verify = World::default().check_at(&policy, standing.challenge(), now);
        assert_eq!([&recheck, &verify].map(event_of), [None, None]);
    }
    let moved = published()
        .coordinate(Coordinator::recheck(&only(Method::DnsTxt), &standing, None, now), now);
    assert_eq!(moved.verdict(), Verdict::Verified);
    assert_eq!(
        event_of(&World::default().check_at(&Policy::new(), standing.challenge(), now)),
        Some(Event::GraceStarted)
    );
}

#[test]
fn a_fault_of_the_service_ages_a_standing_as_any_outage_does() {
    let (mut standing, mut events) = (remembering_the_file(), Vec::new());
    while let Some(now) = standing.next_check() {
        let mut world = World::default().serve(|_| Err(FetchError::Proxy(String::new())));
        let report =
            world.coordinate(Coordinator::recheck(&Policy::new(), &standing, None, now), now);
        let event = standing.apply(&report, &Schedule::new(), now).event();
        events.extend(event.map(|event| (event, now.saturating_duration_since(START))));
    }
    assert_eq!(events, [(Event::AtRisk, 3 * DAY), (Event::Lapsed, 30 * DAY)]);
}

/// Verifies with one vantage point.
fn verify_with_point(
    policy: &Policy,
    mut home: World,
    points_policy: &Policy,
    mut abroad: World,
) -> Report {
    let (challenge, roster) =
        (challenge("shop.example"), Roster::new([Vantage::new("paris")], Quorum::new()).unwrap());
    let perform = |task: &Task, now| match task.work() {
        Work::Confirm { first, .. } => Some((
            SECOND,
            Reply::Report(
                abroad.coordinate(Coordinator::confirm(points_policy, &challenge, first, now), now),
            ),
        )),
        _ => home.perform(task),
    };
    driver::drive(Coordinator::verify(policy, &challenge, Some(&roster), START), START, perform).0
}

#[test]
fn a_point_with_a_stricter_policy_denies_nothing() {
    let far = "https://cdn.example/proof";
    let world = || {
        let line = format!("shop.example widgets.example {TOKEN}");
        World::default()
            .page(HERE, redirect(far))
            .page(far, text(TOKEN))
            .page(LISTING, typed("a/b", line))
    };
    let (any_host, any_type) = (
        Policy::new().with_redirects(Redirects::Any),
        Policy::new().with_allow_any_content_type(true),
    );
    let shop = AddressGuard::new().with_denied("93.0.0.0/8".parse().unwrap());
    for (policy, points_policy) in [
        (&any_host, Policy::new()),
        (&any_host, any_host.clone().with_max_redirects(0)),
        (&any_host, any_host.clone().with_max_appspecific_len(4)),
        (&any_host, any_host.clone().with_address_guard(shop)),
        (&any_type, Policy::new()),
    ] {
        let report = verify_with_point(policy, world(), &points_policy, world());
        let attempt = report.deciding_attempt().unwrap();
        assert_eq!(
            (attempt.reason_name(), attempt.owner()),
            (Some("unconfirmed"), Some(ProblemOwner::Service))
        );
    }
    let sent_away = World::default().page(HERE, redirect(far));
    let report =
        verify_with_point(&only(Method::Appspecific), with_file(), &Policy::new(), sent_away);
    assert_eq!(summary(&report), "uncorroborated NotSeenEverywhere");
}

#[test]
fn a_service_that_doubts_a_cached_absence_doubts_that_of_its_points_too() {
    for (authoritative, expected) in
        [(false, "uncorroborated NotSeenEverywhere"), (true, "unconfirmed NotSeenEverywhere")]
    {
        let policy = only(Method::DnsTxt).with_authoritative(authoritative);
        assert_eq!(
            summary(&verify_with_point(&policy, published(), &policy, World::default())),
            expected
        );
    }
}

#[test]
fn a_denial_of_what_plain_http_showed_does_not_hide_the_failure_of_https() {
    let policy = only(Method::Appspecific).with_allow_http(true);
    let home = World::default()
        .broken(HERE, FetchError::Tls(String::new()))
        .page(&HERE.replace("https", "http"), text(TOKEN));
    assert_eq!(reason(&verify_with_point(&policy, home, &policy, World::default())), "unconfirmed");
}

#[test]
fn a_place_that_waited_for_requests_until_the_deadline_does_not_blame_the_site() {
    let policy =
        Policy::new().with_methods([Method::DnsTxt, Method::Appspecific]).with_max_requests(5);
    let hanging_txt = |question: &Question| {
        (question.record_type() == RecordType::TXT).then(|| Answer::failure(DnsFailure::Timeout))
    };
    let mut world = World::default().script(hanging_txt).page(HERE, redirect("/a"));
    let report = world.check(&policy, "shop.example");
    assert_eq!(
        (report.attempts()[1].reason_name(), report.hints().len()),
        (Some("too-many-requests"), 0)
    );
}
