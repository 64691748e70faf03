//! The service example as real processes. `.ci/run` builds it and installs PostgreSQL and Chromium.
#![cfg(test)]

mod chromium;
mod http;
mod one_holder;
mod page_in_browser;
mod page_over_http;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use domainkit::dns::{Answer, Question};
use domainkit::memory::MemoryResolver;
use domainkit::{BoxFuture, Client, Event, Provider, Resolver, Standing, Status, Timestamp};
use domainkit_examples::DnsServer;
use domainkit_store::Store;
use serde_json::{Value, json};
use sqlx::{AnyPool, query_scalar};

const WITH_POSTGRES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/with-postgres");

fn first_line(process: &mut Child) -> String {
    BufReader::new(process.stdout.take().unwrap()).lines().next().expect("it ended").unwrap()
}

struct Service {
    process: Child,
    address: String,
}

impl Service {
    /// Starts them all before it waits for any, so that they open the database at once.
    fn start<const COUNT: usize>(args: &[&str]) -> [Self; COUNT] {
        let this_test = std::env::current_exe().unwrap();
        let mut command =
            Command::new(this_test.ancestors().nth(2).unwrap().join("examples/service"));
        command.args(args).arg("--listen=127.0.0.1:0").stdout(Stdio::piped()).stderr(Stdio::null());
        let mut services = std::array::from_fn(|_| Self {
            process: command.spawn().expect("build the example first"),
            address: String::new(),
        });
        for service in &mut services {
            let line = first_line(&mut service.process);
            service.address = line.strip_prefix("listening on http://").unwrap().into();
        }
        services
    }

    async fn call(&self, request: &str, body: &str) -> String {
        http::send(&self.address, request, &[http::JSON], body).await.body
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

/// A server for one test alone, which ends when its input is closed.
struct Postgres {
    script: Child,
    url: String,
    folder: String,
}

impl Postgres {
    fn start() -> Self {
        let mut script = Command::new(WITH_POSTGRES)
            .args(["sh", "-c", r#"echo "$DOMAINKIT_TEST_DATABASE $DOMAINKIT_TEST_SERVER"; cat"#])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let line = first_line(&mut script);
        let (url, folder) = line.split_once(' ').unwrap();
        Self { script, url: url.into(), folder: folder.into() }
    }

    async fn crash(&self) {
        let mut command = Command::new(WITH_POSTGRES);
        command.arg("--crash").env("DOMAINKIT_TEST_SERVER", &self.folder);
        let status = tokio::task::spawn_blocking(move || command.status());
        assert!(status.await.unwrap().unwrap().success());
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.script.wait().unwrap();
    }
}

async fn until(condition: impl AsyncFn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(180);
    while Instant::now() < deadline {
        if condition().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    panic!("the condition never held");
}

#[tokio::test]
#[ignore = "needs the built example"]
async fn a_domain_is_added_and_verified_on_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("sqlite:{}/domains.sqlite?mode=rwc", folder.path().display());
    let [service] = Service::start(&["--database", &url]);
    let add = async |domain| {
        service.call("POST /domains", &json!({ "domain": domain }).to_string()).await
    };
    assert!(add("co.uk").await.contains("public suffix"));
    let added: Value = add("Shop.example").await.parse().unwrap();
    assert_eq!(added["domain"], "shop.example");
    assert_eq!(added["status"], "pending");
    assert_eq!(add("shop.example").await.parse::<Value>().unwrap()["id"], 2);
    assert_eq!(service.call("GET /domains/3", "").await, "no such domain");

    let record = added["instructions"][0]["record"]["zone_text"].as_str().unwrap();
    service.call("POST /demo/records", record).await;
    sqlx::any::install_default_drivers();
    let database = AnyPool::connect(&url).await.unwrap();
    let events = async || {
        service.call("GET /domains/1", "").await.parse::<Value>().unwrap()["events"].take()
    };
    until(async || {
        // If the first check came before the record, do not wait a minute for the second.
        sqlx::query("UPDATE domainkit_queue SET due = 0").execute(&database).await.unwrap();
        events().await != json!([])
    })
    .await;
    until(async || count(&database, "SELECT count(*) FROM domainkit_outbox").await == Some(0))
        .await;
    assert_eq!(events().await, json!(["verified"]));
}

#[tokio::test]
#[ignore = "needs the built example, and PostgreSQL's programs"]
async fn several_processes_migrate_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let postgres = Postgres::start();
    let sqlite = format!("sqlite:{}/domains.sqlite?mode=rwc", folder.path().display());
    for url in [&sqlite, &postgres.url] {
        for (service, id) in Service::start::<6>(&["--database", url]).iter().zip(1..) {
            let added = service.call("POST /domains", r#"{"domain": "shop.example"}"#).await;
            assert_eq!(added.parse::<Value>().unwrap()["id"], id);
        }
    }
}

/// Gives `None` while the server is down.
async fn count(database: &AnyPool, sql: &'static str) -> Option<i64> {
    query_scalar(sql).fetch_one(database).await.ok()
}

/// Takes up to 400 ms, so that faults find some checks running and others being saved.
#[derive(Default)]
struct Slow {
    records: MemoryResolver,
    asked: AtomicU64,
}

impl Resolver for Slow {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async {
            let turn = self.asked.fetch_add(1, SeqCst);
            tokio::time::sleep(Duration::from_millis(turn * 37 % 400)).await;
            self.records.resolve(question).await
        })
    }
}

#[tokio::test]
#[ignore = "needs the built example, and PostgreSQL's programs"]
async fn killed_workers_and_a_crashed_server_lose_and_double_nothing() {
    const ROUNDS: i64 = 6;
    const BATCH: i64 = 150;
    let postgres = Postgres::start();
    let slow = Arc::new(Slow::default());
    let dns = DnsServer::start(slow.clone()).await.unwrap();
    let client = Client::dns_only(MemoryResolver::new());
    let store = Store::open(&postgres.url, client.clone()).await.unwrap();
    sqlx::any::install_default_drivers();
    let database = AnyPool::connect(&postgres.url).await.unwrap();

    // Every domain has its proof. Half are pending, and half are verified and due.
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let yesterday = Timestamp::from_unix_millis(client.now().unix_millis() - 26 * 3_600_000);
    let claim = |number: i64| {
        let kind = if number % 2 == 0 { "verified" } else { "pending" };
        let host = format!("{kind}{number}.example").parse().unwrap();
        let challenge = client.issue(&provider, host).unwrap();
        let instructions = client.policy().instructions(&challenge).unwrap();
        slow.records.publish(instructions[0].record().unwrap().zone_text()).unwrap();
        let standing = match kind {
            "verified" => Standing::import(challenge, yesterday, store.schedule()),
            _ => Standing::new(challenge),
        };
        ("ada".parse().unwrap(), standing)
    };

    let args = ["--database", &postgres.url, "--resolver", &dns.address().to_string(), "--lease=2"];
    let mut services = Service::start::<3>(&args);
    let mut random = fastrand::Rng::with_seed(7553);
    let unchecked = "SELECT count(*) FROM domainkit_claims WHERE report IS NULL";
    for round in 0..ROUNDS {
        store.import_many((1..=BATCH).map(|n| claim(round * BATCH + n))).await.unwrap();
        until(async || count(&database, unchecked).await.is_some_and(|left| left < BATCH)).await;
        tokio::time::sleep(Duration::from_millis(random.u64(..100))).await;
        if round % 3 == 1 {
            postgres.crash().await;
        } else {
            [services[random.usize(..3)]] = Service::start(&args);
        }
    }
    // A check that timed out on a busy machine is due again only in a minute.
    let hurry = "UPDATE domainkit_queue SET due = 0 WHERE claim IN
        (SELECT id FROM domainkit_claims WHERE status = 'pending' AND report IS NOT NULL)";
    let pending = "SELECT count(*) FROM domainkit_claims WHERE status = 'pending'";
    until(async || {
        sqlx::query(hurry).execute(&database).await.ok();
        count(&database, unchecked).await == Some(0) && count(&database, pending).await == Some(0)
    })
    .await;

    let claims = store.list_by_account(&"ada".parse().unwrap(), None, 1000).await.unwrap();
    assert_eq!(i64::try_from(claims.items().len()), Ok(ROUNDS * BATCH));
    for claim in claims.items() {
        assert_eq!(claim.standing().status(), Status::Verified);
        let history = store.history(claim.id()).await.unwrap();
        let events: Vec<_> = history.iter().map(|past| past.event()).collect();
        let was_pending = claim.host().to_string().starts_with("pending");
        assert_eq!(events, Vec::from_iter(was_pending.then_some(Event::Verified)), "{claim:?}");
    }
}
