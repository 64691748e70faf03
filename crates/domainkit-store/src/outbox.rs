use std::time::Duration;

use domainkit::{Event, Host, Timestamp};
use serde::{Deserialize, Serialize};
use tokio::time::sleep;

use crate::backoff::Backoff;
use crate::database::{Row, Statement, readable};
use crate::ledger::batch_of;
use crate::{AccountKey, ClaimId, Error, EventId, Store, stored};

const POLL_INTERVAL: Duration = Duration::from_millis(250);
const MAX_LIMIT: usize = 1000;
/// An event that is hidden for longer than this, and than our own lease, was dated by a wrong clock.
const LONGEST_HIDDEN: Duration = Duration::from_hours(24);

/// An event, with all that is needed to tell the customer, even if the claim has been removed.
///
/// It is serde data with the fields `id`, `claim`, `account`, `host`, `event` and `at`, so it can
/// go into a job queue as it is.
///
/// It may be old by the time that you read it, so ask for its host's [`holders`](Store::holders)
/// before you act. Then [`acknowledge`](Outbox::acknowledge) it.
///
/// ```
/// # use domainkit::{Client, Event, Provider};
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit_store::Store;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let dns = MemoryResolver::new();
/// # let client = Client::dns_only(dns.clone());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
/// # let store = Store::open("sqlite::memory:", client.clone()).await?;
/// # let claim = store.add(&"ada".parse()?, challenge).await?;
/// # store.check_now(claim.id()).await?;
/// let change = store.outbox().next().await;
/// assert_eq!((change.account().as_str(), change.event()), ("ada", Event::Verified));
/// assert_eq!(store.holders(change.host()).await?[0].claim_id(), change.claim_id());
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change {
    id: EventId,
    claim: ClaimId,
    account: AccountKey,
    host: Host,
    event: Event,
    at: Timestamp,
}

impl Change {
    const COLUMNS: &str = "id, claim, account, host, event, at";

    fn read(row: &Row) -> Option<Self> {
        Some(Self {
            id: EventId::new(row.integer(0)?),
            claim: ClaimId::new(row.integer(1)?),
            account: row.parse(2)?,
            host: row.parse(3)?,
            event: stored::named(row.text(4)?)?,
            at: row.time(5)?,
        })
    }

    /// The id to acknowledge. It is the same each time that this event is delivered.
    pub fn id(&self) -> EventId {
        self.id
    }

    /// The claim that changed.
    pub fn claim_id(&self) -> ClaimId {
        self.claim
    }

    /// The claim's account.
    pub fn account(&self) -> &AccountKey {
        &self.account
    }

    /// The claim's host.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// What happened.
    pub fn event(&self) -> Event {
        self.event
    }

    /// When the check that caused it began, or the service made the change.
    pub fn at(&self) -> Timestamp {
        self.at
    }
}

/// Delivers each event at least once, until it is acknowledged.
///
/// Any number of tasks and processes may read it, and share the events. A delivered event is hidden
/// for the [lease](Self::with_lease), and then delivered again. A claim's next event is held back
/// until the one before it is acknowledged.
///
/// ```
/// # use std::time::Duration;
/// # use domainkit::{Client, Provider};
/// # use domainkit::memory::{MemoryClock, MemoryResolver};
/// # use domainkit_store::Store;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let (dns, clock) = (MemoryResolver::new(), MemoryClock::new(domainkit::now()));
/// # let client = Client::dns_only(dns.clone()).with_clock(clock.clone());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
/// # let store = Store::open("sqlite::memory:", client.clone()).await?;
/// # let claim = store.add(&"ada".parse()?, challenge).await?;
/// # store.check_now(claim.id()).await?;
/// let outbox = store.outbox();
/// let change = outbox.next().await;
///
/// // The reader fails before it acknowledges the event, so that comes again.
/// clock.advance(Duration::from_mins(2));
/// assert_eq!(outbox.next().await, change);
///
/// outbox.acknowledge([change.id()]).await?;
/// assert_eq!(store.statistics().await?.outbox(), 0);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Outbox {
    store: Store,
    lease: Duration,
}

impl Outbox {
    pub(crate) fn new(store: Store) -> Self {
        Self { store, lease: Duration::from_mins(1) }
    }

    /// Sets how long a reader has to acknowledge an event. The default is a minute.
    #[must_use]
    pub fn with_lease(self, lease: Duration) -> Self {
        Self { lease, ..self }
    }

    /// Waits for an event. If the database fails, it says so through `tracing` and tries again.
    ///
    /// Dropping the future loses nothing, but can delay an event by one lease.
    ///
    /// Pick it for a task that does nothing else, and [`take`](Self::take) for a batch or a
    /// scheduled job. Act on the event, and then [`acknowledge`](Self::acknowledge) it. [`Outbox`]
    /// has an example.
    pub async fn next(&self) -> Change {
        let mut backoff = Backoff::default();
        loop {
            match self.take(1).await {
                Ok(mut changes) => {
                    backoff.succeed();
                    match changes.pop() {
                        Some(change) => return change,
                        None => sleep(POLL_INTERVAL).await,
                    }
                }
                Err(error) => {
                    tracing::warn!(%error, "the outbox will try again");
                    sleep(backoff.fail()).await;
                }
            }
        }
    }

    /// Takes the events that are ready, without waiting, and at most one for each claim. The limit
    /// is held to 1,000.
    ///
    /// Pick it for a batch or a scheduled job. To wait for an event, use [`next`](Self::next). Act
    /// on the events, and then [`acknowledge`](Self::acknowledge) them.
    ///
    /// ```
    /// # use domainkit::{Client, Event, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// use domainkit_store::Change;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let dns = MemoryResolver::new();
    /// # let client = Client::dns_only(dns.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// # store.check_now(claim.id()).await?;
    ///
    /// let outbox = store.outbox();
    /// let changes = outbox.take(100).await?;
    /// assert_eq!(changes[0].event(), Event::Verified);
    /// outbox.acknowledge(changes.iter().map(Change::id)).await?;
    /// assert!(outbox.take(100).await?.is_empty());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn take(&self, limit: usize) -> Result<Vec<Change>, Error> {
        let database = self.store.database();
        let now = self.store.client().now();
        // No reader keeps a position, so an id that commits after a greater one is still found.
        let take = Statement::new(format!(
            "WITH ready AS MATERIALIZED (
                 SELECT id FROM domainkit_outbox AS candidate
                 WHERE due <= $1
                   AND id = (SELECT min(id) FROM domainkit_outbox WHERE claim = candidate.claim)
                 ORDER BY due, id LIMIT $2 {})
             UPDATE domainkit_outbox SET due = $3 WHERE id IN (SELECT id FROM ready) RETURNING {}",
            database.dialect().skip_locked(),
            Change::COLUMNS,
        ));
        let take = take.time(now).count(limit.min(MAX_LIMIT)).time(now + self.lease);
        let horizon = now + self.lease.max(LONGEST_HIDDEN) + stored::CLOCK_SKEW;
        let repair =
            Statement::new("UPDATE domainkit_outbox SET due = $1 WHERE due > $2 RETURNING id");
        let mut transaction = database.begin().await?;
        let events = transaction.run(repair.time(now).time(horizon)).await?.len();
        let rows = transaction.run(take).await?;
        transaction.commit().await?;
        if events > 0 {
            tracing::warn!(
                events,
                "brought forward events in the future: some clock is or was wrong"
            );
        }
        let mut changes = readable(&rows, "domainkit_outbox", Change::read);
        changes.sort_by_key(Change::id);
        Ok(changes)
    }

    /// Takes events out of the outbox for good. They stay in their claims'
    /// [`history`](Store::history). Acknowledging one twice does no harm.
    ///
    /// # Errors
    /// The database fails. The events may then be delivered again.
    pub async fn acknowledge(&self, ids: impl IntoIterator<Item = EventId>) -> Result<(), Error> {
        let rows = batch_of(ids);
        let database = self.store.database();
        let delete = format!(
            "DELETE FROM domainkit_outbox WHERE id IN (SELECT batch.id FROM {})",
            database.dialect().batch("id BIGINT"),
        );
        let mut transaction = database.begin().await?;
        transaction.run(Statement::new(delete).rows(&rows)?).await?;
        transaction.commit().await
    }
}
