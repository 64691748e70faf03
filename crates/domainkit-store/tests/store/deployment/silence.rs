use std::time::Duration;

use domainkit::Event;
use domainkit_store::{Connections, Error, Store};
use futures_util::future::join_all;

use super::relay::Relay;
use super::{SHORT, add, assert_unavailable, ends, eventually, open};
use crate::world::{World, eager, history, until};

async fn behind_relay(pool_size: u32, timeout: Duration) -> (World, Relay, Store) {
    let world = World::postgres().await;
    let relay = Relay::to(&world.url).await;
    let connections = Connections::to(&relay.url).with_pool_size(pool_size).with_timeout(timeout);
    let store = open(&world, connections).await;
    (world, relay, store)
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn every_call_ends_when_the_server_is_silent() {
    let (world, relay, store) = behind_relay(2, SHORT).await;
    let id = eventually(async || add(&world, &store, "a.example").await).await.id();
    relay.cut_for_good();
    assert_unavailable(ends(store.get(id)).await, "");
    assert_unavailable(ends(add(&world, &store, "b.example")).await, "");
    let connections = Connections::to(&relay.url).with_timeout(SHORT);
    assert_unavailable(ends(Store::open_with(connections, world.client.clone())).await, "500ms");
    ends(store.close()).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn the_pool_outlives_a_cut_at_each_step_of_a_call() {
    let (world, relay, store) = behind_relay(1, SHORT).await;
    for (number, step) in ["BEGIN", "INTO domainkit_queue", "COMMIT"].into_iter().enumerate() {
        let host = format!("d{number}.example");
        relay.cut_at(step);
        ends(until(async || add(&world, &store, &host).await.is_ok() && relay.has_cut())).await;
    }
    assert_eq!(world.number("SELECT count(*) FROM domainkit_queue").await, 3);

    let id = eventually(async || add(&world, &store, "d0.example").await).await.id();
    // All that is left to do after a call is to ping its connection, or first to roll it back.
    relay.cut_at_ping();
    ends(until(async || store.get(id).await.is_ok() && relay.has_cut())).await;
    relay.cut_at("ROLLBACK");
    ends(until(async || store.check_now(id).await.is_err() && relay.has_cut())).await;
    eventually(async || store.get(id).await).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_call_that_is_dropped_in_silence_frees_its_place() {
    let (world, relay, store) = behind_relay(2, Duration::from_hours(1)).await;
    let id = add(&world, &store, "shop.example").await.unwrap().id();
    for _ in 0..5 {
        relay.cut_at("FROM domainkit_claims");
        tokio::select! {
            _ = store.get(id) => panic!("the relay is silent"),
            () = until(async || relay.has_cut()) => {}
        }
    }
    assert!(ends(store.get(id)).await.unwrap().is_some());
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_pool_full_of_silent_connections_fails_no_call() {
    // A wait of two seconds for each would outlast the timeout.
    let (world, relay, store) = behind_relay(12, Duration::from_secs(20)).await;
    let id = add(&world, &store, "shop.example").await.unwrap().id();
    join_all((0..24).map(|_| store.get(id))).await;
    tokio::time::sleep(Duration::from_millis(200)).await;
    relay.cut();
    assert!(store.get(id).await.unwrap().is_some());
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn an_early_return_costs_no_connection() {
    let (world, relay, store) = behind_relay(1, Duration::from_secs(30)).await;
    let id = add(&world, &store, "shop.example").await.unwrap().id();
    store.check_now(id).await.unwrap();
    let accepted = relay.accepted();
    for _ in 0..10 {
        let error = store.check_now(id).await.unwrap_err();
        assert!(matches!(error, Error::TooSoon { .. }) && error.is_transient());
    }
    // A stalled machine can cost one or two.
    assert!(relay.accepted() <= accepted + 2);
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_worker_that_is_cut_off_loses_and_doubles_no_event() {
    let (world, relay, store) = behind_relay(2, SHORT).await;
    let direct = world.open().await;
    let worker = tokio::spawn(eager(&store).run());
    let steps = ["SKIP LOCKED", "UPDATE domainkit_queue", "INTO domainkit_outbox", "COMMIT"];
    for (number, step) in steps.into_iter().enumerate() {
        relay.cut_at(step);
        let claim = add(&world, &direct, &format!("d{number}.example")).await.unwrap();
        world.publish(&claim);
        // A lease whose taking went unheard has to run out.
        until(async || {
            world.clock.advance(Duration::from_secs(1));
            relay.has_cut() && !history(&direct, claim.id()).await.is_empty()
        })
        .await;
        assert_eq!(history(&direct, claim.id()).await, [Event::Verified]);
    }
    worker.abort();
    assert_eq!(world.number("SELECT count(*) FROM domainkit_outbox").await, 4);
}
