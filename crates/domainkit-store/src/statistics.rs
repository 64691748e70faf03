use std::collections::HashMap;

use domainkit::{Status, Timestamp};

use crate::database::{Row, Statement};
use crate::{Error, Store, stored};

/// The state of a store at one moment, for a dashboard or an alert.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    claims: HashMap<Status, u64>,
    at_risk: u64,
    settled: u64,
    set_aside: u64,
    due: u64,
    oldest_due: Option<Timestamp>,
    outbox: u64,
    oldest_event: Option<Timestamp>,
    canary_checked_at: Option<Timestamp>,
    canary_failing_since: Option<Timestamp>,
}

/// One statement, so that the figures agree. Each row is a name, a detail and up to two numbers.
const FIGURES: &str = "
    SELECT status, detail, count(*), CAST(NULL AS BIGINT) FROM domainkit_claims GROUP BY status, detail
    UNION ALL SELECT 'set-aside', NULL, count(*), NULL FROM domainkit_claims WHERE fault IS NOT NULL
    UNION ALL SELECT 'due', NULL, count(*), min(due) FROM domainkit_queue WHERE due <= $1
    UNION ALL SELECT 'outbox', NULL, count(*), min(at) FROM domainkit_outbox
    UNION ALL SELECT 'canary', NULL, checked_at, failing_since FROM domainkit_canary";

impl Store {
    /// Counts the claims, the checks that are due and the outbox. It reads an index of all claims,
    /// so ask once a minute and not on each request.
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Status, memory::MemoryResolver};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let challenge = client.issue(&Provider::new("widgets.example".parse()?)?, "shop.example".parse()?)?;
    /// # let store = domainkit_store::Store::open("sqlite::memory:", client).await?;
    /// store.add(&"customer-17".parse()?, challenge).await?;
    /// let statistics = store.statistics().await?;
    /// assert_eq!((statistics.claims(Status::Pending), statistics.due()), (1, 1));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn statistics(&self) -> Result<Statistics, Error> {
        let rows = self.database().read(Statement::new(FIGURES).time(self.client().now())).await?;
        let mut statistics = Statistics::default();
        for row in &rows {
            statistics.take_in(row);
        }
        Ok(statistics)
    }
}

impl Statistics {
    fn take_in(&mut self, row: &Row) {
        let count = row.integer(2).unwrap_or(0).unsigned_abs();
        match row.text(0).unwrap_or_default() {
            "set-aside" => self.set_aside = count,
            "due" => (self.due, self.oldest_due) = (count, row.time(3)),
            "outbox" => (self.outbox, self.oldest_event) = (count, row.time(3)),
            "canary" => {
                self.canary_checked_at = row.time(2);
                self.canary_failing_since = row.time(3);
            }
            status => {
                if let Some(status) = stored::named(status) {
                    *self.claims.entry(status).or_default() += count;
                }
                match row.text(1) {
                    Some("at-risk") => self.at_risk += count,
                    Some("settled") => self.settled += count,
                    _ => {}
                }
            }
        }
    }

    /// How many claims have this status.
    pub fn claims(&self, status: Status) -> u64 {
        self.claims.get(&status).copied().unwrap_or(0)
    }

    /// How many of the verified claims are at risk.
    pub fn at_risk(&self) -> u64 {
        self.at_risk
    }

    /// How many of the verified claims are settled.
    pub fn settled(&self) -> u64 {
        self.settled
    }

    /// How many claims are set aside. They also count under their last status.
    pub fn set_aside(&self) -> u64 {
        self.set_aside
    }

    /// How many claims are due, and not taken by a worker.
    pub fn due(&self) -> u64 {
        self.due
    }

    /// When the first of those came due. If that is long ago, the workers are behind or gone.
    pub fn oldest_due(&self) -> Option<Timestamp> {
        self.oldest_due
    }

    /// How many events have not been acknowledged.
    pub fn outbox(&self) -> u64 {
        self.outbox
    }

    /// The date of the oldest of those.
    pub fn oldest_event(&self) -> Option<Timestamp> {
        self.oldest_event
    }

    /// When a worker last checked its [canary](Store::with_canary), if any ever has.
    pub fn canary_checked_at(&self) -> Option<Timestamp> {
        self.canary_checked_at
    }

    /// Since when the canary has not verified, if it failed that last check.
    pub fn canary_failing_since(&self) -> Option<Timestamp> {
        self.canary_failing_since
    }
}
