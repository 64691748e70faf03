//! The domains, and the resolver double that serves them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Result, ensure};
use domainkit::dns::{Answer, Question};
use domainkit::memory::MemoryClock;
use domainkit::{
    BoxFuture, Challenge, Client, Provider, Resolver, Schedule, Standing, Status, Timestamp,
};
use domainkit_store::{AccountKey, Store};

pub(crate) const START: Timestamp = Timestamp::from_unix_millis(1_800_000_000_000);
pub(crate) const DELAY: Duration = Duration::from_millis(50);
/// Over a day, so that every row is due.
pub(crate) const BETWEEN_RUNS: Duration = Duration::from_hours(26);
const TOKEN: &str = "z32nzxap7re6l7bo7yef4sbw4e5djmke";

/// Has the token at every name, and keeps nothing for a domain. A name with a label that starts with
/// `silent` never answers.
#[derive(Default)]
pub(crate) struct Double {
    pub(crate) delay: Duration,
    /// Whether one domain in fifty never answers.
    pub(crate) hanging: bool,
    pub(crate) answered: AtomicUsize,
}

impl Resolver for Double {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async {
            let mut domain = DefaultHasher::new();
            question.name().labels().nth(1).hash(&mut domain);
            let is_silent = question.name().labels().any(|label| label.starts_with(b"silent"));
            if is_silent || self.hanging && domain.finish().is_multiple_of(50) {
                std::future::pending::<()>().await;
            }
            if !self.delay.is_zero() {
                tokio::time::sleep(self.delay).await;
            }
            self.answered.fetch_add(1, Relaxed);
            // A TXT string starts with its length.
            Answer::records([[&[32], TOKEN.as_bytes()].concat()], Duration::from_mins(5))
        })
    }
}

pub(crate) fn client(double: Arc<Double>, now: Timestamp) -> Client {
    Client::dns_only(double).with_clock(MemoryClock::new(now))
}

pub(crate) fn challenge(host: &str, now: Timestamp) -> Result<Challenge> {
    let provider = Provider::new("widgets.example".parse()?)?;
    Ok(Challenge::new(provider, host.parse()?, TOKEN.parse()?, now))
}

/// Standings that were verified at the start, and remember where.
pub(crate) async fn verified(numbers: Range<usize>, schedule: &Schedule) -> Result<Vec<Standing>> {
    let client = client(Arc::default(), START);
    let mut standings = Vec::new();
    for number in numbers {
        let mut standing = Standing::new(challenge(&format!("d{number}.example"), START)?);
        let report = client.recheck(&standing).await;
        let _ = standing.apply(&report, schedule, START);
        ensure!(standing.status() == Status::Verified, "the double gave no proof");
        standings.push(standing);
    }
    Ok(standings)
}

/// What a database holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Fleet {
    Small,
    Large,
    /// The small fleet, added after a million settled claims were imported.
    BesideSettled,
    /// The small fleet, all of one account.
    OneAccount,
}

impl Fleet {
    pub(crate) async fn import(self, url: &str) -> Result<()> {
        const BATCH: usize = 10_000;
        let (settled, due) = match self {
            Self::Small | Self::OneAccount => (0, 100_000),
            Self::Large => (0, 1_000_000),
            Self::BesideSettled => (1_000_000, 100_000),
        };
        let account = |number| {
            let number = if self == Self::OneAccount { 0 } else { number };
            format!("customer-{number}").parse::<AccountKey>()
        };
        let store = Store::open(url, client(Arc::default(), START)).await?;
        for first in (0..settled + due).step_by(BATCH) {
            let batch = first..first + BATCH;
            let accounts: Vec<_> = batch.clone().map(account).collect::<Result<_, _>>()?;
            let standings =
                verified(batch, &Schedule::new().with_prove_once(first < settled)).await?;
            let added = store.import_many(accounts.into_iter().zip(standings)).await?;
            ensure!(added == BATCH, "the database is not empty");
        }
        store.close().await;

        // A claim's first recheck adds its report, and doubles its row. That is not the steady state.
        let store = Store::open(url, client(Arc::default(), START + BETWEEN_RUNS)).await?;
        store.worker().with_window(4096).run_until_idle().await;
        store.close().await;
        Ok(())
    }
}
