use std::time::Duration;

use domainkit_store::{Connections, Store};

use super::{SHORT, add, assert_unavailable, drop_after, ends, eventually, open};
use crate::world::World;

on_both! {
    a_call_that_waits_for_a_lock_gives_up,
    dropped_calls_leave_no_transaction_and_no_half_claim,
    extreme_settings_are_held_to_their_range,
}

async fn a_call_that_waits_for_a_lock_gives_up(world: World) {
    let store = open(&world, Connections::to(&world.url).with_timeout(SHORT)).await;
    let lock = if world.is_sqlite() { "BEGIN IMMEDIATE" } else { "BEGIN; LOCK domainkit_claims" };
    world.sql(lock).await;
    assert_unavailable(ends(add(&world, &store, "shop.example")).await, "");
    world.sql("ROLLBACK").await;
    eventually(async || add(&world, &store, "shop.example").await).await;
}

async fn dropped_calls_leave_no_transaction_and_no_half_claim(world: World) {
    let store = open(&world, Connections::to(&world.url).with_pool_size(1)).await;
    survives_dropped_calls(&world, &store).await;
    let unqueued = "SELECT count(*) FROM domainkit_claims
        WHERE id NOT IN (SELECT claim FROM domainkit_queue)";
    assert_eq!(world.number(unqueued).await, 0);
    add(&world, &world.open().await, "other.example").await.unwrap();
}

pub(super) async fn survives_dropped_calls(world: &World, store: &Store) {
    let id = add(world, store, "first.example").await.unwrap().id();
    for waits in (0..12).cycle().take(36) {
        drop_after(waits, add(world, store, &format!("d{waits}.example"))).await;
        drop_after(waits, store.get(id)).await;
        assert!(ends(store.get(id)).await.unwrap().is_some());
        // With the connection back in the pool, the next call is dropped further on.
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    add(world, store, "last.example").await.unwrap();
}

#[tokio::test]
async fn dropped_calls_do_not_lose_a_database_in_memory() {
    let world = World::sqlite().await;
    survives_dropped_calls(&world, &open(&world, Connections::to("sqlite::memory:")).await).await;
}

#[tokio::test]
async fn a_slow_statement_on_sqlite_gives_up_and_is_rolled_back() {
    let world = World::sqlite().await;
    world.open().await.close().await;
    let slow = "CREATE TRIGGER slow AFTER INSERT ON domainkit_queue BEGIN
        SELECT count(*) FROM (WITH RECURSIVE up(n) AS
            (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 3000000) SELECT n FROM up); END";
    world.sql(slow).await;
    let timeout = Duration::from_millis(50);
    let store = open(&world, Connections::to(&world.url).with_timeout(timeout)).await;
    assert_unavailable(add(&world, &store, "shop.example").await, "");
    eventually(async || store.outbox().acknowledge([]).await).await;
    assert_eq!(world.number("SELECT count(*) FROM domainkit_claims").await, 0);
}

async fn extreme_settings_are_held_to_their_range(world: World) {
    for size in [0, u32::MAX] {
        let connections =
            Connections::to(&world.url).with_pool_size(size).with_timeout(Duration::MAX);
        add(&world, &open(&world, connections).await, "shop.example").await.unwrap();
    }
}

#[cfg(feature = "postgres")]
#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_dropped_statement_stops_waiting_at_the_server() {
    use crate::world::until;

    let world = World::postgres().await;
    let store = open(&world, Connections::to(&world.url).with_timeout(crate::world::DAY)).await;
    world.sql("BEGIN; LOCK domainkit_claims").await;
    let waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
    tokio::select! {
        _ = add(&world, &store, "shop.example") => panic!("the table is locked"),
        () = until(async || world.number(waiting).await == 1) => {}
    }
    until(async || world.number(waiting).await == 0).await;
}

#[cfg(feature = "postgres")]
#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_migration_outlasts_the_timeout() {
    let world = World::postgres().await;
    // It lets the version be read, and not written.
    world.sql("CREATE TABLE domainkit_migrations (version BIGINT PRIMARY KEY)").await;
    world.sql("BEGIN; LOCK domainkit_migrations IN SHARE MODE").await;
    let unlock = async {
        let waiting = "SELECT count(*) FROM pg_locks
            WHERE NOT granted AND relation = 'domainkit_migrations'::regclass
              AND waitstart < clock_timestamp() - interval '1s'";
        crate::world::until(async || world.number(waiting).await > 0).await;
        world.sql("ROLLBACK").await;
    };
    tokio::join!(open(&world, Connections::to(&world.url).with_timeout(SHORT)), unlock);
}
