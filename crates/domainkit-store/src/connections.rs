use std::fmt;
use std::time::Duration;

const TIMEOUT: Duration = Duration::from_secs(30);
/// PostgreSQL takes 0 ms for no limit at all.
const MIN_TIMEOUT: Duration = Duration::from_millis(1);
const MAX_TIMEOUT: Duration = Duration::from_hours(24);
/// A pool allocates all its slots at once.
const MAX_POOL_SIZE: u32 = 10_000;

/// How a store reaches its database. Pass it to [`Store::open_with`](crate::Store::open_with).
///
/// With the feature `sqlx-0_9`, `Connections::from` takes the service's own `PgPool` or
/// `SqlitePool` in place of a URL.
///
/// ```
/// # use std::time::Duration;
/// # use domainkit::{Client, memory::MemoryResolver};
/// use domainkit_store::{Connections, Store};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let url = "sqlite::memory:";
///
/// let connections = Connections::to(url).with_pool_size(3).with_timeout(Duration::from_secs(10));
/// let store = Store::open_with(connections, client).await?;
/// # store.close().await;
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Connections {
    pub(crate) source: Source,
    pub(crate) pool_size: Option<u32>,
    pub(crate) timeout: Duration,
}

#[derive(Clone)]
pub(crate) enum Source {
    Url(String),
    #[cfg(feature = "sqlx-0_9")]
    Service(crate::database::SharePool),
}

impl Connections {
    /// Connections of the store's own, to a URL as for [`Store::open`](crate::Store::open).
    pub fn to(url: impl Into<String>) -> Self {
        Self::new(Source::Url(url.into()))
    }

    pub(crate) fn new(source: Source) -> Self {
        Self { source, pool_size: None, timeout: TIMEOUT }
    }

    /// Sets the most connections that are open at once, held to between 1 and 10,000.
    ///
    /// The default on PostgreSQL is 10. A SQLite file has this many readers, 4 by default, beside
    /// its one writer, and a database in memory has just the writer. The service's own pool has a
    /// size already, so opening it with another gives
    /// [`Error::UnsuitablePool`](crate::Error::UnsuitablePool).
    #[must_use]
    pub fn with_pool_size(self, size: u32) -> Self {
        Self { pool_size: Some(size.clamp(1, MAX_POOL_SIZE)), ..self }
    }

    /// Sets how long a read or a transaction may take, with its wait for a connection, before it
    /// gives [`Error::Unavailable`](crate::Error::Unavailable).
    ///
    /// The default is 30 seconds, and it is held to between a millisecond and a day. A migration
    /// that has begun gets at least 30 minutes.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.clamp(MIN_TIMEOUT, MAX_TIMEOUT), ..self }
    }
}

impl fmt::Debug for Connections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connections")
            .field("pool_size", &self.pool_size)
            .field("timeout", &self.timeout)
            .finish_non_exhaustive()
    }
}
