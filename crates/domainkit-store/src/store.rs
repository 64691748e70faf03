mod add;
#[cfg(feature = "sqlx-0_9")]
mod add_in;
mod amend;
mod check;
mod prune;
mod read;
mod remove;
mod set_aside;

use std::time::Duration;
use std::{fmt, sync::Arc};

use domainkit::{Challenge, Client, Schedule};

use crate::canary::Canary;
use crate::database::{self, Database};
use crate::{Connections, Error, Outbox, Worker, schema};

/// Claims to hosts, in a database. Clones share its connections.
///
/// [`open`](Self::open) it, run its [`worker`](Self::worker), and [`add`](Self::add) a claim for
/// each customer who asks. Read the [`outbox`](Self::outbox) to hear of changes, and ask for a
/// host's [`holders`](Self::holders) before you act for it.
///
/// ```
/// # use domainkit::{Client, Provider};
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit_store::Store;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let dns = MemoryResolver::new();
/// # let client = Client::dns_only(dns.clone());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// let store = Store::open("sqlite::memory:", client.clone()).await?;
/// let claim = store.add(&"ada".parse()?, challenge).await?;
///
/// // The customer follows the first instruction, and the worker finds the proof.
/// let instructions = client.policy().instructions(claim.standing().challenge())?;
/// dns.publish(instructions[0].record().unwrap().zone_text())?;
/// store.worker().run_until_idle().await;
/// assert_eq!(store.holders(claim.host()).await?[0].account().as_str(), "ada");
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Store {
    database: Arc<dyn Database>,
    client: Client,
    schedule: Schedule,
    cooldown: Duration,
    canary: Option<Arc<Canary>>,
}

impl Store {
    /// Connects, and creates or migrates the tables. Any number of processes may do so at once.
    ///
    /// The URL is like `sqlite:domains.sqlite?mode=rwc`, `sqlite::memory:` or
    /// `postgres://user:password@host/database`. The client makes the checks and gives all dates.
    /// To set a timeout or a pool size, or to share a pool, use [`open_with`](Self::open_with).
    ///
    /// Nothing is rechecked until you run a [`worker`](Self::worker).
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::{Error, Store};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// store.close().await;
    ///
    /// let refused = Store::open("mysql://localhost/domains", client).await;
    /// assert!(matches!(refused, Err(Error::BadUrl { .. })));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The URL is bad, the database fails, or a later release has migrated it.
    pub async fn open(url: &str, client: Client) -> Result<Self, Error> {
        Self::open_with(Connections::to(url), client).await
    }

    /// Does as [`open`](Self::open) does, with the given [`Connections`], which has an example.
    ///
    /// Pick it to set a timeout or a pool size, or to share your own pool. If a URL is enough, use
    /// `open`.
    ///
    /// # Errors
    /// As for `open`, or a pool size was set for a pool of the service's own.
    pub async fn open_with(connections: Connections, client: Client) -> Result<Self, Error> {
        let database = database::connect(connections).await?;
        if let Err(error) = schema::prepare(&*database, &client).await {
            database.close().await;
            return Err(error);
        }
        Ok(Self {
            database,
            client,
            schedule: Schedule::new(),
            cooldown: Duration::from_secs(30),
            canary: None,
        })
    }

    /// Sets when claims are rechecked, and how long they survive without their proof. It is not
    /// stored, so give every process the same.
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Schedule};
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
    /// let store = store.with_schedule(Schedule::new().with_prove_once(true));
    /// let id = store.add(&"ada".parse()?, challenge).await?.id();
    /// // The proof is there, so this check is the claim's last.
    /// assert!(store.check_now(id).await?.standing().is_settled());
    /// # Ok(()) }
    /// ```
    #[must_use]
    pub fn with_schedule(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// Sets the least time between calls of [`check_now`](Self::check_now) for one claim. The
    /// default is 30 seconds.
    #[must_use]
    pub fn with_cooldown(self, cooldown: Duration) -> Self {
        Self { cooldown, ..self }
    }

    /// Sets a challenge whose proof you keep on a domain of your own. It never expires here.
    ///
    /// While it does not verify, the fault is probably yours. Workers and
    /// [`check_now`](Self::check_now) then still take proofs, but warn nobody and take nothing
    /// away. Workers log an error each minute, and [`statistics`](Self::statistics) shows it. The
    /// canary is not stored, so give it to every process.
    ///
    /// ```
    /// # use domainkit::{Challenge, Client, Provider, memory::MemoryResolver};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let store = domainkit_store::Store::open("sqlite::memory:", client.clone()).await?;
    /// let (host, token) = ("canary.example".parse()?, "k7qm2vx9pl4tr8wz".parse()?);
    /// let store = store.with_canary(Challenge::new(provider, host, token, client.now()));
    /// store.worker().run_until_idle().await;
    /// // Its record has not been published yet.
    /// assert!(store.statistics().await?.canary_failing_since().is_some());
    /// # Ok(()) }
    /// ```
    #[must_use]
    pub fn with_canary(self, challenge: Challenge) -> Self {
        Self { canary: Some(Arc::new(Canary::new(challenge))), ..self }
    }

    /// The client, which also issues challenges.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// The schedule, for [`Standing::import`](domainkit::Standing::import).
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// A worker that rechecks these claims once it is run.
    pub fn worker(&self) -> Worker {
        Worker::new(self.clone())
    }

    /// The events that have not been acknowledged.
    pub fn outbox(&self) -> Outbox {
        Outbox::new(self.clone())
    }

    /// Closes the connections, for every clone. Stop the workers and the outbox's readers first.
    ///
    /// It waits no longer than the timeout, and leaves a pool of the service's own open.
    pub async fn close(self) {
        self.database.close().await;
    }

    pub(crate) fn canary(&self) -> Option<&Arc<Canary>> {
        self.canary.as_ref()
    }

    pub(crate) fn database(&self) -> &dyn Database {
        &*self.database
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store")
            .field("database", &self.database.dialect())
            .field("schedule", &self.schedule)
            .field("cooldown", &self.cooldown)
            .finish_non_exhaustive()
    }
}
