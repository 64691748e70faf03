use domainkit_store::{Connections, Error};
use futures_util::future::join_all;

use super::{add, assert_unavailable, ends, open};
use crate::world::World;

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn the_servers_shorter_timeouts_hold_and_are_transient() {
    let world = World::postgres().await;
    world.open().await;
    for (setting, cause) in [("lock_timeout", "lock timeout"), ("statement_timeout", "statement")] {
        let url = format!("{}?options[{setting}]=300", world.url);
        let store = open(&world, Connections::to(url)).await;
        world.sql("BEGIN; LOCK domainkit_claims").await;
        assert_unavailable(ends(add(&world, &store, "shop.example")).await, cause);
        assert_unavailable(ends(store.holders(&"shop.example".parse().unwrap())).await, cause);
        world.sql("ROLLBACK").await;
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_read_only_server_is_transient_and_its_connections_are_given_up() {
    let world = World::postgres().await;
    let id = add(&world, &world.open().await, "a.example").await.unwrap().id();
    let database = world.url.rsplit_once('/').unwrap().1;
    world.sql(&format!("ALTER DATABASE {database} SET default_transaction_read_only = on")).await;
    let store = open(&world, Connections::to(&world.url).with_pool_size(1)).await;
    assert!(join_all((0..3).map(|_| store.get(id))).await.iter().all(Result::is_ok));
    assert_unavailable(add(&world, &store, "b.example").await, "read-only");

    // Connections that are open keep the old setting, as if they were still at the standby.
    world.sql(&format!("ALTER DATABASE {database} RESET default_transaction_read_only")).await;
    add(&world, &store, "b.example").await.unwrap();
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_unique_violation_is_transient_and_a_missing_table_is_not() {
    let world = World::postgres().await;
    let store = world.open().await;
    world.sql("CREATE UNIQUE INDEX ON domainkit_claims (account)").await;
    add(&world, &store, "a.example").await.unwrap();
    assert_unavailable(add(&world, &store, "b.example").await, "unique");

    world.sql("DROP TABLE domainkit_claims CASCADE").await;
    let error = add(&world, &store, "b.example").await.unwrap_err();
    assert!(matches!(error, Error::Database { .. }) && !error.is_transient(), "{error}");
}

#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn connections_that_the_server_ended_cost_no_error() {
    let world = World::postgres().await;
    let store = world.open().await;
    let id = add(&world, &store, "shop.example").await.unwrap().id();
    join_all((0..5).map(|_| store.get(id))).await;
    let end_all = "SELECT pg_terminate_backend(pid, 20000) FROM pg_stat_activity
        WHERE datname = current_database() AND pid <> pg_backend_pid()";
    world.sql(end_all).await;
    store.get(id).await.unwrap();
}
