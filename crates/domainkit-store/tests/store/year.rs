//! A year of a service with a canary. Its clocks jump, its customers' browsers hang up, and its
//! resolver sometimes says that nothing exists.

use std::ops::Range;

use domainkit::{Event, Standing, Timestamp};
use domainkit_store::{Claim, Store};

use crate::world::{DAY, World, account, traced};

on_both! {
    only_a_proof_that_is_really_gone_warns_or_lapses,
}

const LIES: [Range<u32>; 3] = [40..48, 130..170, 300..309];
/// On these days, one pass has a clock that is 40 days off.
const AHEAD: [u32; 3] = [20, 135, 250];
const BEHIND: [u32; 3] = [60, 150, 280];

struct Customer {
    claim: Claim,
    /// The day on which the proof goes, unless it stays.
    removes: Option<u32>,
}

fn is_lie(day: u32) -> bool {
    LIES.iter().any(|lie| lie.contains(&day))
}

async fn sign_up(world: &World, store: &Store) -> Vec<Customer> {
    // Proofs go before, in and after a lie, and around the jumps.
    let removals = [18, 20, 36, 44, 58, 140, 200, 248, 299].map(Some);
    let mut customers = Vec::new();
    for (n, removes) in removals.into_iter().chain([None; 3]).enumerate() {
        let claim = world.provable(store, &format!("d{n}.example")).await;
        customers.push(Customer { claim, removes });
    }
    for n in 0..3 {
        let challenge = world.challenge(&format!("settled{n}.example"));
        let standing = Standing::import_settled(challenge, world.client.now());
        let claim = store.import(&account("bob"), standing).await.unwrap();
        customers.push(Customer { claim, removes: Some(0) });
    }
    customers
}

async fn only_a_proof_that_is_really_gone_warns_or_lapses(world: World) {
    let canary = world.challenge("canary.example");
    let store = world.open().await.with_canary(canary.clone());
    let customers = sign_up(&world, &store).await;
    let mut random = fastrand::Rng::with_seed(7553);
    let mut heard = Vec::new();
    for day in 0..365 {
        world.dns.records.clear();
        if !is_lie(day) {
            world.publish_for(&canary);
            let faithful = customers.iter().filter(|one| one.removes.is_none_or(|gone| day < gone));
            faithful.for_each(|customer| world.publish(&customer.claim));
        }
        let now = world.client.now();
        let earlier = Timestamp::from_unix_millis(now.unix_millis() - 40 * 86_400_000);
        for (days, wrong) in [(AHEAD, now + 40 * DAY), (BEHIND, earlier)] {
            if days.contains(&day) {
                let process = world.open_at(wrong).await.with_canary(canary.clone());
                process.worker().run_until_idle().await;
            }
        }
        if random.u8(..4) == 0 {
            world.drop_request(&store, random.choice(&customers).unwrap().claim.id()).await;
        }
        store.worker().run_until_idle().await;

        let changes = store.outbox().take(100).await.unwrap();
        store.outbox().acknowledge(changes.iter().map(|change| change.id())).await.unwrap();
        heard.extend(changes.iter().map(|change| (change.claim_id(), change.event(), day)));
        let failing = store.statistics().await.unwrap().canary_failing_since();
        assert_eq!(failing.is_some(), is_lie(day), "day {day}");
        world.clock.advance(DAY);
    }
    assert!(traced("repaired dates") > 0);

    for Customer { claim, removes } in customers {
        let own = heard.iter().filter(|(id, ..)| *id == claim.id());
        let (events, days): (Vec<_>, Vec<_>) = own.map(|&(_, event, day)| (event, day)).unzip();
        let context = format!("{} removes on {removes:?}: {days:?}", claim.host());
        if claim.standing().is_settled() {
            assert!(events.is_empty() && store.holders(claim.host()).await.unwrap().len() == 1);
        } else if let Some(gone) = removes {
            assert_eq!(events, [Event::Verified, Event::GraceStarted, Event::Lapsed], "{context}");
            let (warned, lapsed) = (days[1], days[2]);
            let honest_days = (gone..lapsed).filter(|&day| !is_lie(day)).count();
            assert!(gone <= warned && !is_lie(warned) && !is_lie(lapsed), "{context}");
            assert!(honest_days <= 10, "{context}");
            // A clock that is ahead cannot be told from a worker that was idle.
            assert!(warned + 7 <= lapsed || AHEAD.contains(&lapsed), "{context}");
        } else {
            assert_eq!(events, [Event::Verified], "{context}");
        }
    }
}
