use std::pin::pin;
use std::time::Duration;

use domainkit::dns::DnsFailure;
use domainkit::{Challenge, Event, Status};
use domainkit_store::{Error, HolderRule, Store};
use tokio::time::timeout;

use crate::world::{DAY, MINUTE, World, account, eager, history, holders, status, traced, until};

on_both! {
    while_it_fails_nobody_is_warned_lapses_or_expires,
    a_lie_that_begins_or_ends_during_a_check_is_caught,
    while_it_fails_a_proof_counts_but_displaces_nobody,
    a_proof_that_it_held_back_does_not_displace_a_later_one,
    a_request_that_a_worker_overtakes_warns_nobody_without_it,
    a_request_that_is_not_polled_keeps_nobody_from_it,
    a_panic_in_its_check_counts_as_a_failure,
    an_idle_worker_reports_it,
}

async fn open_with_canary(world: &World) -> (Store, Challenge) {
    let canary = world.challenge("canary.example");
    world.publish_for(&canary);
    (world.open().await.with_canary(canary.clone()), canary)
}

async fn while_it_fails_nobody_is_warned_lapses_or_expires(world: World) {
    let (store, canary) = open_with_canary(&world).await;
    let faithful = world.provable(&store, "faithful.example").await;
    let gone = world.provable(&store, "gone.example").await.id();
    let pending = store.add(&account("ada"), world.challenge("late.example")).await.unwrap();
    store.worker().run_until_idle().await;

    world.dns.records.clear();
    let first_failure = world.client.now() + 5 * DAY;
    for round in 0..10 {
        world.dns.records.set_outage((round % 2 == 1).then_some(DnsFailure::Timeout));
        world.work_after(5 * DAY, &store).await;
        assert_eq!(store.check_now(gone).await.err(), Some(Error::CanaryFailing));
    }
    let statistics = world.open().await.statistics().await.unwrap();
    assert_eq!(statistics.canary_failing_since(), Some(first_failure));
    assert_eq!((statistics.outbox(), statistics.due()), (2, 0));
    assert_eq!(traced("ERROR domainkit_store::canary"), 10);
    assert!(store.get(gone).await.unwrap().unwrap().report().unwrap().hints().is_empty());

    // By now the canary's challenge, and the pending one, are older than their lifetime.
    world.dns.records.set_outage(None);
    world.publish_for(&canary);
    world.publish(&faithful);
    world.publish(&pending);
    world.work_after(DAY, &store).await;
    world.work_after(7 * DAY, &store).await;
    assert_eq!(store.statistics().await.unwrap().canary_failing_since(), None);
    assert_eq!(history(&store, faithful.id()).await, [Event::Verified]);
    assert_eq!(history(&store, pending.id()).await, [Event::Verified]);
    assert_eq!(history(&store, gone).await, [Event::Verified, Event::GraceStarted, Event::Lapsed]);
}

async fn a_lie_that_begins_or_ends_during_a_check_is_caught(world: World) {
    let (store, canary) = open_with_canary(&world).await;
    let claim = world.provable(&store, "shop.example").await;
    store.worker().run_until_idle().await;

    // The first check begins with the canary sound, and the second ends so.
    let turns: [&dyn Fn(); 2] = [&|| world.dns.records.clear(), &|| world.publish_for(&canary)];
    for turn in turns {
        world.clock.advance(2 * DAY);
        let checks = world.dns.checks("shop");
        world.dns.hold("shop");
        let meanwhile = async {
            until(async || world.dns.checks("shop") > checks).await;
            turn();
            world.dns.release();
        };
        tokio::join!(store.worker().run_until_idle(), meanwhile);
        assert_eq!(status(&store, claim.id()).await, Status::Verified);
    }
}

async fn while_it_fails_a_proof_counts_but_displaces_nobody(world: World) {
    let (store, canary) = open_with_canary(&world).await;
    store.set_holder_rule(HolderRule::NewestTakes).await.unwrap();
    world.provable_by(&store, "ada", "shop.example").await;
    store.worker().run_until_idle().await;

    world.dns.records.clear();
    let rival = world.provable_by(&store, "bob", "shop.example").await.id();
    // The canary's last result is good, and recent.
    assert_eq!(store.check_now(rival).await.err(), Some(Error::CanaryFailing));
    world.provable_by(&store, "bob", "free.example").await;
    world.work_after(MINUTE, &store).await;
    assert_eq!(holders(&store, "shop.example").await, ["ada"]);
    assert_eq!(holders(&store, "free.example").await, ["bob"]);
    world.publish_for(&canary);
    world.work_after(2 * DAY, &store).await;
    assert_eq!(holders(&store, "shop.example").await, ["bob"]);
}

async fn a_proof_that_it_held_back_does_not_displace_a_later_one(world: World) {
    let (store, canary) = open_with_canary(&world).await;
    store.set_holder_rule(HolderRule::NewestTakes).await.unwrap();
    world.provable_by(&store, "ada", "shop.example").await;
    store.worker().run_until_idle().await;
    world.dns.records.clear();
    let earlier = world.provable_by(&store, "bob", "shop.example").await.id();
    world.work_after(3 * DAY, &store).await;

    world.publish_for(&canary);
    let later = world.provable_by(&store, "cy", "shop.example").await.id();
    world.work_after(Duration::ZERO, &store).await;
    world.work_after(DAY, &store).await;
    assert_eq!(history(&store, later).await, [Event::Verified]);
    assert_eq!(history(&store, earlier).await, [Event::Waiting]);
}

async fn a_request_that_a_worker_overtakes_warns_nobody_without_it(world: World) {
    let (store, _) = open_with_canary(&world).await;
    // This leaves a recent, good result of the canary.
    store.worker().run_until_idle().await;
    let id = world.provable(&store, "shop.example").await.id();
    let just_before = world.open_at(world.client.now()).await;
    world.clock.advance(Duration::from_secs(1));

    world.dns.hold("shop");
    let mut request = pin!(store.check_now(id));
    tokio::select! {
        _ = &mut request => unreachable!(),
        () = until(async || world.dns.checks("shop") == 1) => world.dns.release(),
    }
    just_before.worker().run_until_idle().await;
    world.dns.records.clear();
    request.await.unwrap();
    assert_eq!(history(&store, id).await, [Event::Verified]);
}

async fn a_request_that_is_not_polled_keeps_nobody_from_it(world: World) {
    let (store, _) = open_with_canary(&world).await;
    let first = world.provable(&store, "first.example").await.id();
    let second = world.provable(&store, "second.example").await.id();
    world.dns.hold("canary");
    let mut paused = pin!(store.check_now(first));
    tokio::select! {
        _ = &mut paused => unreachable!(),
        () = until(async || world.dns.checks("canary") == 1) => world.dns.release(),
    }
    let checked = timeout(MINUTE, store.check_now(second)).await.unwrap();
    assert_eq!(checked.unwrap().standing().status(), Status::Verified);
}

async fn a_panic_in_its_check_counts_as_a_failure(world: World) {
    let store = world.open().await.with_canary(world.challenge("panic.example"));
    let id = world.provable(&store, "shop.example").await.id();
    store.worker().run_until_idle().await;
    world.dns.records.clear();
    world.work_after(2 * DAY, &store).await;
    assert_eq!(history(&store, id).await, [Event::Verified]);
    assert!(store.statistics().await.unwrap().canary_failing_since().is_some());
}

async fn an_idle_worker_reports_it(world: World) {
    let store = world.open().await.with_canary(world.challenge("canary.example"));
    assert_eq!(store.statistics().await.unwrap().canary_checked_at(), None);
    let is_shown = async || store.statistics().await.unwrap().canary_failing_since().is_some();
    eager(&store).run_until(until(is_shown)).await.unwrap();
    assert_eq!(traced("the canary does not verify"), 1);
}
