//! Processes race to prove the same hosts, and are killed at random.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use domainkit::memory::MemoryResolver;
use domainkit::{Client, Provider, Standing};
use domainkit_examples::DnsServer;
use domainkit_store::Store;
use sqlx::AnyPool;

use crate::{Postgres, Service, Slow, count, until};

const ROUNDS: i64 = 5;
const HOSTS: i64 = 6;
const RIVALS: i64 = 4;

const MOST_HOLDERS: &str = "SELECT count(*) AS holders FROM domainkit_claims
    WHERE status IN ('verified', 'grace') GROUP BY host ORDER BY holders DESC LIMIT 1";

/// Gives how often each event came.
async fn race(url: &str, rule: &str) -> HashMap<String, i64> {
    let slow = Arc::new(Slow::default());
    let dns = DnsServer::start(slow.clone()).await.unwrap();
    let resolver = dns.address().to_string();
    let args = ["--database", url, "--resolver", &resolver, "--lease=2", "--holders", rule];
    let mut services = Service::start::<3>(&args);
    let client = Client::dns_only(MemoryResolver::new());
    let store = Store::open(url, client.clone()).await.unwrap();
    sqlx::any::install_default_drivers();
    let database = AnyPool::connect(url).await.unwrap();

    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let claim = |number: i64| {
        let host = format!("d{}.example", number % HOSTS).parse().unwrap();
        let challenge = client.issue(&provider, host).unwrap();
        let instructions = client.policy().instructions(&challenge).unwrap();
        slow.records.publish(instructions[0].record().unwrap().zone_text()).unwrap();
        (format!("account{number}").parse().unwrap(), Standing::new(challenge))
    };
    let pending = async || {
        assert!(count(&database, MOST_HOLDERS).await <= Some(1));
        let pending = "SELECT count(*) FROM domainkit_claims WHERE status = 'pending'";
        count(&database, pending).await.unwrap()
    };
    let mut random = fastrand::Rng::with_seed(7553);
    for round in 0..ROUNDS {
        // One process would take a whole round's claims if they came at once.
        for rival in round * RIVALS..(round + 1) * RIVALS {
            store.import_many((rival * HOSTS..(rival + 1) * HOSTS).map(claim)).await.unwrap();
            tokio::time::sleep(Duration::from_millis(random.u64(..250))).await;
            pending().await;
        }
        [services[random.usize(..3)]] = Service::start(&args);
    }
    // A check that timed out on a busy machine is due again only in a minute.
    let hurry = "UPDATE domainkit_queue SET due = 0 WHERE claim IN
        (SELECT id FROM domainkit_claims WHERE status = 'pending' AND report IS NOT NULL)";
    until(async || {
        sqlx::query(hurry).execute(&database).await.ok();
        pending().await == 0
    })
    .await;
    replay(&database).await
}

/// Polling can miss a moment, but the history has every change in the order of its commit.
async fn replay(database: &AnyPool) -> HashMap<String, i64> {
    let history = "SELECT host, claim, event FROM domainkit_events AS events
        JOIN domainkit_claims AS claims ON claims.id = claim ORDER BY events.id";
    let history: Vec<(String, i64, String)> =
        sqlx::query_as(history).fetch_all(database).await.unwrap();
    let mut holders = HashMap::new();
    let mut counts = HashMap::new();
    for (host, claim, event) in history {
        match event.as_str() {
            "verified" => assert_eq!(holders.insert(host, claim), None),
            "displaced" => assert_eq!(holders.remove(&host), Some(claim)),
            _ => assert!(holders.contains_key(&host)),
        }
        *counts.entry(event).or_default() += 1;
    }
    counts
}

#[tokio::test]
#[ignore = "needs the built example, and PostgreSQL's programs"]
async fn there_is_never_a_moment_with_two_holders() {
    let claims = ROUNDS * RIVALS * HOSTS;
    for rule in ["first-keeps", "newest-takes"] {
        let (folder, postgres) = (tempfile::tempdir().unwrap(), Postgres::start());
        let sqlite = format!("sqlite:{}/domains.sqlite?mode=rwc", folder.path().display());
        for url in [&sqlite, &postgres.url] {
            let mut events = race(url, rule).await;
            let [verified, displaced, waiting] =
                ["verified", "displaced", "waiting"].map(|event| events.remove(event).unwrap_or(0));
            assert!(events.is_empty(), "{rule}: {events:?}");
            assert_eq!((verified + waiting, verified - displaced), (claims, HOSTS), "{rule}");
            if rule == "first-keeps" {
                assert_eq!(displaced, 0);
            } else {
                // Only a claim whose check has timed out waits.
                assert!(displaced > waiting, "{displaced} displaced, {waiting} waiting");
            }
        }
    }
}
