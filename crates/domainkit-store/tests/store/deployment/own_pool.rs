use domainkit_store::{Connections, Error, Store};
use sqlx::sqlite::SqlitePoolOptions;

use super::deadlines::survives_dropped_calls;
use super::{add, open};
use crate::world::{World, account};

/// sqlx's two pools have the same methods, but too many bounds to name.
macro_rules! share_a_pool_and_a_transaction {
    ($world:expr, $pool:ty) => {
        let world = $world;
        let pool = <$pool>::connect(&world.url).await.unwrap();
        let sized = Connections::from(pool.clone()).with_pool_size(2);
        let refusal = Store::open_with(sized, world.client.clone()).await.unwrap_err();
        assert!(matches!(refusal, Error::UnsuitablePool { .. }));

        let store = open(&world, pool.clone().into()).await;
        world.sql("CREATE TABLE shops (claim BIGINT)").await;
        let sign_up = |host| {
            let (pool, store, challenge) = (pool.clone(), store.clone(), world.challenge(host));
            tokio::spawn(async move {
                let mut transaction = pool.begin().await.unwrap();
                let claim = store.add_in(&mut transaction, &account("ada"), challenge).await;
                let claim = claim.unwrap();
                let insert = sqlx::query("INSERT INTO shops VALUES ($1)").bind(claim.id().get());
                insert.execute(&mut *transaction).await.unwrap();
                assert!(store.get(claim.id()).await.unwrap().is_none());
                (transaction, claim)
            })
        };
        sign_up("dropped.example").await.unwrap().0.rollback().await.unwrap();
        let (transaction, claim) = sign_up("kept.example").await.unwrap();
        transaction.commit().await.unwrap();
        for table in ["shops", "domainkit_claims", "domainkit_queue"] {
            assert_eq!(world.number(&format!("SELECT count(*) FROM {table}")).await, 1);
        }
        world.publish(&claim);
        store.worker().run_until_idle().await;
        assert_eq!(store.holders(claim.host()).await.unwrap().len(), 1);

        store.close().await;
        sqlx::query("DELETE FROM shops").execute(&pool).await.unwrap();
    };
}

#[tokio::test]
async fn a_claim_commits_with_the_services_rows_on_sqlite() {
    share_a_pool_and_a_transaction!(World::sqlite().await, sqlx::SqlitePool);
}

#[tokio::test]
async fn dropped_calls_do_not_lose_the_services_database_in_memory() {
    let world = World::sqlite().await;
    let pool = SqlitePoolOptions::new().max_connections(1).connect("sqlite::memory:").await;
    let store = open(&world, pool.unwrap().into()).await;
    survives_dropped_calls(&world, &store).await;
    add(&world, &store, "shop.example").await.unwrap();
}

#[cfg(feature = "postgres")]
mod postgres {
    use sqlx::PgPool;
    use sqlx::postgres::PgPoolOptions;

    use super::*;
    use crate::deployment::relay::Relay;
    use crate::deployment::{SHORT, assert_unavailable, ends, eventually};

    #[tokio::test]
    #[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
    async fn a_claim_commits_with_the_services_rows() {
        share_a_pool_and_a_transaction!(World::postgres().await, PgPool);
    }

    #[tokio::test]
    #[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
    async fn a_transaction_on_the_other_database_is_refused() {
        let world = World::postgres().await;
        let store = open(&world, Connections::to("sqlite::memory:")).await;
        let mut transaction = PgPool::connect(&world.url).await.unwrap().begin().await.unwrap();
        let challenge = world.challenge("shop.example");
        let refusal = store.add_in(&mut transaction, &account("ada"), challenge).await;
        assert!(matches!(refusal, Err(Error::UnsuitablePool { .. })));
    }

    #[tokio::test]
    #[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
    async fn the_services_pool_and_transaction_have_the_deadline() {
        let world = World::postgres().await;
        let relay = Relay::to(&world.url).await;
        let pool = PgPoolOptions::new().max_connections(1).connect(&relay.url).await.unwrap();
        let store = open(&world, Connections::from(pool.clone()).with_timeout(SHORT)).await;
        for _ in 0..3 {
            relay.cut();
            eventually(async || add(&world, &store, "a.example").await).await;
        }
        let mut transaction = pool.begin().await.unwrap();
        relay.cut();
        let (ada, challenge) = (account("ada"), world.challenge("b.example"));
        assert_unavailable(ends(store.add_in(&mut transaction, &ada, challenge)).await, "500ms");
    }
}
