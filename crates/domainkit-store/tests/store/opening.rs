use domainkit_store::{ClaimId, Error, Store};
use futures_util::future::join_all;

use crate::world::{World, account, traced};

on_both! {
    many_may_migrate_at_once,
    a_later_schema_is_refused,
}

async fn many_may_migrate_at_once(world: World) {
    let stores = join_all((0..8).map(|_| world.open())).await;
    let id = world.provable(&stores[0], "shop.example").await.id();
    assert!(stores[7].get(id).await.unwrap().is_some());
    assert_eq!(traced("migrating the database"), 2);
}

const LATER: &str = "CREATE TABLE domainkit_migrations (version BIGINT PRIMARY KEY);
    INSERT INTO domainkit_migrations VALUES (1), (99)";

async fn a_later_schema_is_refused(world: World) {
    world.sql(LATER).await;
    let refusal = Store::open(&world.url, world.client.clone()).await.unwrap_err();
    assert!(matches!(refusal, Error::LaterSchema { found: 99, supported: 2, .. }));
    assert_eq!(traced("migrating the database"), 0);
}

#[tokio::test]
async fn a_refused_file_keeps_every_byte() {
    let world = World::sqlite().await;
    world.sql(LATER).await;
    let path = world.folder.path().join("store.sqlite");
    let later = std::fs::read(&path).unwrap();
    for bytes in [later, b"not a database, but a file of someone's notes".repeat(20)] {
        std::fs::write(&path, &bytes).unwrap();
        assert!(Store::open(&world.url, world.client.clone()).await.is_err());
        assert!(std::fs::read(&path).unwrap() == bytes);
        assert_eq!(std::fs::read_dir(world.folder.path()).unwrap().count(), 1);
    }
}

#[tokio::test]
async fn bad_urls_are_refused_without_their_secrets() {
    let world = World::sqlite().await;
    for url in [
        "",
        "mysql://ada:hunter2@127.0.0.1/db",
        "postgres://ada:hunter2@127.0.0.1:port/db",
        "postgres://ada:1/hunter2@127.0.0.1/db",
        "postgres://ada:1#hunter2@127.0.0.1/db",
        "postgres://ada:1?hunter2@127.0.0.1/db",
        "postgres://ada@127.0.0.1/db?sslpassword=hunter2",
        "postgres://ada@127.0.0.1/db?sslmode=hunter2",
        "sqlite::memory:?key=hunter2",
        "sqlite::memory:?max_page_count=hunter2",
    ] {
        let error = Store::open(url, world.client.clone()).await.unwrap_err();
        assert!(matches!(error, Error::BadUrl { .. }), "{url}: {error}");
        assert!(!format!("{error} {error:?}").contains("hunter2"));
    }
    assert_eq!(traced("hunter2"), 0);
}

#[cfg(feature = "postgres")]
#[tokio::test]
#[ignore = "needs PostgreSQL in DOMAINKIT_TEST_DATABASE"]
async fn a_password_stays_out_of_debug_errors_and_traces() {
    let world = World::postgres().await;
    let url = world.url.replace('@', ":hunter2@");
    let store = Store::open(&url, world.client.clone()).await.unwrap();
    let error = Store::open(&format!("{url}_missing"), world.client.clone()).await.unwrap_err();
    assert!(error.to_string().contains("does not exist"));
    assert!(!format!("{:?} {error:?}", store.worker()).contains("hunter2"));
    assert_eq!(traced("hunter2"), 0);
}

#[tokio::test]
async fn every_future_can_move_between_threads() {
    let world = World::sqlite().await;
    let challenge = world.challenge("shop.example");
    let task = tokio::spawn(async move {
        let store = Store::open(&world.url, world.client.clone()).await?;
        let claim = store.add(&account("ada"), challenge).await?;
        store.import(&account("bob"), claim.standing().clone()).await?;
        store.import_many([(account("cy"), claim.standing().clone())]).await?;
        store.list_by_account(claim.account(), None, 1).await?;
        store.list_set_aside(None, 1).await?;
        store.holders(claim.host()).await?;
        store.history(claim.id()).await?;
        store.check_now(claim.id()).await?;
        store.put_back(claim.id()).await?;
        store.outbox().acknowledge([]).await?;
        store.remove(ClaimId::new(2)).await?;
        let left = store.list_by_host(claim.host(), None, 10).await?.items().len();
        store.close().await;
        Ok::<_, Error>(left)
    });
    assert_eq!(task.await.unwrap(), Ok(2));
}
