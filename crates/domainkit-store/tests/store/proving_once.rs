//! Settled claims, and claims that start again.

use domainkit::{Event, Schedule, Standing, Status};
use domainkit_store::{ClaimId, Error};

use crate::world::{DAY, World, account, history, holders, status, until};

on_both! {
    a_settled_claim_is_never_checked,
    a_settled_customer_can_be_asked_for_a_fresh_proof,
    settling_voids_the_check_under_way,
    a_claim_starts_again_with_its_token,
}

async fn a_settled_claim_is_never_checked(world: World) {
    let store = world.open().await.with_schedule(Schedule::new().with_prove_once(true));
    let proven = world.provable(&store, "shop.example").await.id();
    let imported = Standing::import_settled(world.challenge("old.example"), world.client.now());
    let imported = store.import(&account("bob"), imported).await.unwrap().id();
    store.worker().run_until_idle().await;

    world.dns.records.clear();
    world.work_after(400 * DAY, &world.open().await).await;
    for id in [proven, imported] {
        assert!(store.check_now(id).await.unwrap().standing().is_settled());
    }
    assert_eq!(world.dns.checks(""), 1);
    assert_eq!(holders(&store, "old.example").await, ["bob"]);
    assert_eq!(history(&store, proven).await, [Event::Verified]);
}

async fn a_settled_customer_can_be_asked_for_a_fresh_proof(world: World) {
    let store = world.open().await.with_schedule(Schedule::new().with_prove_once(true));
    let claims =
        [world.provable(&store, "a.example").await, world.provable(&store, "b.example").await];
    store.worker().run_until_idle().await;
    for claim in &claims {
        let fresh = world.challenge(&claim.host().to_string());
        store.request_proof(claim.id(), fresh.clone()).await.unwrap();
        assert!(matches!(store.request_proof(claim.id(), fresh).await, Err(Error::Refused { .. })));
    }
    world.work_after(29 * DAY, &store).await;
    assert_eq!(holders(&store, "b.example").await, ["ada"]);

    // Both old records are still there.
    world.publish(&store.get(claims[0].id()).await.unwrap().unwrap());
    world.work_after(DAY, &store).await;
    for (claim, end) in claims.iter().zip([Event::Restored, Event::Lapsed]) {
        assert_eq!(
            history(&store, claim.id()).await,
            [Event::Verified, Event::ProofRequested, end]
        );
    }
    assert_eq!(store.statistics().await.unwrap().settled(), 1);
}

async fn settling_voids_the_check_under_way(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    store.worker().run_until_idle().await;
    world.dns.records.clear();
    world.dns.hold("shop");
    let meanwhile = async {
        until(async || world.dns.checks("shop") == 2).await;
        store.settle(id).await.unwrap();
        world.dns.release();
    };
    tokio::join!(world.work_after(2 * DAY, &store), meanwhile);
    assert!(store.get(id).await.unwrap().unwrap().standing().is_settled());
    assert_eq!(history(&store, id).await, [Event::Verified]);
}

async fn a_claim_starts_again_with_its_token(world: World) {
    let store = world.open().await;
    let model = || world.challenge("shop.example");
    let claim = store.add(&account("ada"), model()).await.unwrap();
    world.work_after(31 * DAY, &store).await;
    world.publish(&claim);

    let other = store.add(&account("ada"), model()).await.unwrap().id();
    let refusal = store.start_again(claim.id(), &model()).await;
    assert!(matches!(refusal, Err(Error::AlreadyClaimed { claim, .. }) if claim == other));
    store.remove(other).await.unwrap();
    assert!(store.start_again(claim.id(), &model()).await.unwrap().report().is_none());
    assert_eq!(store.add(&account("ada"), model()).await.unwrap().id(), claim.id());
    store.worker().run_until_idle().await;
    assert_eq!(history(&store, claim.id()).await, [Event::Expired, Event::Verified]);

    assert!(matches!(store.start_again(claim.id(), &model()).await, Err(Error::Refused { .. })));
    assert_eq!(status(&store, claim.id()).await, Status::Verified);
    let missing = store.start_again(ClaimId::new(99), &model()).await;
    assert!(matches!(missing, Err(Error::NotFound { .. })));
}
