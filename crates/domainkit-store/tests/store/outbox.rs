use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;

use domainkit::Event;
use domainkit_store::{Change, Store};
use futures_util::future::join_all;

use crate::world::{DAY, World, eager, history, traced};

on_both! {
    an_event_comes_again_until_acknowledged_and_holds_back_the_next,
    an_event_outlives_its_claim_and_its_id_is_not_reused,
    an_event_that_commits_late_is_still_delivered,
    an_unreadable_event_holds_up_only_its_claim,
    killed_workers_and_forgetful_readers_lose_and_double_nothing,
}

const LEASE: Duration = Duration::from_mins(1);

async fn an_event_comes_again_until_acknowledged_and_holds_back_the_next(world: World) {
    let store = world.open().await;
    let claim = world.provable(&store, "shop.example").await;
    let verified_at = world.client.now();
    store.worker().run_until_idle().await;
    world.dns.records.clear();
    world.clock.advance(2 * DAY);
    store.worker().run_until_idle().await;

    let outbox = store.outbox();
    let first = outbox.next().await;
    assert_eq!((first.claim_id(), first.event()), (claim.id(), Event::Verified));
    assert_eq!((first.account(), first.host()), (claim.account(), claim.host()));
    assert_eq!(first.at(), verified_at);
    assert_eq!(outbox.take(10).await.unwrap(), []);
    world.clock.advance(LEASE);
    assert_eq!(outbox.take(10).await.unwrap(), std::slice::from_ref(&first));

    outbox.acknowledge([first.id(), first.id()]).await.unwrap();
    let second = outbox.next().await;
    assert_eq!(second.event(), Event::GraceStarted);
    outbox.acknowledge([first.id(), second.id()]).await.unwrap();
    world.clock.advance(LEASE);
    assert_eq!(outbox.take(10).await.unwrap(), []);
    let kept = store.history(claim.id()).await.unwrap();
    assert_eq!(kept.iter().map(|past| past.id()).collect::<Vec<_>>(), [first.id(), second.id()]);
}

async fn an_event_outlives_its_claim_and_its_id_is_not_reused(world: World) {
    let store = world.open().await;
    let mut ids = Vec::new();
    for _ in 0..2 {
        let claim = world.provable(&store, "shop.example").await;
        store.worker().run_until_idle().await;
        store.remove(claim.id()).await.unwrap();
        assert_eq!(history(&store, claim.id()).await, []);
        let change = store.outbox().next().await;
        assert_eq!(change.host(), claim.host());
        store.outbox().acknowledge([change.id()]).await.unwrap();
        ids.push(change.id());
    }
    assert!(ids[0] < ids[1]);
}

async fn an_event_that_commits_late_is_still_delivered(world: World) {
    let store = world.open().await;
    world.provable(&store, "shop.example").await;
    store.worker().run_until_idle().await;
    let outbox = store.outbox();
    let greater = outbox.next().await.id();
    outbox.acknowledge([greater]).await.unwrap();
    let late = "INSERT INTO domainkit_outbox VALUES (0, 9, 'bob', 'b.example', 'verified', 0, 0)";
    world.sql(late).await;
    assert!(outbox.next().await.id() < greater);
}

async fn an_unreadable_event_holds_up_only_its_claim(world: World) {
    let store = world.open().await;
    let garbled = world.provable(&store, "a.example").await.id();
    let sound = world.provable(&store, "b.example").await.id();
    store.worker().run_until_idle().await;
    world.sql(&format!("UPDATE domainkit_outbox SET event = '?' WHERE claim = {garbled}")).await;
    let changes = store.outbox().take(10).await.unwrap();
    assert_eq!(changes.iter().map(Change::claim_id).collect::<Vec<_>>(), [sound]);
    assert_eq!(traced("passed over an unreadable row"), 1);
    assert_eq!(world.number("SELECT count(*) FROM domainkit_outbox").await, 2);
}

async fn killed_workers_and_forgetful_readers_lose_and_double_nothing(world: World) {
    let mut random = fastrand::Rng::with_seed(7553);
    let stores = [world.open().await, world.open().await];
    let mut claims = Vec::new();
    for n in 0..40 {
        claims.push(world.provable(&stores[0], &format!("d{n}.example")).await);
    }
    let life = [Event::Verified, Event::GraceStarted, Event::Restored, Event::GraceStarted];
    for event in life {
        world.dns.records.clear();
        if event != Event::GraceStarted {
            claims.iter().for_each(|claim| world.publish(claim));
        }
        for _ in 0..4 {
            let work = join_all(stores.iter().map(|store| eager(store).with_window(3).run()));
            tokio::time::timeout(Duration::from_millis(random.u64(..25)), work).await.unwrap_err();
            world.clock.advance(Duration::from_mins(3));
        }
        // A commit of a killed worker may still be on its way.
        let has_event = async |claim: &domainkit_store::Claim| {
            history(&stores[0], claim.id()).await.last() == Some(&event)
        };
        while join_all(claims.iter().map(has_event)).await.contains(&false) {
            world.clock.advance(Duration::from_mins(3));
            stores[0].worker().run_until_idle().await;
        }
        world.clock.advance(2 * DAY);
    }

    let random = RefCell::new(random);
    let heard = RefCell::new(BTreeMap::<_, Vec<Change>>::new());
    let read = async |store: &Store| {
        for change in store.outbox().take(15).await.unwrap() {
            heard.borrow_mut().entry(change.claim_id()).or_default().push(change.clone());
            if random.borrow_mut().u8(..4) > 0 {
                store.outbox().acknowledge([change.id()]).await.unwrap();
            }
        }
    };
    while world.number("SELECT count(*) FROM domainkit_outbox").await > 0 {
        join_all(stores.iter().map(&read)).await;
        world.clock.advance(LEASE);
    }
    for claim in claims {
        let mut changes = heard.borrow_mut().remove(&claim.id()).unwrap();
        changes.dedup();
        assert_eq!(changes.iter().map(Change::event).collect::<Vec<_>>(), life);
        assert_eq!(history(&stores[0], claim.id()).await, life);
    }
}
