use std::collections::HashMap;

use domainkit::{Status, Timestamp};

use crate::database::{Row, Statement};
use crate::{Error, Store};

/// The state of a store at one moment, for a dashboard or an alert. [`Store::statistics`] has an
/// example.
#[derive(Clone, Debug, PartialEq, Eq)]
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

/// One statement, so that the figures agree. Each row is a name and up to two numbers.
///
/// To count the verified claims, PostgreSQL would read nearly the whole table. They are those that
/// are left of the queue, which has a small row for every claim.
const FIGURES: &str = "
    SELECT 'all', count(*), CAST(NULL AS BIGINT) FROM domainkit_queue
    UNION ALL SELECT status, count(*), NULL FROM domainkit_claims
        WHERE status IN ('pending', 'waiting', 'grace', 'lapsed') GROUP BY status
    UNION ALL SELECT 'no-status', count(*), NULL FROM domainkit_claims WHERE status IS NULL
    UNION ALL SELECT detail, count(*), NULL FROM domainkit_claims
        WHERE detail IS NOT NULL GROUP BY detail
    UNION ALL SELECT 'set-aside', count(*), NULL FROM domainkit_claims WHERE fault IS NOT NULL
    UNION ALL SELECT 'due', count(*), min(due) FROM domainkit_queue WHERE due <= $1
    UNION ALL SELECT 'outbox', count(*), min(at) FROM domainkit_outbox
    UNION ALL SELECT 'canary', checked_at, failing_since FROM domainkit_canary";

impl Store {
    /// Counts the claims, the checks that are due and the outbox. Its time grows with the claims,
    /// so ask once a minute and not on each request.
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Status, memory::MemoryResolver};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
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
        Ok(Statistics::read(&rows))
    }
}

impl Statistics {
    fn read(rows: &[Row]) -> Self {
        let row = |name: &str| rows.iter().find(|row| row.text(0) == Some(name));
        let count =
            |name: &str| row(name).and_then(|row| row.integer(1)).unwrap_or(0).unsigned_abs();
        let time = |name, column| row(name)?.time(column);
        let counted = [Status::Pending, Status::Waiting, Status::Grace, Status::Lapsed];
        let mut claims = HashMap::from(counted.map(|status| (status, count(&status.to_string()))));
        let others = claims.values().sum::<u64>() + count("no-status");
        claims.insert(Status::Verified, count("all").saturating_sub(others));
        Self {
            claims,
            at_risk: count("at-risk"),
            settled: count("settled"),
            set_aside: count("set-aside"),
            due: count("due"),
            oldest_due: time("due", 2),
            outbox: count("outbox"),
            oldest_event: time("outbox", 2),
            canary_checked_at: time("canary", 1),
            canary_failing_since: time("canary", 2),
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
