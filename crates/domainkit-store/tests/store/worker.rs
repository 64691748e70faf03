use std::pin::pin;
use std::time::Duration;

use domainkit::dns::DnsFailure;
use domainkit::{Event, Standing, Status};
use domainkit_store::Store;
use futures_util::future::{FutureExt, join_all};

use crate::world::{DAY, World, account, eager, history, status, traced, until};

on_both! {
    an_outage_warns_and_a_sighting_restores,
    workers_share_the_claims_and_check_each_once,
    slow_checks_leave_the_window_to_others,
    a_crowded_domain_does_not_starve_others,
    no_crowd_of_hanging_claims_keeps_a_newcomer_out,
    accounts_share_a_domains_turns,
    a_crowd_does_not_wait_for_the_next_poll,
    a_live_worker_keeps_its_leases,
    a_dead_workers_claims_come_due_again,
    a_claim_that_is_taken_twice_is_saved_once,
    stopping_saves_what_is_finished_and_gives_back_the_rest,
    the_future_that_stops_a_worker_may_use_the_store,
    a_worker_that_is_not_polled_holds_up_no_call,
    a_check_that_panics_holds_up_no_other,
}

const LEASE: Duration = Duration::from_mins(2);

async fn add_unproven(world: &World, store: &Store, hosts: impl Iterator<Item = String>) {
    let claims = hosts.map(|host| (account("ada"), Standing::new(world.challenge(&host))));
    store.import_many(claims).await.unwrap();
}

async fn an_outage_warns_and_a_sighting_restores(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    for day in 0..8 {
        world.dns.records.set_outage((1..6).contains(&day).then_some(DnsFailure::Timeout));
        store.worker().run_until_idle().await;
        world.clock.advance(DAY);
    }
    assert_eq!(history(&store, id).await, [Event::Verified, Event::AtRisk, Event::Restored]);
}

async fn workers_share_the_claims_and_check_each_once(world: World) {
    let stores = [world.open().await, world.open().await, world.open().await];
    add_unproven(&world, &stores[0], (0..300).map(|n| format!("d{n}.example"))).await;
    join_all(stores.iter().map(|store| store.worker().with_window(8).run_until_idle())).await;
    assert_eq!(world.dns.checks(""), 300);
    let page = stores[0].list_by_account(&account("ada"), None, 1000).await.unwrap();
    assert_eq!(page.items().iter().filter(|claim| claim.report().is_some()).count(), 300);
}

async fn slow_checks_leave_the_window_to_others(world: World) {
    let store = world.open().await;
    add_unproven(&world, &store, (0..4).map(|n| format!("slow{n}.example"))).await;
    let quick = world.provable(&store, "quick.example").await.id();
    world.dns.hold("slow");
    let verified = until(async || status(&store, quick).await == Status::Verified);
    eager(&store).with_window(4).run_until(verified).await.unwrap();
    assert_eq!(world.dns.checks("slow"), 4);
}

async fn a_crowded_domain_does_not_starve_others(world: World) {
    let store = world.open().await;
    add_unproven(&world, &store, (0..1500).map(|n| format!("d{n}.crowd.example"))).await;
    let last = world.provable(&store, "last.example").await.id();
    world.dns.hold("crowd");
    let verified = until(async || status(&store, last).await == Status::Verified);
    eager(&store).with_per_domain(4).run_until(verified).await.unwrap();
    assert_eq!(world.dns.checks(".d"), 3);

    world.dns.release();
    eager(&store).run_until_idle().await;
    assert_eq!(world.dns.checks(".d"), 3 + 1500);
}

async fn no_crowd_of_hanging_claims_keeps_a_newcomer_out(world: World) {
    let store = world.open().await;
    world.dns.hold("slow");
    let one_account = (0..500).map(|n| ("mallory".to_owned(), format!("slow{n}.example")));
    let one_host = (0..500).map(|n| (format!("visitor{n}"), "slow.shop.example".to_owned()));
    let one_domain = (0..500).map(|n| ("eve".to_owned(), format!("slow{n}.corp.example")));
    let crowd = one_domain.chain(one_account).chain(one_host);
    let crowd = crowd.map(|(key, host)| (account(&key), Standing::new(world.challenge(&host))));
    store.import_many(crowd).await.unwrap();

    let newcomers = async {
        // By then the account has all the places that it will get.
        until(async || world.dns.checks("slow") > 14).await;
        for host in ["quick.example", "quick.shop.example", "quick.corp.example"] {
            let id = world.provable(&store, host).await.id();
            until(async || status(&store, id).await == Status::Verified).await;
        }
    };
    eager(&store).with_window(4).run_until(newcomers).await.unwrap();
    assert_eq!(world.dns.checks("slow.shop"), 1);
    assert!(world.dns.checks("slow") <= 1 + 3 + 4 * 4);
}

async fn accounts_share_a_domains_turns(world: World) {
    let store = world.open().await;
    let claim = |n: usize| {
        let challenge = world.challenge(&format!("d{n}.corp.example"));
        (account(["mallory", "eve"][n / 40]), Standing::new(challenge))
    };
    store.import_many((0..80).map(claim)).await.unwrap();
    world.provable(&store, "new.corp.example").await;
    // Checks that never wait would run in the order of their tasks, whoever had a turn.
    world.dns.hold("corp");
    let release = async {
        until(async || world.dns.checks("corp") == 4).await;
        world.dns.release();
    };
    tokio::join!(store.worker().run_until_idle(), release);
    assert!(world.dns.checks_before("new.corp") < 10);
}

async fn a_crowd_does_not_wait_for_the_next_poll(world: World) {
    let store = world.open().await;
    // Of one account, under one domain, and on one host.
    let crowds: [fn(usize) -> (String, String); 3] = [
        |n| ("ada".into(), format!("d{n}.example")),
        |n| ("bob".into(), format!("d{n}.corp.example")),
        |n| (format!("visitor{n}"), "shop.example".into()),
    ];
    for crowd in crowds {
        let claims = (0..100).map(crowd);
        let claims =
            claims.map(|(key, host)| (account(&key), Standing::new(world.challenge(&host))));
        store.import_many(claims).await.unwrap();
        let checked = traced(": checked");
        world.dns.hold("example");
        let all_checked = async {
            // By then the worker has found the lane full, and has gone to sleep.
            tokio::time::sleep(Duration::from_millis(300)).await;
            world.dns.release();
            until(async || traced(": checked") == checked + 100).await;
        };
        store.worker().with_window(2).with_poll_interval(DAY).run_until(all_checked).await.unwrap();
        assert_eq!(store.statistics().await.unwrap().due(), 0);
    }
}

async fn a_live_worker_keeps_its_leases(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    world.dns.hold("shop");
    let worker = tokio::spawn(store.worker().with_lease(Duration::from_secs(1)).run_until_idle());
    until(async || world.dns.checks("shop") == 1).await;
    for _ in 0..2 {
        world.clock.advance(Duration::from_millis(700));
        // A renewal that is under way may have read the clock before it moved.
        let renewals = traced("renewed");
        until(async || traced("renewed") >= renewals + 2).await;
    }
    store.worker().run_until_idle().await;
    world.dns.release();
    worker.await.unwrap();
    assert_eq!(world.dns.checks("shop"), 1);
    assert_eq!(history(&store, id).await, [Event::Verified]);
}

async fn a_dead_workers_claims_come_due_again(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    world.dns.hold("shop");
    let worker = tokio::spawn(store.worker().run());
    until(async || world.dns.checks("shop") == 1).await;
    worker.abort();
    assert!(worker.await.unwrap_err().is_cancelled());
    world.dns.release();

    store.worker().run_until_idle().await;
    assert_eq!(status(&store, id).await, Status::Pending);
    world.clock.advance(LEASE);
    store.worker().run_until_idle().await;
    assert_eq!(history(&store, id).await, [Event::Verified]);
}

async fn a_claim_that_is_taken_twice_is_saved_once(world: World) {
    let store = world.open().await;
    let id = world.provable(&store, "shop.example").await.id();
    world.dns.hold("shop");
    let worker = tokio::spawn(eager(&store).run_until_idle());
    until(async || world.dns.checks("shop") == 1).await;
    world.clock.advance(LEASE);
    until(async || traced("took") == 2).await;
    world.dns.release();
    worker.await.unwrap();
    assert_eq!(history(&store, id).await, [Event::Verified]);
    assert_eq!(traced("dropped results"), 1);
}

async fn stopping_saves_what_is_finished_and_gives_back_the_rest(world: World) {
    let store = world.open().await;
    let quick = world.provable(&store, "quick.example").await.id();
    let slow = world.provable(&store, "slow.example").await.id();
    world.dns.hold("slow");
    store.worker().run_until(until(async || traced(": checked") == 1)).await.unwrap();
    assert_eq!(status(&store, quick).await, Status::Verified);
    assert_eq!(status(&store, slow).await, Status::Pending);

    // The clock has not moved, so no lease has run out.
    world.dns.release();
    store.worker().run_until_idle().await;
    assert_eq!(status(&store, slow).await, Status::Verified);
}

async fn the_future_that_stops_a_worker_may_use_the_store(world: World) {
    let store = world.open().await;
    // It is nearly always inside a transaction when the worker begins one.
    let service = async {
        for n in 0..50 {
            world.provable(&store, &format!("d{n}.example")).await;
        }
        until(async || traced(": checked") == 50).await;
    };
    let worker = store.worker().with_poll_interval(Duration::from_millis(1));
    worker.run_until(service).await.unwrap();
    assert_eq!(traced("the worker will try again"), 0);
}

async fn a_worker_that_is_not_polled_holds_up_no_call(world: World) {
    let store = world.open().await;
    let mut worker = pin!(store.worker().with_poll_interval(Duration::from_millis(1)).run());
    for n in 0..50 {
        let host = format!("d{n}.example");
        // Each poll may leave it inside a transaction.
        assert!(worker.as_mut().now_or_never().is_none());
        world.provable(&store, &host).await;
    }
    until(async || traced(": checked") == 50).await;
}

async fn a_check_that_panics_holds_up_no_other(world: World) {
    let store = world.open().await;
    let doomed = world.provable(&store, "panic.example").await.id();
    let sound = world.provable(&store, "shop.example").await.id();
    store.worker().with_window(1).run_until_idle().await;
    assert_eq!(status(&store, sound).await, Status::Verified);
    assert_eq!(status(&store, doomed).await, Status::Pending);
    assert_eq!(traced("a check panicked"), 1);
}
