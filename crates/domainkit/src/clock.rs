use std::pin::pin;
use std::time::{Duration, Instant, SystemTime};

use domainkit_types::Timestamp;
use futures_util::future::{Either, select};

/// Timers add this to an `Instant`, which must not overflow.
const LONGEST_WAIT: Duration = Duration::from_hours(24 * 365);

/// The system's time, as the engines take it.
pub fn now() -> Timestamp {
    SystemTime::now().into()
}

/// The time during one operation. Setting the system's clock does not move its deadline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub(crate) started: Timestamp,
    instant: Instant,
}

impl Clock {
    pub(crate) fn start() -> Self {
        Self { started: now(), instant: Instant::now() }
    }

    pub(crate) fn now(&self) -> Timestamp {
        self.started + self.instant.elapsed()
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
    #[cfg(any(feature = "resolver", feature = "fetcher"))]
    if tokio::runtime::Handle::try_current().is_ok() {
        return tokio::time::sleep(duration).await;
    }
    futures_timer::Delay::new(duration).await;
}
