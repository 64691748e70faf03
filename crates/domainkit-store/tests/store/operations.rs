//! Statistics, lookups, and deleting what is no longer wanted.

use domainkit::dns::DnsFailure;
use domainkit::{Event, Standing, Status};
use domainkit_store::{AccountKey, Change, ClaimId, Error, EventId};
use serde_json::json;

use crate::world::{DAY, MINUTE, World, account, history, holders};

on_both! {
    statistics_and_listings_follow_the_claims,
    find_prefers_the_live_claim,
    removing_an_account_leaves_nothing_that_names_it,
    pruning_takes_only_what_is_old,
    changes_and_ids_are_data,
}

async fn statistics_and_listings_follow_the_claims(world: World) {
    let store = world.open().await;
    let start = world.client.now();
    let claim = world.provable(&store, "a.example").await;
    store.add(&account("bob"), world.challenge("b.example")).await.unwrap();
    let settled = Standing::import_settled(world.challenge("c.example"), start);
    store.import(&account("cy"), settled).await.unwrap();
    world.clock.advance(MINUTE);
    let before = store.statistics().await.unwrap();
    assert_eq!((before.due(), before.oldest_due(), before.oldest_event()), (2, Some(start), None));

    store.worker().run_until_idle().await;
    world.dns.records.set_outage(Some(DnsFailure::Timeout));
    for _ in 0..2 {
        world.work_after(3 * DAY, &store).await;
    }
    let after = store.statistics().await.unwrap();
    for (status, count) in [(Status::Pending, 1), (Status::Verified, 2), (Status::Grace, 0)] {
        assert_eq!(after.claims(status), count);
        let listed = store.list_by_status(status, None, 10).await.unwrap().into_items();
        assert_eq!(listed.len() as u64, count);
    }
    assert_eq!((after.at_risk(), after.settled(), after.set_aside(), after.due()), (1, 1, 0, 0));
    assert_eq!((after.outbox(), after.oldest_event()), (2, Some(start + MINUTE)));
    let holder = &store.holders(claim.host()).await.unwrap()[0];
    assert_eq!((holder.status(), holder.last_seen()), (Status::Verified, Some(start + MINUTE)));

    world.dns.records.set_outage(None);
    world.sql("UPDATE domainkit_claims SET standing = '{' WHERE account = 'bob'").await;
    world.work_after(DAY, &store).await;
    let last = store.statistics().await.unwrap();
    assert_eq!((last.at_risk(), last.set_aside()), (0, 1));
}

async fn find_prefers_the_live_claim(world: World) {
    let store = world.open().await;
    let (ada, host) = (account("ada"), "shop.example".parse().unwrap());
    let found = async || store.find(&ada, &host).await.unwrap().map(|claim| claim.id());
    store.add(&account("bob"), world.challenge("shop.example")).await.unwrap();
    assert_eq!(found().await, None);
    let mut ids = Vec::new();
    for _ in 0..2 {
        ids.push(store.add(&ada, world.challenge("shop.example")).await.unwrap().id());
        world.work_after(31 * DAY, &store).await;
    }
    assert_eq!(found().await, Some(ids[1]));
    store.start_again(ids[0], &world.challenge("shop.example")).await.unwrap();
    assert_eq!(found().await, Some(ids[0]));
}

async fn removing_an_account_leaves_nothing_that_names_it(world: World) {
    let store = world.open().await;
    let removed_before = world.provable_by(&store, "ada", "a.example").await.id();
    world.provable_by(&store, "ada", "b.example").await;
    world.provable_by(&store, "bob", "b.example").await;
    store.worker().run_until_idle().await;
    store.remove(removed_before).await.unwrap();

    let hosts = store.remove_account(&account("ada")).await.unwrap();
    assert_eq!(hosts, ["a.example", "b.example"].map(|host| host.parse().unwrap()));
    for table in ["claims", "queue", "events", "outbox"] {
        assert_eq!(world.number(&format!("SELECT count(*) FROM domainkit_{table}")).await, 1);
    }
    assert_eq!(holders(&store, "b.example").await, ["bob"]);
    assert_eq!(store.remove_account(&account("ada")).await, Ok(Vec::new()));
}

async fn pruning_takes_only_what_is_old(world: World) {
    let store = world.open().await;
    let kept = world.provable(&store, "kept.example").await.id();
    let unproven = |n| (account("bob"), Standing::new(world.challenge(&format!("d{n}.example"))));
    store.check_now(kept).await.unwrap();
    store.import_many((0..1100).map(unproven)).await.unwrap();
    world.work_after(31 * DAY, &store).await;
    store.import_many((0..2).map(unproven)).await.unwrap();
    world.dns.records.clear();
    world.work_after(31 * DAY, &store).await;

    let now = world.client.now();
    assert_eq!(store.prune_lapsed(now).await, Ok(1100));
    assert_eq!(store.prune_history(now).await, Ok(1));
    assert_eq!(history(&store, kept).await, [Event::GraceStarted]);
    let statistics = store.statistics().await.unwrap();
    assert_eq!((statistics.claims(Status::Lapsed), statistics.outbox()), (2, 1104));
    assert_eq!(world.number("SELECT count(*) FROM domainkit_queue").await, 3);
}

async fn changes_and_ids_are_data(world: World) {
    let store = world.open().await;
    world.provable(&store, "shop.example").await;
    store.worker().run_until_idle().await;
    let change = store.outbox().next().await;
    let data = json!({
        "id": 1, "claim": 1, "account": "ada", "host": "shop.example", "event": "verified",
        "at": world.client.now().unix_millis(),
    });
    assert_eq!(serde_json::to_value(&change).unwrap(), data);
    assert_eq!(serde_json::from_value::<Change>(data).unwrap(), change);
    assert!(serde_json::from_value::<AccountKey>(json!("")).is_err());
    assert_eq!("1".parse::<ClaimId>(), Ok(change.claim_id()));
    assert_eq!("one".parse::<EventId>(), Err(Error::BadId));
}
