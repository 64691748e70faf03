//! An empty database, a clock, and DNS whose answers a test can hold back.

use std::cell::RefCell;
use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use domainkit::dns::{Answer, Question};
use domainkit::memory::{MemoryClock, MemoryResolver};
use domainkit::{
    BoxFuture, Challenge, Client, Event, Policy, Provider, Resolver, Status, Timestamp,
};
use domainkit_store::{AccountKey, Claim, ClaimId, Store, Worker};
use sqlx::{AnyPool, AssertSqlSafe, any::AnyPoolOptions};
use tempfile::TempDir;
use tokio::sync::watch;

pub(crate) const MINUTE: Duration = Duration::from_mins(1);
pub(crate) const DAY: Duration = Duration::from_hours(24);
const START: Timestamp = Timestamp::from_unix_millis(1_800_200_000_000);

pub(crate) struct World {
    pub(crate) url: String,
    pub(crate) clock: MemoryClock,
    pub(crate) dns: Arc<Dns>,
    pub(crate) client: Client,
    /// One connection, past the store, as an operator would have.
    pub(crate) operator: AnyPool,
    pub(crate) folder: TempDir,
}

impl World {
    pub(crate) async fn sqlite() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self::at(format!("sqlite:{}/store.sqlite?mode=rwc", folder.path().display()), folder)
    }

    #[cfg(feature = "postgres")]
    pub(crate) async fn postgres() -> Self {
        let url = std::env::var("DOMAINKIT_TEST_DATABASE").unwrap();
        let server = Self::at(url, tempfile::tempdir().unwrap());
        let name = format!("store_{}", fastrand::u64(..));
        server.sql(&format!("CREATE DATABASE {name}")).await;
        Self::at(format!("{}/{name}", server.url.rsplit_once('/').unwrap().0), server.folder)
    }

    fn at(url: String, folder: TempDir) -> Self {
        let traces = tracing_subscriber::fmt().with_max_level(tracing::Level::DEBUG);
        traces.with_writer(|| Recorder).try_init().ok();
        TRACES.take();
        sqlx::any::install_default_drivers();
        let operator = AnyPoolOptions::new().max_connections(1).connect_lazy(&url).unwrap();
        let clock = MemoryClock::new(START);
        let dns = Arc::new(Dns::default());
        // A check that is held back must not end by itself.
        let policy = Policy::new().with_timeout(Duration::from_hours(1));
        let client = Client::dns_only(dns.clone()).with_policy(policy).with_clock(clock.clone());
        Self { url, clock, dns, client, operator, folder }
    }

    pub(crate) fn is_sqlite(&self) -> bool {
        self.url.starts_with("sqlite")
    }

    /// Each has connections of its own, as another process would.
    pub(crate) async fn open(&self) -> Store {
        Store::open(&self.url, self.client.clone()).await.unwrap()
    }

    /// A process whose clock shows this time.
    pub(crate) async fn open_at(&self, now: Timestamp) -> Store {
        Store::open(&self.url, self.client.clone().with_clock(MemoryClock::new(now))).await.unwrap()
    }

    /// Lets time pass, and then does all that is due.
    pub(crate) async fn work_after(&self, wait: Duration, store: &Store) {
        self.clock.advance(wait);
        store.worker().run_until_idle().await;
    }

    pub(crate) async fn sql(&self, script: &str) {
        sqlx::raw_sql(AssertSqlSafe(script)).execute(&self.operator).await.unwrap();
    }

    pub(crate) async fn number(&self, query: &str) -> i64 {
        sqlx::query_scalar(AssertSqlSafe(query)).fetch_one(&self.operator).await.unwrap()
    }

    pub(crate) async fn text(&self, query: &str) -> String {
        sqlx::query_scalar(AssertSqlSafe(query)).fetch_one(&self.operator).await.unwrap()
    }

    pub(crate) fn challenge(&self, host: &str) -> Challenge {
        let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
        let challenge = self.client.issue(&provider, host.parse().unwrap()).unwrap();
        self.dns.count_checks_of(&challenge);
        challenge
    }

    pub(crate) fn publish(&self, claim: &Claim) {
        self.publish_for(claim.standing().challenge());
    }

    pub(crate) fn publish_for(&self, challenge: &Challenge) {
        self.dns.count_checks_of(challenge);
        let instructions = self.client.policy().instructions(challenge).unwrap();
        self.dns.records.publish(instructions[0].record().unwrap().zone_text()).unwrap();
    }

    /// Adds a claim, and publishes its proof.
    pub(crate) async fn provable(&self, store: &Store, host: &str) -> Claim {
        self.provable_by(store, "ada", host).await
    }

    pub(crate) async fn provable_by(&self, store: &Store, key: &str, host: &str) -> Claim {
        let claim = store.add(&account(key), self.challenge(host)).await.unwrap();
        self.publish(&claim);
        claim
    }

    /// Asks for a check, and hangs up once it has begun.
    pub(crate) async fn drop_request(&self, store: &Store, id: ClaimId) {
        let before = self.dns.checks("");
        self.dns.hold("example");
        tokio::select! {
            _ = store.check_now(id) => {}
            () = until(async || self.dns.checks("") > before) => {}
        }
        self.dns.release();
    }
}

#[derive(Default)]
pub(crate) struct Dns {
    pub(crate) records: MemoryResolver,
    held: watch::Sender<Option<&'static str>>,
    asked: Mutex<Vec<String>>,
    /// Where the proofs belong. A check that fails also asks at names that are common mistakes.
    proofs: Mutex<HashSet<String>>,
}

impl Dns {
    /// Holds back the answers for names that contain `part`.
    pub(crate) fn hold(&self, part: &'static str) {
        self.held.send_replace(Some(part));
    }

    pub(crate) fn release(&self) {
        self.held.send_replace(None);
    }

    /// How many checks have asked for the TXT record of a name that contains `part`.
    pub(crate) fn checks(&self, part: &str) -> usize {
        self.checked().iter().filter(|name| name.contains(part)).count()
    }

    /// How many checks began before the first of a name that contains `part`.
    pub(crate) fn checks_before(&self, part: &str) -> usize {
        self.checked().iter().position(|name| name.contains(part)).unwrap()
    }

    fn count_checks_of(&self, challenge: &Challenge) {
        self.proofs.lock().unwrap().insert(format!("_widgets-challenge.{}.", challenge.host()));
    }

    fn checked(&self) -> Vec<String> {
        let proofs = self.proofs.lock().unwrap();
        self.asked.lock().unwrap().iter().filter(|name| proofs.contains(*name)).cloned().collect()
    }
}

impl Resolver for Dns {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async {
            let name = question.name().to_string();
            assert!(!name.contains("panic"), "this resolver has a bug");
            self.asked.lock().unwrap().push(name.clone());
            let is_free = |held: &Option<&str>| held.is_none_or(|part| !name.contains(part));
            self.held.subscribe().wait_for(is_free).await.map(drop).unwrap();
            self.records.resolve(question).await
        })
    }
}

thread_local! {
    /// Each test's runtime has one thread.
    static TRACES: RefCell<String> = RefCell::default();
}

struct Recorder;

impl std::io::Write for Recorder {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        TRACES.with_borrow_mut(|traces| traces.push_str(&String::from_utf8_lossy(bytes)));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// How often this test's traces hold the text.
pub(crate) fn traced(text: &str) -> usize {
    TRACES.with_borrow(|traces| traces.matches(text).count())
}

pub(crate) fn account(key: &str) -> AccountKey {
    key.parse().unwrap()
}

pub(crate) fn eager(store: &Store) -> Worker {
    store.worker().with_poll_interval(Duration::from_millis(10))
}

pub(crate) async fn status(store: &Store, id: ClaimId) -> Status {
    store.get(id).await.unwrap().unwrap().standing().status()
}

pub(crate) async fn holders(store: &Store, host: &str) -> Vec<String> {
    let holders = store.holders(&host.parse().unwrap()).await.unwrap();
    holders.iter().map(|holder| holder.account().to_string()).collect()
}

pub(crate) async fn history(store: &Store, id: ClaimId) -> Vec<Event> {
    store.history(id).await.unwrap().iter().map(|past| past.event()).collect()
}

pub(crate) async fn until(condition: impl AsyncFn() -> bool) {
    for _ in 0..6000 {
        if condition().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    panic!("the condition never held");
}
