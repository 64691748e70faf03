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

#[cfg(feature = "postgres")]
#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn its_process_may_be_in_the_middle_of_an_add() {
    let world = World::postgres().await;
    fill_as_0_1_1(&world).await;
    world.sql("BEGIN; UPDATE domainkit_claims SET report = NULL").await;
    let old_process = async {
        let waiting = "SELECT count(*) FROM pg_locks
            WHERE NOT granted AND relation = 'domainkit_claims'::regclass
              AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
        crate::world::until(async || world.number(waiting).await > 0).await;
        world.sql("UPDATE domainkit_queue SET lease = NULL; COMMIT").await;
    };
    let (store, ()) = tokio::join!(world.open(), old_process);
    assert_eq!(store.statistics().await.unwrap().claims(Status::Verified), 2);
}

#[cfg(feature = "postgres")]
#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_role_that_could_use_the_old_tables_can_use_the_new() {
    use domainkit_store::{HolderRule, Store};

    let world = World::postgres().await;
    fill_as_0_1_1(&world).await;
    let role = format!("app_{}", fastrand::u64(..));
    let rights = "SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public";
    world.sql(&format!("CREATE ROLE {role} LOGIN; GRANT {rights} TO {role}")).await;
    let owner = world.open().await;
    owner.remove(ClaimId::new(2)).await.unwrap();
    owner.set_holder_rule(HolderRule::FirstKeeps).await.unwrap();

    let store =
        Store::open(&format!("{}?user={role}", world.url), world.client.clone()).await.unwrap();
    store.set_holder_rule(HolderRule::NewestTakes).await.unwrap();
    store.check_now(world.provable(&store, "new.example").await.id()).await.unwrap();
    assert_eq!(store.statistics().await.unwrap().claims(Status::Verified), 2);
}
