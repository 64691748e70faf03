//! The tables of the service example of release 0.1.0.

use domainkit::{Event, Status};
use domainkit_store::{ClaimId, Error, Fault};
use futures_util::future::join_all;
use serde_json::Value;
use sqlx::AssertSqlSafe;

use crate::world::{World, account, history, status, traced};

on_both! {
    every_row_and_id_is_adopted,
    an_unreadable_row_is_adopted_and_set_aside,
    a_process_of_the_old_release_fails_and_writes_nothing,
    unrelated_tables_are_left_alone,
}

const STANDINGS: &str = include_str!("../../../domain-proof/tests/fixtures/standings-v1.json");
const REPORTS: &str = include_str!("../../../domain-proof/tests/fixtures/reports-v1.json");

/// What the example ran at each start.
fn old_schema(world: &World) -> String {
    let id = if world.is_sqlite() { "INTEGER" } else { "BIGSERIAL" };
    format!(
        "CREATE TABLE IF NOT EXISTS domains (
             id {id} PRIMARY KEY, standing TEXT NOT NULL, report TEXT, due BIGINT, lease BIGINT);
         CREATE INDEX IF NOT EXISTS domains_due ON domains (due);
         CREATE TABLE IF NOT EXISTS events (
             id {id} PRIMARY KEY, domain BIGINT NOT NULL, event TEXT NOT NULL);
         CREATE INDEX IF NOT EXISTS events_domain ON events (domain);"
    )
}

fn fixture(text: &str, index: usize) -> String {
    text.parse::<Value>().unwrap()[index].to_string().replace('\'', "''")
}

async fn every_row_and_id_is_adopted(world: World) {
    let [pending, verified, grace, lapsed] = [0, 1, 2, 3].map(|index| fixture(STANDINGS, index));
    let report = fixture(REPORTS, 0);
    world.sql(&old_schema(&world)).await;
    // All claim one host. A dead worker holds the second, and domain 9000 has been deleted.
    let rows = format!(
        "INSERT INTO domains VALUES (1, '{pending}', NULL, 1800000000000, NULL),
             (2, '{verified}', '{report}', 1900000000000, 77), (5, '{grace}', NULL, 0, NULL);
         WITH RECURSIVE ids (id) AS (SELECT 10 UNION ALL SELECT id + 1 FROM ids WHERE id < 2109)
         INSERT INTO domains (id, standing) SELECT id, '{lapsed}' FROM ids;
         INSERT INTO events VALUES
             (3, 5, 'verified'), (4, 9000, 'verified'), (8, 5, 'grace-started')"
    );
    world.sql(&rows).await;
    let stores = join_all((0..4).map(|_| world.open())).await;
    let store = &stores[0];
    assert_eq!(traced("adopted the tables of the 0.1.0 example domains=2103"), 1);

    let statuses =
        [(1, Status::Pending), (2, Status::Verified), (5, Status::Grace), (2109, Status::Lapsed)];
    for (id, expected) in statuses {
        assert_eq!(status(store, ClaimId::new(id)).await, expected);
    }
    assert_eq!(world.number("SELECT count(*) FROM domainkit_claims").await, 2103);
    let second = store.get(ClaimId::new(2)).await.unwrap().unwrap();
    assert_eq!(second.account(), &account("adopted-2"));
    assert!(second.report().is_some());
    assert_eq!(store.holders(second.host()).await.unwrap().len(), 2);
    let events = store.history(ClaimId::new(5)).await.unwrap();
    let events: Vec<_> = events.iter().map(|past| (past.id().get(), past.event())).collect();
    assert_eq!(events, [(3, Event::Verified), (8, Event::GraceStarted)]);
    assert_eq!(store.outbox().take(10).await.unwrap(), []);

    world.publish(&second);
    store.worker().run_until_idle().await;
    assert_eq!(world.dns.checks("shop"), 3);
    assert_eq!(history(store, ClaimId::new(5)).await.last(), Some(&Event::Restored));
    assert!(store.outbox().next().await.id().get() > 8);
    assert!(world.provable(store, "new.example").await.id().get() > 9000);
}

async fn an_unreadable_row_is_adopted_and_set_aside(world: World) {
    let later = fixture(STANDINGS, 1).replacen("v1", "v9", 1);
    world.sql(&old_schema(&world)).await;
    world
        .sql(&format!("INSERT INTO domains (standing, due) VALUES ('{{', 0), ('{later}', 0)"))
        .await;
    let store = world.open().await;
    let page = store.list_set_aside(None, 10).await.unwrap();
    let faults: Vec<_> = page.items().iter().map(|row| row.fault()).collect();
    assert_eq!(faults, [Fault::Corrupt, Fault::LaterVersion]);
    let statistics = store.statistics().await.unwrap();
    assert_eq!((statistics.set_aside(), statistics.claims(Status::Verified)), (2, 0));
    assert_eq!(world.text("SELECT standing FROM domainkit_claims WHERE id = 1").await, "{");

    let id = ClaimId::new(2);
    world.sql("UPDATE domainkit_claims SET standing = replace(standing, 'v9', 'v1')").await;
    assert!(matches!(store.get(id).await, Err(Error::Unreadable { .. })));
    store.put_back(id).await.unwrap();
    assert_eq!(store.holders(&"shop.example".parse().unwrap()).await.unwrap()[0].claim_id(), id);
    store.worker().run_until_idle().await;
    assert_eq!(history(&store, id).await, [Event::GraceStarted]);
}

async fn a_process_of_the_old_release_fails_and_writes_nothing(world: World) {
    world.sql(&old_schema(&world)).await;
    let store = world.open().await;
    for sql in [
        &old_schema(&world),
        "INSERT INTO domains (standing, due) VALUES ('{}', 0)",
        "UPDATE domains SET lease = 1, due = 2",
        "INSERT INTO events (domain, event) VALUES (1, 'verified')",
    ] {
        assert!(sqlx::raw_sql(AssertSqlSafe(sql)).execute(&world.operator).await.is_err(), "{sql}");
    }
    assert_eq!(world.provable(&store, "shop.example").await.id().get(), 1);
}

async fn unrelated_tables_are_left_alone(world: World) {
    let tables = "CREATE TABLE domains (id BIGINT PRIMARY KEY, name TEXT);
        CREATE TABLE events (id BIGINT PRIMARY KEY, domain BIGINT, event TEXT);
        INSERT INTO domains VALUES (1, 'ours')";
    world.sql(tables).await;
    let store = world.open().await;
    assert!(store.get(ClaimId::new(1)).await.unwrap().is_none());
    assert_eq!(world.text("SELECT name FROM domains").await, "ours");
}
