//! The rules of one holder. Whole processes race in the service example's tests.

use std::time::Duration;

use domainkit::dns::DnsFailure;
use domainkit::{Event, Schedule, Standing, StandingError, Status};
use domainkit_store::{Error, HolderRule, Store};
use futures_util::future::join_all;
use sqlx::AssertSqlSafe;

use crate::world::{DAY, MINUTE, World, account, history, holders, status, traced};

on_both! {
    the_first_keeps_the_host_until_it_is_gone,
    a_waiting_claim_needs_its_proof_when_its_turn_comes,
    the_newest_takes_the_host_even_from_a_settled_holder,
    a_proof_that_may_be_older_than_the_holders_displaces_nobody,
    a_proof_that_an_outage_hid_displaces_only_a_holder_from_before_its_token,
    a_proof_that_an_outage_hid_does_not_displace_a_holder_who_has_proved_again,
    a_holder_that_only_outlasts_an_outage_has_not_proved_again,
    a_proof_that_follows_a_miss_is_the_newest,
    a_clock_that_is_a_little_behind_does_not_lose_a_waiting_claims_turn,
    proofs_that_come_together_leave_one_holder,
    an_unreadable_holder_is_not_displaced,
    no_import_repair_or_edit_makes_a_second_holder,
    the_rule_changes_only_if_it_already_holds,
}

const SHOP: &str = "shop.example";

/// The rule is set by another process.
async fn open_under(world: &World, rule: HolderRule) -> Store {
    let store = world.open().await;
    world.open().await.set_holder_rule(rule).await.unwrap();
    store
}

async fn the_first_keeps_the_host_until_it_is_gone(world: World) {
    let store = open_under(&world, HolderRule::FirstKeeps).await;
    let ada = world.provable_by(&store, "ada", SHOP).await;
    store.worker().run_until_idle().await;
    let bob = world.provable_by(&store, "bob", SHOP).await;
    assert_eq!(store.check_now(bob.id()).await.unwrap().standing().status(), Status::Waiting);

    world.dns.records.clear();
    world.publish(&bob);
    world.work_after(40 * DAY, &store).await;
    assert_eq!(status(&store, ada.id()).await, Status::Grace);
    assert_eq!(holders(&store, SHOP).await, ["ada"]);
    world.work_after(7 * DAY - MINUTE, &store).await;
    world.work_after(MINUTE, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["bob"]);
    assert_eq!(history(&store, bob.id()).await, [Event::Waiting, Event::Verified]);

    world.publish(&store.start_again(ada.id(), &world.challenge(SHOP)).await.unwrap());
    world.work_after(MINUTE, &store).await;
    assert_eq!(status(&store, ada.id()).await, Status::Waiting);
    store.remove_account(bob.account()).await.unwrap();
    world.work_after(MINUTE, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["ada"]);
}

async fn a_waiting_claim_needs_its_proof_when_its_turn_comes(world: World) {
    let store = open_under(&world, HolderRule::FirstKeeps).await;
    let ada = world.provable_by(&store, "ada", SHOP).await.id();
    store.worker().run_until_idle().await;
    let bob = world.provable_by(&store, "bob", SHOP).await.id();
    store.worker().run_until_idle().await;
    world.dns.records.clear();
    store.remove(ada).await.unwrap();
    world.work_after(MINUTE, &store).await;
    assert!(holders(&store, SHOP).await.is_empty());
    let pending = store.list_by_status(Status::Pending, None, 10).await.unwrap();
    assert_eq!(pending.items()[0].id(), bob);
}

async fn the_newest_takes_the_host_even_from_a_settled_holder(world: World) {
    let store = open_under(&world, HolderRule::NewestTakes).await;
    let store = store.with_schedule(Schedule::new().with_prove_once(true));
    let ada = world.provable_by(&store, "ada", SHOP).await.id();
    store.worker().run_until_idle().await;
    let bob = world.provable_by(&store, "bob", SHOP).await.id();
    store.check_now(bob).await.unwrap();
    assert_eq!(history(&store, ada).await, [Event::Verified, Event::Displaced]);

    // The old record is still there, and must not win the host back.
    let again = store.start_again(ada, &world.challenge(SHOP)).await;
    assert!(matches!(again, Err(Error::Refused { cause: StandingError::NeedsNewToken, .. })));
    world.work_after(9 * DAY, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["bob"]);
    assert_eq!(store.statistics().await.unwrap().settled(), 1);
}

async fn a_proof_that_may_be_older_than_the_holders_displaces_nobody(world: World) {
    let store = open_under(&world, HolderRule::FirstKeeps).await;
    let expired = store.add(&account("ada"), world.challenge(SHOP)).await.unwrap();
    world.work_after(31 * DAY, &store).await;
    world.publish(&expired);
    for key in ["bob", "cy"] {
        world.provable_by(&store, key, SHOP).await;
        store.worker().run_until_idle().await;
    }
    store.set_holder_rule(HolderRule::NewestTakes).await.unwrap();
    world.provable_by(&store, "dee", SHOP).await;
    for _ in 0..2 {
        world.work_after(2 * DAY, &store).await;
        assert_eq!(holders(&store, SHOP).await, ["dee"]);
    }
    let again = store.start_again(expired.id(), &world.challenge(SHOP)).await;
    assert!(matches!(again, Err(Error::Refused { cause: StandingError::NeedsNewToken, .. })));
}

async fn a_proof_that_an_outage_hid_displaces_only_a_holder_from_before_its_token(world: World) {
    let store = open_under(&world, HolderRule::NewestTakes).await;
    for (host, keys) in
        [("first.example", ["holder", "hidden"]), ("last.example", ["hidden", "holder"])]
    {
        for key in keys {
            world.dns.records.set_outage((key == "hidden").then_some(DnsFailure::Timeout));
            world.clock.advance(Duration::from_secs(1));
            let id = world.provable_by(&store, key, host).await.id();
            store.check_now(id).await.unwrap();
        }
    }
    let hidden = store.find(&account("hidden"), &"last.example".parse().unwrap()).await.unwrap();
    let again = store.start_again(hidden.unwrap().id(), &world.challenge("last.example")).await;
    assert!(matches!(again, Err(Error::Refused { cause: StandingError::NeedsNewToken, .. })));
    world.work_after(DAY, &store).await;
    assert_eq!(holders(&store, "first.example").await, ["hidden"]);
    assert_eq!(holders(&store, "last.example").await, ["holder"]);
}

async fn a_proof_that_an_outage_hid_does_not_displace_a_holder_who_has_proved_again(world: World) {
    let store = open_under(&world, HolderRule::NewestTakes).await;
    let store = store.with_schedule(Schedule::new().with_prove_once(true));
    let holder = world.provable_by(&store, "holder", SHOP).await.id();
    store.worker().run_until_idle().await;
    world.clock.advance(Duration::from_secs(1));
    world.dns.records.set_outage(Some(DnsFailure::Timeout));
    let hidden = world.provable_by(&store, "hidden", SHOP).await.id();
    store.check_now(hidden).await.unwrap();
    world.dns.records.set_outage(None);
    world.clock.advance(Duration::from_secs(1));
    world.publish(&store.request_proof(holder, world.challenge(SHOP)).await.unwrap());
    store.check_now(holder).await.unwrap();
    world.work_after(DAY, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["holder"]);
    assert_eq!(status(&store, hidden).await, Status::Waiting);
}

async fn a_holder_that_only_outlasts_an_outage_has_not_proved_again(world: World) {
    let store = open_under(&world, HolderRule::NewestTakes).await;
    let holder = world.provable_by(&store, "holder", SHOP).await.id();
    store.worker().run_until_idle().await;
    world.clock.advance(Duration::from_secs(1));
    world.dns.records.set_outage(Some(DnsFailure::Timeout));
    world.provable_by(&store, "newcomer", SHOP).await;
    for _ in 0..10 {
        world.work_after(DAY, &store).await;
    }
    world.dns.records.set_outage(None);
    world.clock.advance(MINUTE);
    store.check_now(holder).await.unwrap();
    assert_eq!(history(&store, holder).await, [Event::Verified, Event::AtRisk, Event::Restored]);
    world.work_after(2 * DAY, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["newcomer"]);
}

async fn a_proof_that_follows_a_miss_is_the_newest(world: World) {
    let store = open_under(&world, HolderRule::NewestTakes).await;
    let slow = store.add(&account("ada"), world.challenge(SHOP)).await.unwrap();
    store.worker().run_until_idle().await;
    world.clock.advance(Duration::from_secs(1));
    let quick = world.provable_by(&store, "bob", SHOP).await.id();
    store.check_now(quick).await.unwrap();
    world.publish(&slow);
    world.work_after(DAY, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["ada"]);
}

async fn a_clock_that_is_a_little_behind_does_not_lose_a_waiting_claims_turn(world: World) {
    let store = open_under(&world, HolderRule::FirstKeeps).await;
    let ada = world.provable_by(&store, "ada", SHOP).await.id();
    store.worker().run_until_idle().await;
    world.provable_by(&store, "bob", SHOP).await;
    let behind = world.open_at(world.client.now()).await;
    world.work_after(Duration::from_secs(2), &store).await;
    behind.remove(ada).await.unwrap();
    behind.worker().run_until_idle().await;
    world.work_after(MINUTE, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["bob"]);
}

async fn proofs_that_come_together_leave_one_holder(world: World) {
    let stores = [world.open().await, world.open().await];
    for (rule, host, losers) in [
        (HolderRule::FirstKeeps, "first.example", &[Event::Waiting][..]),
        (HolderRule::NewestTakes, "newest.example", &[Event::Verified, Event::Displaced]),
    ] {
        stores[0].set_holder_rule(rule).await.unwrap();
        let mut ids = Vec::new();
        for n in 0..12 {
            ids.push(world.provable_by(&stores[0], &format!("account{n}"), host).await.id());
        }
        let requests = join_all(ids[6..].iter().map(|&id| stores[1].check_now(id)));
        let workers = join_all(stores.iter().map(|store| store.worker().run_until_idle()));
        assert!(tokio::join!(requests, workers).0.iter().all(Result::is_ok));

        let histories = join_all(ids.iter().map(|&id| history(&stores[0], id))).await;
        assert_eq!(histories.iter().filter(|events| *events == losers).count(), 11);
        assert_eq!(holders(&stores[0], host).await.len(), 1);
        for id in ids {
            stores[0].remove(id).await.unwrap();
        }
    }
    assert_eq!(traced("will try again"), 0);
}

async fn an_unreadable_holder_is_not_displaced(world: World) {
    let store = open_under(&world, HolderRule::NewestTakes).await;
    let settled = Standing::import_settled(world.challenge(SHOP), world.client.now());
    let ada = store.import(&account("ada"), settled).await.unwrap().id();
    world.sql("UPDATE domainkit_claims SET standing = '{'").await;
    let bob = world.provable_by(&store, "bob", SHOP).await;
    store.worker().run_until_idle().await;
    assert_eq!(status(&store, bob.id()).await, Status::Pending);
    assert_eq!(store.list_set_aside(None, 1).await.unwrap().items()[0].claim_id(), ada);
    let [holder] = &store.holders(bob.host()).await.unwrap()[..] else { panic!() };
    assert_eq!((holder.status(), holder.last_seen()), (Status::Verified, None));
    store.remove(ada).await.unwrap();
    world.work_after(MINUTE, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["bob"]);
}

async fn no_import_repair_or_edit_makes_a_second_holder(world: World) {
    let store = open_under(&world, HolderRule::NewestTakes).await;
    let proven = |key, host| {
        (account(key), Standing::import_settled(world.challenge(host), world.client.now()))
    };
    let is_refused = |error| matches!(error, Some(Error::SeveralHolders { .. }));
    assert!(is_refused(store.import_many([proven("ada", SHOP), proven("bob", SHOP)]).await.err()));
    assert_eq!(store.import_many([proven("ada", SHOP), proven("ada", SHOP)]).await, Ok(1));
    assert_eq!(store.import_many([proven("ada", SHOP), proven("bob", "b.example")]).await, Ok(1));
    let (bob, standing) = proven("bob", SHOP);
    assert!(is_refused(store.import(&bob, standing).await.err()));

    let id = store.add(&bob, world.challenge(SHOP)).await.unwrap().id();
    let copy = "standing = (SELECT standing FROM domainkit_claims WHERE account = 'ada')";
    world.sql(&format!("UPDATE domainkit_claims SET {copy} WHERE id = {id}")).await;
    assert!(is_refused(store.put_back(id).await.err()));
    let edit = format!("UPDATE domainkit_claims SET status = 'grace' WHERE id = {id}");
    assert!(sqlx::raw_sql(AssertSqlSafe(edit)).execute(&world.operator).await.is_err());
    assert_eq!(holders(&store, SHOP).await, ["ada"]);
}

async fn the_rule_changes_only_if_it_already_holds(world: World) {
    let store = world.open().await;
    world.provable_by(&store, "ada", SHOP).await;
    let bob = world.provable_by(&store, "bob", SHOP).await;
    store.worker().run_until_idle().await;
    let refusal = store.set_holder_rule(HolderRule::FirstKeeps).await;
    assert!(matches!(refusal, Err(Error::SeveralHolders { host, .. }) if host == *bob.host()));
    assert_eq!(store.holder_rule().await, Ok(HolderRule::Many));

    store.remove(bob.id()).await.unwrap();
    store.set_holder_rule(HolderRule::FirstKeeps).await.unwrap();
    world.provable_by(&store, "cy", SHOP).await;
    store.worker().run_until_idle().await;
    assert_eq!(holders(&store, SHOP).await, ["ada"]);
    store.set_holder_rule(HolderRule::Many).await.unwrap();
    world.work_after(MINUTE, &store).await;
    assert_eq!(holders(&store, SHOP).await, ["ada", "cy"]);
}
