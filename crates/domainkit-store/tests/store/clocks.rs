//! One process has a wrong clock for a while.

use domainkit::{Event, Schedule, Status, Timestamp};

use crate::world::{DAY, MINUTE, World, account, history, status, traced};

on_both! {
    what_a_clock_ahead_has_dated_is_repaired,
    a_clock_behind_takes_nothing_away,
    a_shorter_interval_applies_at_once,
}

async fn what_a_clock_ahead_has_dated_is_repaired(world: World) {
    let store = world.open().await;
    let old = world.provable(&store, "old.example").await.id();
    store.worker().run_until_idle().await;

    let ahead = world.open_at(world.client.now() + 40 * DAY).await;
    let provider = world.challenge("new.example").provider().clone();
    let challenge = ahead.client().issue(&provider, "new.example".parse().unwrap()).unwrap();
    let new = ahead.add(&account("ada"), challenge).await.unwrap();
    world.publish(&new);
    ahead.worker().run_until_idle().await;
    ahead.check_now(old).await.unwrap();

    world.dns.records.clear();
    world.clock.advance(MINUTE);
    assert_eq!(store.check_now(old).await.unwrap().standing().status(), Status::Grace);
    store.worker().run_until_idle().await;
    assert_eq!(status(&store, new.id()).await, Status::Grace);
    assert_eq!(traced("repaired dates in the future"), 2);
    assert_eq!(store.outbox().take(10).await.unwrap().len(), 2);
    world.work_after(7 * DAY, &store).await;
    assert_eq!(store.statistics().await.unwrap().claims(Status::Lapsed), 2);
}

async fn a_clock_behind_takes_nothing_away(world: World) {
    let store = world.open().await;
    let in_grace = world.provable(&store, "grace.example").await.id();
    let pending = store.add(&account("ada"), world.challenge("new.example")).await.unwrap().id();
    store.worker().run_until_idle().await;
    world.dns.records.clear();
    world.work_after(2 * DAY, &store).await;

    world.open_at(Timestamp::UNIX_EPOCH + MINUTE).await.worker().run_until_idle().await;
    for _ in 0..6 {
        world.work_after(DAY, &store).await;
    }
    assert_eq!(history(&store, in_grace).await, [Event::Verified, Event::GraceStarted]);
    assert_eq!(status(&store, pending).await, Status::Pending);
    world.work_after(2 * DAY, &store).await;
    assert_eq!(status(&store, in_grace).await, Status::Lapsed);
}

async fn a_shorter_interval_applies_at_once(world: World) {
    let rare = world.open().await.with_schedule(Schedule::new().with_interval(100 * DAY));
    let id = world.provable(&rare, "shop.example").await.id();
    rare.worker().run_until_idle().await;
    world.dns.records.clear();
    world.work_after(MINUTE, &rare).await;
    assert_eq!((status(&rare, id).await, traced("brought forward")), (Status::Verified, 0));

    let daily = world.open().await;
    daily.worker().run_until_idle().await;
    assert_eq!((status(&daily, id).await, traced("brought forward")), (Status::Grace, 1));
}
