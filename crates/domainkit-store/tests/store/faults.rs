use std::time::Duration;

use domainkit::{Event, Status};
use domainkit_store::{ClaimId, Error, Fault, Store};

use crate::world::{DAY, World, account, eager, history, status, traced, until};

on_both! {
    a_corrupt_row_is_set_aside_and_can_be_put_back,
    a_row_of_a_later_version_waits_for_a_worker_that_reads_it,
    a_corrupt_report_costs_only_the_report,
    a_full_disk_loses_no_result,
    a_worker_with_nothing_to_save_backs_off_too,
    a_stop_on_a_full_disk_says_so_and_loses_no_event,
}

async fn set_aside(store: &Store) -> Vec<(ClaimId, Fault)> {
    let page = store.list_set_aside(None, 10).await.unwrap();
    page.items().iter().map(|row| (row.claim_id(), row.fault())).collect()
}

async fn edit_standing(world: &World, id: ClaimId, from: &str, to: &str) {
    let edit = format!("standing = replace(standing, '{from}', '{to}')");
    world.sql(&format!("UPDATE domainkit_claims SET {edit} WHERE id = {id}")).await;
}

async fn a_corrupt_row_is_set_aside_and_can_be_put_back(world: World) {
    let store = world.open().await;
    let claim = world.provable(&store, "a.example").await;
    let id = claim.id();
    store.worker().run_until_idle().await;
    let sound = world.provable(&store, "b.example").await.id();
    edit_standing(&world, id, "phase", "phrase").await;
    for _ in 0..2 {
        world.clock.advance(2 * DAY);
        store.worker().run_until_idle().await;
    }
    assert_eq!(status(&store, sound).await, Status::Verified);
    assert_eq!(set_aside(&store).await, [(id, Fault::Corrupt)]);
    assert_eq!(traced("set a claim aside"), 1);
    let page = store.list_by_account(&account("ada"), None, 10).await.unwrap();
    assert_eq!((page.items().len(), page.unreadable()), (1, &[id][..]));
    assert_eq!(store.holders(claim.host()).await.unwrap()[0].claim_id(), id);
    assert!(matches!(store.check_now(id).await, Err(Error::Unreadable { .. })));
    assert!(matches!(store.put_back(id).await, Err(Error::Unreadable { .. })));

    edit_standing(&world, id, "phrase", "phase").await;
    assert!(matches!(store.get(id).await, Err(Error::Unreadable { .. })));
    store.put_back(id).await.unwrap();
    store.worker().run_until_idle().await;
    assert_eq!(set_aside(&store).await, []);
    let standing = store.get(id).await.unwrap().unwrap().standing().clone();
    assert_eq!(standing.last_seen(), Some(world.client.now()));
}

async fn a_row_of_a_later_version_waits_for_a_worker_that_reads_it(world: World) {
    let store = world.open().await;
    let outer = world.provable(&store, "a.example").await.id();
    let inner = world.provable(&store, "b.example").await.id();
    edit_standing(&world, outer, r#""v2""#, r#""v92""#).await;
    edit_standing(&world, inner, r#""v1""#, r#""v91""#).await;
    store.worker().run_until_idle().await;
    assert_eq!(set_aside(&store).await, [outer, inner].map(|id| (id, Fault::LaterVersion)));

    for id in [outer, inner] {
        edit_standing(&world, id, r#""v9"#, r#""v"#).await;
    }
    world.clock.advance(Duration::from_hours(1));
    store.worker().run_until_idle().await;
    assert_eq!(set_aside(&store).await, []);
    assert_eq!(history(&store, inner).await, [Event::Verified]);
}

async fn a_corrupt_report_costs_only_the_report(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    world.sql("UPDATE domainkit_claims SET report = '{'").await;
    assert!(store.get(id).await.unwrap().unwrap().report().is_none());
    assert_eq!(traced("unreadable report"), 1);
    assert!(store.check_now(id).await.unwrap().report().is_some());
}

#[tokio::test]
async fn bytes_that_are_not_text_fail_only_their_row() {
    let world = World::sqlite().await;
    let store = world.open().await;
    let garbled = world.provable(&store, "a.example").await.id();
    let sound = world.provable(&store, "b.example").await.id();
    world.sql("UPDATE domainkit_claims SET standing = CAST(x'ff00fe' AS TEXT) WHERE id = 1").await;
    store.worker().run_until_idle().await;
    assert_eq!(set_aside(&store).await, [(garbled, Fault::Corrupt)]);
    assert_eq!(status(&store, sound).await, Status::Verified);
    assert_eq!(world.text("SELECT hex(standing) FROM domainkit_claims").await, "FF00FE");
}

async fn a_worker_with_nothing_to_save_backs_off_too(world: World) {
    let store = world.open().await;
    world.sql("DROP TABLE domainkit_queue").await;
    eager(&store).run_until(until(async || traced("will try again") >= 3)).await.unwrap();
    assert_eq!(traced("the database works again"), 0);
}

const PAGES: u32 = 200;

/// Gives a store with a limit on its size, and claims whose checks will be held back.
async fn small_store(world: &World) -> (Store, Vec<ClaimId>) {
    let cap = if world.is_sqlite() { format!("&max_page_count={PAGES}") } else { String::new() };
    let store = Store::open(&format!("{}{cap}", world.url), world.client.clone()).await.unwrap();
    let mut ids = Vec::new();
    for n in 0..30 {
        ids.push(world.provable(&store, &format!("d{n}.example")).await.id());
    }
    world.dns.hold("example");
    (store, ids)
}

/// SQLite really runs out of pages. PostgreSQL gives its error for that at a save's last step.
async fn fill(world: &World) {
    if world.is_sqlite() {
        world.sql("CREATE TABLE ballast (bytes BLOB)").await;
        while world.number("PRAGMA page_count").await < PAGES.into() {
            world.sql("INSERT INTO ballast VALUES (zeroblob(3000))").await;
        }
    } else {
        let ballast = "
            CREATE FUNCTION ballast() RETURNS trigger LANGUAGE plpgsql
                AS 'BEGIN RAISE disk_full; END';
            CREATE TRIGGER ballast BEFORE INSERT ON domainkit_outbox EXECUTE FUNCTION ballast()";
        world.sql(ballast).await;
    }
}

async fn free(world: &World) {
    let drop = if world.is_sqlite() { "TABLE ballast" } else { "FUNCTION ballast CASCADE" };
    world.sql(&format!("DROP {drop}")).await;
}

async fn assert_each_verified_once(store: &Store, ids: &[ClaimId]) {
    for &id in ids {
        assert_eq!(status(store, id).await, Status::Verified);
        assert_eq!(history(store, id).await, [Event::Verified]);
    }
    assert_eq!(store.outbox().take(100).await.unwrap().len(), ids.len());
}

async fn a_full_disk_loses_no_result(world: World) {
    let (store, ids) = small_store(&world).await;
    let worker = tokio::spawn(eager(&store).run_until_idle());
    until(async || world.dns.checks("") == ids.len()).await;
    fill(&world).await;
    world.dns.release();
    until(async || traced("the database is full") >= 2).await;
    free(&world).await;
    worker.await.unwrap();

    assert_each_verified_once(&store, &ids).await;
    assert_eq!(world.dns.checks(""), ids.len(), "no check was made again");
    assert_eq!(traced("the database works again"), 1);
}

async fn a_stop_on_a_full_disk_says_so_and_loses_no_event(world: World) {
    let (store, ids) = small_store(&world).await;
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let worker = tokio::spawn(store.worker().run_until(stopped));
    until(async || world.dns.checks("") == ids.len()).await;
    fill(&world).await;
    world.dns.release();
    until(async || traced(": checked") == ids.len()).await;
    drop(stop);
    assert!(matches!(worker.await.unwrap(), Err(Error::Full { .. })));

    free(&world).await;
    world.clock.advance(Duration::from_mins(2));
    store.worker().run_until_idle().await;
    assert_each_verified_once(&store, &ids).await;
}
