use std::pin::pin;
use std::time::{Duration, Instant, SystemTime};

use domainkit_types::Timestamp;
use futures_util::future::{Either, select};

/// Timers add this to an `Instant`, which must not overflow.
const LONGEST_WAIT: Duration = Duration::from_hours(24 * 365);

/// The system's time, as the engines take it. If you have a client, prefer
/// [`Client::now`](crate::Client::now), which follows a clock that a test has set.
pub fn now() -> Timestamp {
    SystemTime::now().into()
}

/// Tells a [`Client`](crate::Client) the date, in place of the system. Tests use
/// [`MemoryClock`](crate::memory::MemoryClock).
///
/// It dates challenges, reports and results. Timeouts and DNSSEC signatures go by real time.
///
/// ```
/// # use domainkit::{Client, Clock, Provider, Timestamp};
/// # use domainkit::memory::MemoryResolver;
/// struct Frozen(Timestamp);
///
/// impl Clock for Frozen {
///     fn now(&self) -> Timestamp {
///         self.0
///     }
/// }
///
/// let date = Timestamp::from_unix_millis(1_800_000_000_000);
/// let client = Client::dns_only(MemoryResolver::new()).with_clock(Frozen(date));
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// assert_eq!(client.issue(&provider, "shop.example".parse()?)?.issued_at(), date);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Clock: Send + Sync + 'static {
    /// The present time.
    fn now(&self) -> Timestamp;
}

/// The time during one operation. Setting the clock does not move its deadline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopwatch {
    started: Timestamp,
    instant: Instant,
}

impl Stopwatch {
    pub(crate) fn start(now: Timestamp) -> Self {
        Self { started: now, instant: Instant::now() }
    }

    pub(crate) fn started(self) -> Timestamp {
        self.started
    }

    pub(crate) fn elapsed(self) -> Duration {
        self.instant.elapsed()
    }

    pub(crate) fn now(self) -> Timestamp {
        self.started + self.elapsed()
    }
}

/// When an adapter must end. It goes by tokio's clock, which a test can pause.
#[cfg(any(feature = "resolver", feature = "fetcher-no-provider"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Deadline(tokio::time::Instant);

#[cfg(any(feature = "resolver", feature = "fetcher-no-provider"))]
impl Deadline {
    pub(crate) fn after(timeout: Duration) -> Self {
        Self(tokio::time::Instant::now() + timeout.min(LONGEST_WAIT))
    }

    /// A moment before a caller who waits this long gives up, which leaves time to tell it why.
    pub(crate) fn just_within(timeout: Duration) -> Self {
        Self::after(timeout - Duration::from_millis(10).min(timeout / 10))
    }

    pub(crate) fn instant(self) -> tokio::time::Instant {
        self.0
    }

    #[cfg(feature = "resolver")]
    pub(crate) fn time_left(self) -> Duration {
        self.0.saturating_duration_since(tokio::time::Instant::now())
    }
}

/// Gives `None` if `future` takes longer than `limit`.
pub(crate) async fn within<T>(
    limit: Duration,
    future: impl Future<Output = T> + Unpin,
) -> Option<T> {
    // An answer that is ready at once never starts the timer.
    match select(future, pin!(sleep(limit.min(LONGEST_WAIT)))).await {
        Either::Left((output, _)) => Some(output),
        Either::Right(_) => None,
    }
}

async fn sleep(duration: Duration) {
    #[cfg(any(feature = "resolver", feature = "fetcher-no-provider", feature = "blocking"))]
    if tokio::runtime::Handle::try_current().is_ok() {
        return tokio::time::sleep(duration).await;
    }
    futures_timer::Delay::new(duration).await;
}
