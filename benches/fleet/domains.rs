//! The domains, and the resolver double that serves them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use anyhow::{Result, ensure};
use domainkit::dns::{Answer, Question};
use domainkit::memory::MemoryClock;
use domainkit::{
    BoxFuture, Challenge, Client, Provider, Resolver, Schedule, Standing, Status, Timestamp,
};
use domainkit_store::{AccountKey, Store};

pub(crate) const START: Timestamp = Timestamp::from_unix_millis(1_800_000_000_000);
const TOKEN: &str = "z32nzxap7re6l7bo7yef4sbw4e5djmke";

/// Has the token at every name, and keeps nothing for a domain.
#[derive(Default)]
pub(crate) struct Double {
    pub(crate) delay: Duration,
    /// Whether one domain in fifty never answers.
    pub(crate) hanging: bool,
    pub(crate) answered: AtomicU32,
}

impl Resolver for Double {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async {
            let mut domain = DefaultHasher::new();
            question.name().labels().nth(1).hash(&mut domain);
            if self.hanging && domain.finish().is_multiple_of(50) {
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

/// Standings that were verified at the start, and remember where.
pub(crate) async fn verified(numbers: Range<usize>) -> Result<Vec<Standing>> {
    let client = client(Arc::default(), START);
    let provider = Provider::new("widgets.example".parse()?)?;
    let mut standings = Vec::new();
    for number in numbers {
        let host = format!("d{number}.example").parse()?;
        let mut standing =
            Standing::new(Challenge::new(provider.clone(), host, TOKEN.parse()?, START));
        let report = client.recheck(&standing).await;
        let _ = standing.apply(&report, &Schedule::new(), START);
        ensure!(standing.status() == Status::Verified, "the double gave no proof");
        standings.push(standing);
    }
    Ok(standings)
}

pub(crate) async fn import(url: &str, numbers: Range<usize>) -> Result<()> {
    const BATCH: usize = 10_000;
    let store = Store::open(url, client(Arc::default(), START)).await?;
    for first in numbers.clone().step_by(BATCH) {
        let batch = first..numbers.end.min(first + BATCH);
        let account = |number| format!("customer-{number}").parse::<AccountKey>();
        let accounts: Vec<_> = batch.clone().map(account).collect::<Result<_, _>>()?;
        let claims = accounts.into_iter().zip(verified(batch.clone()).await?);
        ensure!(store.import_many(claims).await? == batch.len(), "the database is not empty");
    }
    store.close().await;
    Ok(())
}
