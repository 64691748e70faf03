mod lanes;
mod shift;
mod window;

use std::convert::Infallible;
use std::panic::resume_unwind;
use std::time::Duration;

use tokio::sync::oneshot;

use crate::task::run_apart;
use crate::{Error, Store, canary};
use shift::Shift;

const MAX_CHECKS: usize = 1 << 16;
const DAY: Duration = Duration::from_hours(24);
/// Enough for one check in fifty to hang for the default 15 seconds.
const SLOW_PER_PLACE: usize = 6;

/// Rechecks the claims that are due. Any number of workers can share a database.
///
/// It rides out a failing database: it keeps its finished results, says so through `tracing`, and
/// tries again. It and each of its checks is a tokio task. Dropping a running worker ends them and
/// loses nothing: its claims come due again when their leases end. The runtime must run on for
/// that, or a transaction can stay open, so stop it with [`run_until`](Self::run_until) where you can.
///
/// ```
/// # use domainkit::{Client, memory::MemoryResolver};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let store = domainkit_store::Store::open("sqlite::memory:", client).await?;
/// let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
/// let worker = tokio::spawn(store.worker().with_window(256).run_until(stopped));
/// // When the service shuts down:
/// drop(stop);
/// worker.await??;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[must_use = "a worker does nothing until it is run"]
pub struct Worker {
    store: Store,
    window: usize,
    max_slow: Option<usize>,
    per_domain: usize,
    lease: Duration,
    poll_interval: Duration,
}

impl Worker {
    pub(crate) fn new(store: Store) -> Self {
        Self {
            store,
            window: 64,
            max_slow: None,
            per_domain: 4,
            lease: Duration::from_mins(2),
            poll_interval: Duration::from_millis(500),
        }
    }

    /// Sets how many checks run at once, slow ones aside: from 1 to 65,536, and 64 by default.
    pub fn with_window(self, checks: usize) -> Self {
        Self { window: checks.clamp(1, MAX_CHECKS), ..self }
    }

    /// Sets how many slow checks may run beside the window. A check that has taken a second gives
    /// up its place in the window, if there is room here. The default is six times the window.
    pub fn with_max_slow(self, checks: usize) -> Self {
        Self { max_slow: Some(checks.min(MAX_CHECKS * SLOW_PER_PLACE)), ..self }
    }

    /// Sets how many checks run at once for one registrable domain: at least 1, and 4 by default.
    /// One account gets all but one of them, and one host gets one.
    pub fn with_per_domain(self, checks: usize) -> Self {
        Self { per_domain: checks.clamp(1, MAX_CHECKS), ..self }
    }

    /// Sets how long a dead worker's claims wait for another: from a second to a day, and two
    /// minutes by default. A live worker renews its leases, so a check may take longer than this.
    pub fn with_lease(self, lease: Duration) -> Self {
        Self { lease: lease.clamp(Duration::from_secs(1), DAY), ..self }
    }

    /// Sets how long the worker waits when nothing is due: from a millisecond to a day, and half a
    /// second by default.
    pub fn with_poll_interval(self, interval: Duration) -> Self {
        Self { poll_interval: interval.clamp(Duration::from_millis(1), DAY), ..self }
    }

    /// Works for ever.
    ///
    /// Pick it if the worker should live as long as the process. To shut down cleanly, use
    /// [`run_until`](Self::run_until), and in a test, use [`run_until_idle`](Self::run_until_idle).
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
    /// tokio::spawn(store.worker().run());
    /// assert_eq!(store.outbox().next().await.event(), Event::Verified);
    /// # Ok(()) }
    /// ```
    pub async fn run(self) {
        // Only a stop gives a result.
        self.run_until(std::future::pending::<()>()).await.ok();
    }

    /// Works until `stop` is ready. Then it saves the finished checks, ends the others, and gives
    /// their claims back for the next worker to take at once. `stop` may itself use the store.
    ///
    /// Pick it over [`run`](Self::run) in a service that has a signal to shut down.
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
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// // This worker stops at the first event. A service would wait for its signal instead.
    /// let outbox = store.outbox();
    /// store.worker().run_until(outbox.next()).await?;
    /// assert_eq!(store.holders(claim.host()).await?.len(), 1);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database failed that last save three times. The claims come due when their leases end.
    pub async fn run_until(self, stop: impl Future) -> Result<(), Error> {
        let (running, stopped) = oneshot::channel();
        let stopping = async {
            stop.await;
            drop(running);
        };
        let working = work_apart(async {
            let store = self.store.clone();
            tokio::select! {
                never = watch_canary(&store) => match never {},
                ended = self.work_until(stopped) => ended,
            }
        });
        tokio::join!(stopping, working).1
    }

    async fn work_until(self, mut stopped: oneshot::Receiver<Infallible>) -> Result<(), Error> {
        let mut shift = Shift::new(self);
        loop {
            // A stop does not interrupt this, or claims could be leased and never given back.
            let retry = shift.exchange().await;
            tokio::select! {
                biased;
                _ = &mut stopped => break,
                () = shift.rest(retry) => {}
            }
        }
        shift.end().await
    }

    /// Works until nothing is due and every result is saved. It suits tests and scheduled jobs.
    ///
    /// A service that keeps running wants [`run_until`](Self::run_until) or [`run`](Self::run).
    ///
    /// ```
    /// # use domainkit::{Client, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// assert_eq!(store.statistics().await?.due(), 1);
    /// store.worker().run_until_idle().await;
    /// assert_eq!(store.statistics().await?.due(), 0);
    /// # Ok(()) }
    /// ```
    pub async fn run_until_idle(self) {
        // It fails only with the runtime.
        work_apart(self.work_until_idle()).await.ok();
    }

    async fn work_until_idle(self) -> Result<(), Error> {
        if let Some(canary) = self.store.canary() {
            canary.report(&self.store).await;
        }
        let mut shift = Shift::new(self);
        loop {
            let retry = shift.exchange().await;
            if shift.found_nothing() {
                return Ok(());
            }
            shift.hurry_if_empty();
            shift.rest(retry).await;
        }
    }

    fn max_slow(&self) -> usize {
        self.max_slow.unwrap_or(self.window * SLOW_PER_PLACE)
    }
}

/// A worker is often inside a transaction, where it must not wait for a caller who is busy with the
/// store.
async fn work_apart(
    work: impl Future<Output = Result<(), Error>> + Send + 'static,
) -> Result<(), Error> {
    run_apart(work).await.unwrap_or_else(|error| match error.try_into_panic() {
        Ok(panic) => resume_unwind(panic),
        Err(_) => Err(Error::Unavailable { message: "the runtime has shut down".into() }),
    })
}

async fn watch_canary(store: &Store) -> Infallible {
    let Some(canary) = store.canary() else { return std::future::pending().await };
    loop {
        canary.report(store).await;
        tokio::time::sleep(canary::INTERVAL).await;
    }
}
