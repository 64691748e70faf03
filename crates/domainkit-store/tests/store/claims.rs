use std::time::Duration;

use domainkit::{Event, Standing, Status};
use domainkit_store::{AccountKey, Claim, ClaimId, Cursor, Error};
use futures_util::future::join_all;

use crate::world::{DAY, MINUTE, World, account, history, status, traced, until};

on_both! {
    an_account_has_one_live_claim_to_a_host,
    imports_are_verified_at_once_and_can_be_repeated,
    pages_give_each_claim_once_while_claims_come_and_go,
    holders_are_those_verified_or_in_grace,
    checks_on_request_are_bounded_across_processes,
    a_check_on_request_overtakes_a_worker,
    dropped_requests_do_not_delay_the_check_that_is_due,
    a_worker_makes_the_check_of_a_dropped_request,
    a_removed_id_is_not_reused_and_its_check_is_dropped,
    tokens_stay_out_of_debug_and_traces,
}

async fn an_account_has_one_live_claim_to_a_host(world: World) {
    let stores = [world.open().await, world.open().await];
    let add = async |turn: usize, key| {
        stores[turn % 2].add(&account(key), world.challenge("shop.example")).await.unwrap()
    };
    let claims = join_all((0..6).map(|turn| add(turn, "ada"))).await;
    let first = &claims[0];
    assert!(claims.iter().all(|claim| claim.id() == first.id()));
    assert!(claims.iter().all(|claim| claim.standing() == first.standing()));
    assert_ne!(add(0, "Ada").await.id(), first.id());

    world.clock.advance(31 * DAY);
    stores[0].worker().run_until_idle().await;
    assert_eq!(history(&stores[0], first.id()).await, [Event::Expired]);
    assert_ne!(add(0, "ada").await.id(), first.id());
    assert_eq!(status(&stores[0], first.id()).await, Status::Lapsed);
}

async fn imports_are_verified_at_once_and_can_be_repeated(world: World) {
    let store = world.open().await;
    let seen = |host: &str, at| Standing::import(world.challenge(host), at, store.schedule());
    let now = world.client.now();
    let ada = account("ada");
    let claim = store.import(&ada, seen("d0.example", now)).await.unwrap();
    assert_eq!(status(&store, claim.id()).await, Status::Verified);
    let again = store.import(&ada, seen("d0.example", now)).await;
    assert!(matches!(again, Err(Error::AlreadyClaimed { claim: id, .. }) if id == claim.id()));
    let early = store.import(&ada, seen("early.example", now + DAY)).await;
    assert!(matches!(early, Err(Error::FromTheFuture { .. })));

    let many = || (0..1200).map(|n| (ada.clone(), seen(&format!("d{}.example", n / 2 * 2), now)));
    assert_eq!(store.import_many(many()).await, Ok(599));
    assert_eq!(store.import_many(many()).await, Ok(0));
    assert_eq!(store.outbox().take(10).await.unwrap(), []);

    // None has its proof, so each that was queued starts its grace.
    world.clock.advance(2 * DAY);
    store.worker().run_until_idle().await;
    assert_eq!(store.outbox().take(1000).await.unwrap().len(), 600);
}

async fn pages_give_each_claim_once_while_claims_come_and_go(world: World) {
    let store = world.open().await;
    let odd = account("o'brien \"$1\" \\ é");
    let add = async |key, host: &str| store.add(key, world.challenge(host)).await.unwrap().id();
    let mut ids = Vec::new();
    for n in 0..5 {
        ids.push(add(&odd, &format!("d{n}.example")).await);
    }
    let bob = account("bob");
    let bobs = add(&bob, "d1.example").await;
    let ids_of = |claims: &[Claim]| claims.iter().map(Claim::id).collect::<Vec<_>>();

    let first = store.list_by_account(&odd, None, 3).await.unwrap();
    assert_eq!(ids_of(first.items()), ids[..3]);
    store.remove(ids[2]).await.unwrap();
    ids.push(add(&odd, "late.example").await);
    let cursor = first.next().unwrap().to_string().parse().unwrap();
    let second = store.list_by_account(&odd, Some(cursor), 3).await.unwrap();
    assert_eq!(ids_of(second.items()), ids[3..]);
    assert_eq!(second.next(), None);

    let host = "d1.example".parse().unwrap();
    let all = store.list_by_host(&host, None, usize::MAX).await.unwrap();
    assert_eq!(ids_of(&all.into_items()), [ids[1], bobs]);
    assert_eq!(store.list_by_host(&host, None, 0).await.unwrap().items().len(), 1);
}

async fn holders_are_those_verified_or_in_grace(world: World) {
    let store = world.open().await;
    let claim = world.provable(&store, "shop.example").await;
    store.add(&account("bob"), world.challenge("shop.example")).await.unwrap();
    for expected in [&[][..], &["ada"], &["ada"], &[]] {
        let holders = store.holders(claim.host()).await.unwrap();
        let accounts: Vec<_> = holders.iter().map(|holder| holder.account().as_str()).collect();
        assert_eq!(accounts, expected);
        store.worker().run_until_idle().await;
        world.dns.records.clear();
        world.clock.advance(8 * DAY);
    }
    let life = [Event::Verified, Event::GraceStarted, Event::Lapsed];
    assert_eq!(history(&store, claim.id()).await, life);
    assert_eq!(store.check_now(claim.id()).await.unwrap().standing().status(), Status::Lapsed);
}

async fn checks_on_request_are_bounded_across_processes(world: World) {
    let stores = [world.open().await, world.open().await];
    let claim = stores[0].add(&account("ada"), world.challenge("shop.example")).await.unwrap();
    let results = join_all((0..6).map(|turn| stores[turn % 2].check_now(claim.id()))).await;
    let cooldown = Duration::from_secs(30);
    let end = world.client.now() + cooldown;
    let is_refused =
        |result: &&_| matches!(result, Err(Error::TooSoon { retry_at, .. }) if *retry_at == end);
    assert_eq!(results.iter().filter(is_refused).count(), 5);
    assert_eq!(world.dns.checks("shop"), 1);

    world.publish(&claim);
    world.clock.advance(cooldown);
    let checked = stores[1].check_now(claim.id()).await.unwrap();
    assert!(checked.report().unwrap().proof().is_some());
    assert_eq!(history(&stores[0], claim.id()).await, [Event::Verified]);
    let missing = stores[0].check_now(ClaimId::new(99)).await;
    assert!(matches!(missing, Err(Error::NotFound { .. })));
}

async fn a_check_on_request_overtakes_a_worker(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    world.dns.hold("shop");
    let worker = tokio::spawn(store.worker().run_until_idle());
    until(async || world.dns.checks("shop") == 1).await;
    let release = async {
        until(async || world.dns.checks("shop") == 2).await;
        world.dns.release();
    };
    let (checked, ()) = tokio::join!(store.check_now(id), release);
    worker.await.unwrap();
    assert_eq!(checked.unwrap().standing().status(), Status::Verified);
    assert_eq!(history(&store, id).await, [Event::Verified]);
}

async fn dropped_requests_do_not_delay_the_check_that_is_due(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    store.worker().run_until_idle().await;
    world.dns.records.clear();
    world.clock.advance(2 * DAY);
    world.drop_request(&store, id).await;
    store.worker().run_until_idle().await;
    assert_eq!(status(&store, id).await, Status::Grace);
}

async fn a_worker_makes_the_check_of_a_dropped_request(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    store.worker().run_until_idle().await;
    let tomorrow = (world.client.now() + DAY).unix_millis();
    world.sql(&format!("UPDATE domainkit_queue SET due = {tomorrow}")).await;
    world.dns.records.clear();
    // Each comes just before a worker would step in for the one before.
    for _ in 0..2 {
        world.drop_request(&store, id).await;
        world.work_after(world.client.policy().timeout() + MINUTE / 2, &store).await;
    }
    assert_eq!(status(&store, id).await, Status::Grace);
}

async fn a_removed_id_is_not_reused_and_its_check_is_dropped(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    world.dns.hold("shop");
    let worker = tokio::spawn(store.worker().run_until_idle());
    until(async || world.dns.checks("shop") == 1).await;
    assert_eq!(store.remove(id).await, Ok(true));
    assert_eq!(store.remove(id).await, Ok(false));
    let next = store.add(&account("bob"), world.challenge("shop.example")).await.unwrap().id();
    world.dns.release();
    worker.await.unwrap();

    assert!(next > id);
    assert!(store.get(id).await.unwrap().is_none());
    assert_eq!(status(&store, next).await, Status::Pending);
    assert_eq!(store.outbox().take(10).await.unwrap(), []);
}

async fn tokens_stay_out_of_debug_and_traces(world: World) {
    let store = world.open().await;
    let claim = world.provable(&store, "shop.example").await;
    let token = claim.standing().challenge().token().as_str();
    store.worker().run_until_idle().await;
    let shown = format!("{:?} {:?}", store.get(claim.id()).await, store.outbox().next().await);
    assert!(shown.contains("shop.example") && !shown.contains(token));

    // Serde would quote this.
    let corrupt = sqlx::query("UPDATE domainkit_claims SET standing = $1");
    corrupt.bind(format!(r#"{{"v2": "{token}"}}"#)).execute(&world.operator).await.unwrap();
    world.clock.advance(2 * DAY);
    store.worker().run_until_idle().await;
    assert!(!format!("{:?}", store.get(claim.id()).await.unwrap_err()).contains(token));
    assert_eq!(traced("set a claim aside"), 1);
    assert_eq!(traced(token), 0);
}

#[test]
fn bad_keys_and_cursors_are_refused() {
    for key in ["", "a\0b", "a\nb", &"a".repeat(256)] {
        assert!(matches!(key.parse::<AccountKey>(), Err(Error::BadAccountKey { .. })), "{key:?}");
    }
    assert!("a".repeat(255).parse::<AccountKey>().is_ok());
    assert_eq!("1 OR 1".parse::<Cursor>(), Err(Error::BadCursor));
}
