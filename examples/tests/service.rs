//! The service example as real processes. `.ci/run` builds it and provides PostgreSQL.
#![cfg(test)]

use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use domainkit::dns::{Answer, Question};
use domainkit::memory::MemoryResolver;
use domainkit::proof::Status;
use domainkit::{BoxFuture, Client, Provider, Resolver, Schedule, Standing};
use domainkit_examples::{DnsServer, free_port};
use serde_json::Value;
use sqlx::{AnyPool, query, query_as, query_scalar};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

struct Service {
    process: Child,
    port: u16,
}

impl Service {
    async fn start(args: &[&str]) -> Self {
        let (this_test, port) = (std::env::current_exe().unwrap(), free_port().unwrap());
        let mut command =
            Command::new(this_test.ancestors().nth(2).unwrap().join("examples/service"));
        let process = command
            .args(args)
            .arg(format!("--listen=127.0.0.1:{port}"))
            .stdout(Stdio::null())
            .spawn();
        let service = Self { process: process.expect("build the example first"), port };
        until(async || tokio::net::TcpStream::connect(("127.0.0.1", port)).await.is_ok()).await;
        service
    }

    async fn call(&self, request: &str, body: &str) -> String {
        let mut stream = tokio::net::TcpStream::connect(("127.0.0.1", self.port)).await.unwrap();
        let head = format!(
            "{request} HTTP/1.0\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        );
        stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).await.unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).await.unwrap();
        response.split_once("\r\n\r\n").unwrap().1.into()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

async fn until(condition: impl AsyncFn() -> bool) {
    for _ in 0..6000 {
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
    let service = Service::start(&["--database", &url]).await;
    assert!(
        service.call("POST /domains", r#"{"domain": "co.uk"}"#).await.contains("public suffix")
    );
    let added: Value =
        service.call("POST /domains", r#"{"domain": "Shop.example"}"#).await.parse().unwrap();
    assert_eq!(
        (added["domain"].as_str(), added["status"].as_str()),
        (Some("shop.example"), Some("pending"))
    );

    service
        .call(
            "POST /demo/records",
            added["instructions"][0]["record"]["zone_text"].as_str().unwrap(),
        )
        .await;
    // If the first check came before the record, do not wait a minute for the second.
    sqlx::any::install_default_drivers();
    let database = AnyPool::connect(&url).await.unwrap();
    until(async || {
        query("UPDATE domains SET due = 0 WHERE lease IS NULL").execute(&database).await.unwrap();
        service.call("GET /domains/1", "").await.parse::<Value>().unwrap()["events"]
            == serde_json::json!(["verified"])
    })
    .await;
}

/// Answers only while the gate is open, so that a worker can be caught holding leases.
#[derive(Default)]
struct Gated {
    records: MemoryResolver,
    allowed: AtomicUsize,
    asked: AtomicUsize,
}

impl Resolver for Gated {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async {
            let turn = self.asked.fetch_add(1, SeqCst);
            while turn >= self.allowed.load(SeqCst) {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
            self.records.resolve(question).await
        })
    }
}

#[tokio::test]
#[ignore = "needs the built example, and an empty PostgreSQL database in DOMAINKIT_TEST_DATABASE"]
async fn a_killed_worker_loses_and_doubles_nothing() {
    const DOMAINS: usize = 200;
    let (url, gated) =
        (std::env::var("DOMAINKIT_TEST_DATABASE").unwrap(), Arc::new(Gated::default()));
    let dns = DnsServer::start(gated.clone()).await.unwrap();
    let args = ["--database", &url, "--resolver", &dns.address().to_string(), "--lease", "5"];
    let (doomed, _survivor) = tokio::join!(Service::start(&args), Service::start(&args));
    sqlx::any::install_default_drivers();
    let database = AnyPool::connect(&url).await.unwrap();

    // Every domain is verified and due. Every other one has since lost its proof.
    let (provider, mut insert) = (
        Provider::new("widgets.example".parse().unwrap()).unwrap(),
        database.begin().await.unwrap(),
    );
    let earlier = MemoryResolver::new();
    let client = Client::dns_only(earlier.clone());
    for n in 0..DOMAINS {
        let mut standing = Standing::new(
            client.issue(&provider, format!("d{n}.example").parse().unwrap()).unwrap(),
        );
        let instructions = client.policy().instructions(standing.challenge()).unwrap();
        let keepers = [&earlier, &gated.records];
        keepers[..2 - n % 2]
            .iter()
            .for_each(|dns| dns.publish(instructions[0].record().unwrap().zone_text()).unwrap());
        let report = client.verify(standing.challenge()).await;
        assert!(standing.apply(&report, &Schedule::new(), domainkit::now()).event().is_some());
        let row = query("INSERT INTO domains (standing, due) VALUES ($1, 0)")
            .bind(serde_json::to_string(&standing).unwrap());
        row.execute(&mut *insert).await.unwrap();
    }
    insert.commit().await.unwrap();

    let count = async |sql| query_scalar::<_, i64>(sql).fetch_one(&database).await.unwrap();
    gated.allowed.store(500, SeqCst);
    until(async || {
        gated.asked.load(SeqCst) > 500
            && count("SELECT count(DISTINCT lease) FROM domains").await == 2
    })
    .await;
    drop(doomed);
    assert!(
        count("SELECT count(*) FROM domains WHERE report IS NOT NULL").await > 0,
        "work was under way"
    );
    gated.allowed.store(usize::MAX, SeqCst);
    until(async || count("SELECT count(*) FROM domains WHERE report IS NULL").await == 0).await;

    let rows = "SELECT standing, (SELECT string_agg(event, ' ') FROM events WHERE domain = domains.id) FROM domains ORDER BY id";
    let rows: Vec<(String, Option<String>)> = query_as(rows).fetch_all(&database).await.unwrap();
    assert_eq!(rows.len(), DOMAINS);
    for (n, (standing, events)) in rows.into_iter().enumerate() {
        let expected = [(Status::Verified, None), (Status::Grace, Some("grace-started"))][n % 2];
        assert_eq!(
            (serde_json::from_str::<Standing>(&standing).unwrap().status(), events.as_deref()),
            expected
        );
    }
}
