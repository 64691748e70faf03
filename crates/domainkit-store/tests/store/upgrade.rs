//! A database that 0.1.1 made, and a process of 0.1.1 that is still running.

use domainkit::{Event, Status};
use domainkit_store::ClaimId;
use serde_json::{Value, json};
use sqlx::AssertSqlSafe;

use crate::world::{DAY, World, account, history, traced};

on_both! {
    its_claims_are_counted_and_go_on,
    its_process_can_neither_add_nor_check,
}

const STANDINGS: &str = include_str!("../../../domain-proof/tests/fixtures/standings-v2.json");

/// Claim 1 is at risk, and claim 2 is verified. A worker that has been killed holds the second.
async fn fill_as_0_1_1(world: &World) {
    let sqlite = include_str!("../../src/schema/1.sqlite.sql");
    let postgres = include_str!("../../src/schema/1.postgres.sql");
    world.sql(if world.is_sqlite() { sqlite } else { postgres }).await;
    world.sql(include_str!("../../src/schema/1.indexes.sql")).await;

    let mut standing = STANDINGS.parse::<Value>().unwrap()[1].take();
    let seen = standing["v2"]["last_checked"].clone();
    let [at_risk, verified] = [
        json!({ "at-risk": { "seen": seen, "warned": seen } }),
        json!({ "verified": { "seen": seen } }),
    ]
    .map(|phase| {
        standing["v2"]["phase"] = phase;
        standing.to_string()
    });
    let rows = format!(
        "CREATE TABLE domainkit_migrations (version BIGINT PRIMARY KEY);
         INSERT INTO domainkit_migrations VALUES (1);
         INSERT INTO domainkit_claims (account, host, status, standing) VALUES
             ('ada', 'shop.example', 'verified', '{at_risk}'),
             ('bob', 'shop.example', 'verified', '{verified}');
         INSERT INTO domainkit_queue (claim, lane, due, lease) VALUES
             (1, 'shop.example', 0, NULL), (2, 'shop.example', 0, 77)"
    );
    world.sql(&rows).await;
}

async fn its_claims_are_counted_and_go_on(world: World) {
    fill_as_0_1_1(&world).await;
    let store = world.open_at(world.client.now() + 20 * DAY).await;
    assert_eq!(traced("migrating the database"), 1);
    let statistics = store.statistics().await.unwrap();
    assert_eq!((statistics.claims(Status::Verified), statistics.at_risk()), (2, 1));
    let lanes = "SELECT account || ' ' || host FROM domainkit_queue WHERE claim = 2";
    assert_eq!(world.text(lanes).await, "bob shop.example");

    store.worker().run_until_idle().await;
    for id in [1, 2].map(ClaimId::new) {
        assert_eq!(history(&store, id).await, [Event::GraceStarted]);
    }
    let added = store.add(&account("cy"), world.challenge("shop.example")).await.unwrap();
    assert_eq!(added.id().get(), 3);
}

async fn its_process_can_neither_add_nor_check(world: World) {
    fill_as_0_1_1(&world).await;
    // Each of its transactions that writes a claim has one of these.
    let statements = [
        "INSERT INTO domainkit_queue (claim, lane, due) SELECT 3, 'a', 0 WHERE false",
        "UPDATE domainkit_queue SET lease = lease WHERE false",
    ];
    let works =
        async |sql: &str| sqlx::raw_sql(AssertSqlSafe(sql)).execute(&world.operator).await.is_ok();
    assert!(works(statements[0]).await && works(statements[1]).await);
    world.open().await;
    assert!(!works(statements[0]).await && !works(statements[1]).await);
}
