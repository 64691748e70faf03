//! SQLite runs each connection on a thread, which finishes a dropped call and then rolls back. So a
//! connection is never closed for being late, which would lose a database in memory.

use std::num::NonZeroU32;
use std::time::Duration;

use domainkit::BoxFuture;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};
use sqlx::{ConnectOptions, Sqlite, SqlitePool};

use super::deadline::{self, Deadline};
use super::driver::{self, Driver, failure};
use super::{Database, Dialect, Owner, Reply, Row, Statement, Transaction, bad_url};
use crate::{Connections, Error};

const READERS: u32 = 4;
/// Nothing interrupts a connection that waits for another process's lock.
const WAIT_FOR_LOCK: Duration = Duration::from_secs(5);
const EXPECTED: &str = "`sqlite:PATH`, with valid values for mode, cache, vfs or max_page_count";

pub(super) struct SqliteDatabase {
    /// Ours has one connection, so that writers queue in turn here and do not poll for the lock.
    writer: SqlitePool,
    readers: SqlitePool,
    owner: Owner,
    timeout: Duration,
}

impl SqliteDatabase {
    pub(super) fn new(url: &str, connections: &Connections) -> Result<Self, Error> {
        let timeout = connections.timeout;
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let options = parse(path, query)?.busy_timeout(WAIT_FOR_LOCK.min(timeout));
        let pool = || SqlitePoolOptions::new().acquire_timeout(timeout);

        // A database in memory lives only as long as its connection.
        let writer = pool()
            .max_connections(1)
            .idle_timeout(None)
            .max_lifetime(None)
            .test_before_acquire(false)
            .connect_lazy_with(options.clone());
        let is_private = path.ends_with(":memory:")
            || query.split('&').any(|pair| pair == "mode=memory")
            || options.get_filename().as_os_str().is_empty();
        let readers = if is_private {
            writer.clone()
        } else {
            let size = connections.pool_size.unwrap_or(READERS);
            pool().max_connections(size).connect_lazy_with(options)
        };
        Ok(Self { writer, readers, owner: Owner::Store, timeout })
    }

    #[cfg(feature = "sqlx-0_9")]
    pub(super) fn share(pool: SqlitePool, timeout: Duration) -> Self {
        Self { writer: pool.clone(), readers: pool, owner: Owner::Service, timeout }
    }

    /// The service's pool may ping a connection first, and closes it if that is dropped. So a task
    /// sees it through.
    async fn acquire<T: Send + 'static>(
        &self,
        acquiring: impl Future<Output = sqlx::Result<T>> + Send + 'static,
    ) -> Result<T, Error> {
        let acquired = match self.owner {
            Owner::Store => acquiring.await,
            Owner::Service => {
                tokio::spawn(acquiring).await.unwrap_or(Err(sqlx::Error::WorkerCrashed))
            }
        };
        acquired.map_err(failure::<Sqlite>)
    }

    async fn run(&self, pool: &SqlitePool, statement: Statement) -> Result<Vec<Row>, Error> {
        let running = async {
            let mut connection = self.acquire(pool.acquire()).await?;
            driver::run(&mut *connection, statement).await.map_err(failure::<Sqlite>)
        };
        Deadline::after(self.timeout).limit(running).await
    }

    async fn begin_for(&self, span: Duration) -> Result<Box<dyn Transaction>, Error> {
        let deadline = Deadline::after(span);
        let writer = self.writer.clone();
        // A transaction that began by reading could not wait for the write lock.
        let beginning = self.acquire(async move { writer.begin_with("BEGIN IMMEDIATE").await });
        let transaction = Deadline::after(self.timeout).limit(beginning).await?;
        Ok(deadline.govern(Box::new(transaction)))
    }
}

fn parse(path: &str, query: &str) -> Result<SqliteConnectOptions, Error> {
    let mut cap = None;
    let mut others = Vec::new();
    for pair in query.split('&') {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        let refused = || bad_url::parameter(EXPECTED, name, query);
        if name == "max_page_count" {
            cap = Some(value.parse::<NonZeroU32>().map_err(|_| refused())?);
        } else {
            format!("sqlite:?{pair}").parse::<SqliteConnectOptions>().map_err(|_| refused())?;
            others.push(pair);
        }
    }
    let options = format!("{path}?{}", others.join("&")).parse::<SqliteConnectOptions>();
    let options = options.map_err(|_| bad_url::whole(EXPECTED))?.disable_statement_logging();
    Ok(match cap {
        Some(pages) => options.pragma("max_page_count", pages.to_string()),
        None => options,
    })
}

impl Database for SqliteDatabase {
    fn dialect(&self) -> Dialect {
        Dialect::Sqlite
    }

    #[cfg(feature = "sqlx-0_9")]
    fn timeout(&self) -> Duration {
        self.timeout
    }

    fn read(&self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(self.run(&self.readers, statement))
    }

    fn begin(&self) -> Reply<'_, Box<dyn Transaction>> {
        Box::pin(self.begin_for(self.timeout))
    }

    fn begin_long(&self) -> Reply<'_, Box<dyn Transaction>> {
        Box::pin(self.begin_for(deadline::long(self.timeout)))
    }

    fn settle(&self) -> Reply<'_, ()> {
        Box::pin(async {
            if self.owner == Owner::Store {
                self.run(&self.writer, Statement::new("PRAGMA journal_mode = WAL")).await?;
            }
            Ok(())
        })
    }

    fn close(&self) -> BoxFuture<'_, ()> {
        Box::pin(async {
            if self.owner == Owner::Store {
                // sqlx refuses new calls from here on, even if the wait for these is cut short.
                let (readers, writer) = (self.readers.close(), self.writer.close());
                let closing = async {
                    readers.await;
                    writer.await;
                };
                tokio::time::timeout(self.timeout, closing).await.ok();
            }
        })
    }
}

impl Transaction for sqlx::Transaction<'static, Sqlite> {
    fn run(&mut self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(async { driver::run(&mut **self, statement).await.map_err(failure::<Sqlite>) })
    }

    fn run_script(&mut self, script: String) -> Reply<'_, ()> {
        Box::pin(async { driver::run_script(&mut **self, script).await.map_err(failure::<Sqlite>) })
    }

    fn commit(self: Box<Self>) -> Reply<'static, ()> {
        Box::pin(async { sqlx::Transaction::commit(*self).await.map_err(failure::<Sqlite>) })
    }
}

impl Driver for Sqlite {
    const KEEPS_STATEMENTS: bool = true;

    fn classify(code: &str, message: String) -> Error {
        const BUSY: u32 = 5;
        const LOCKED: u32 = 6;
        const FULL: u32 = 13;
        const CONSTRAINT_PRIMARYKEY: u32 = 1555;
        const CONSTRAINT_UNIQUE: u32 = 2067;
        // The low byte of an extended result code is the primary one.
        match code.parse().map(|code: u32| (code & 0xff, code)) {
            Ok((BUSY | LOCKED, _) | (_, CONSTRAINT_PRIMARYKEY | CONSTRAINT_UNIQUE)) => {
                Error::Unavailable { message }
            }
            Ok((FULL, _)) => Error::Full { message },
            _ => Error::Database { message },
        }
    }
}
