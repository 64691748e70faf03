//! Everything runs in a transaction and leaves nothing in the session, since a pooler such as
//! pgbouncer may give each transaction, and each message outside one, to another server connection.

mod begin;
mod pool;
mod tls;
mod transaction;
mod url;

use std::time::Duration;

use domainkit::BoxFuture;
use sqlx::Postgres;
use sqlx::postgres::PgPoolOptions;

use super::deadline::{self, Deadline};
use super::driver::Driver;
use super::{Database, Dialect, Owner, Reply, Row, Statement, Transaction};
use crate::{Connections, Error};
use pool::Pool;

const POOL_SIZE: u32 = 10;
const READ_ONLY: &str = "25006";

pub(super) struct PostgresDatabase {
    pool: Pool,
    owner: Owner,
    timeout: Duration,
}

impl PostgresDatabase {
    pub(super) async fn connect(url: &str, connections: &Connections) -> Result<Self, Error> {
        let timeout = connections.timeout;
        let (options, tls) = url::parse(url)?;
        // The pool would hide a refused connection behind its own timeout.
        let options = Deadline::after(timeout).limit(tls.negotiate(options)).await?;
        let pool = PgPoolOptions::new()
            .max_connections(connections.pool_size.unwrap_or(POOL_SIZE))
            .acquire_timeout(timeout)
            // BEGIN is the test.
            .test_before_acquire(false)
            .connect_lazy_with(options);
        Ok(Self { pool: Pool::new(pool, timeout), owner: Owner::Store, timeout })
    }

    #[cfg(feature = "sqlx-0_9")]
    pub(super) fn share(pool: sqlx::PgPool, timeout: Duration) -> Self {
        Self { pool: Pool::new(pool, timeout), owner: Owner::Service, timeout }
    }

    async fn begin_with(
        &self,
        script: String,
        span: Duration,
    ) -> Result<Box<dyn Transaction>, Error> {
        let deadline = Deadline::after(span);
        let beginning = transaction::begin(&self.pool, script);
        let transaction = Deadline::after(self.timeout).limit(beginning).await?;
        Ok(deadline.govern(Box::new(transaction)))
    }
}

impl Database for PostgresDatabase {
    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    #[cfg(feature = "sqlx-0_9")]
    fn timeout(&self) -> Duration {
        self.timeout
    }

    fn read(&self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(async {
            let mut transaction = self.begin_with(begin::read(self.timeout), self.timeout).await?;
            let rows = transaction.run(statement).await?;
            transaction.commit().await?;
            Ok(rows)
        })
    }

    fn begin(&self) -> Reply<'_, Box<dyn Transaction>> {
        Box::pin(self.begin_with(begin::write(self.timeout, self.timeout), self.timeout))
    }

    fn begin_long(&self) -> Reply<'_, Box<dyn Transaction>> {
        let span = deadline::long(self.timeout);
        Box::pin(self.begin_with(begin::write(span, self.timeout), span))
    }

    fn close(&self) -> BoxFuture<'_, ()> {
        Box::pin(async {
            if self.owner == Owner::Store {
                tokio::time::timeout(self.timeout, self.pool.close()).await.ok();
            }
        })
    }
}

impl Driver for Postgres {
    /// sqlx numbers each connection's statements from 1. Behind a pooler, which cannot be detected,
    /// one connection's number would run another's statement.
    const KEEPS_STATEMENTS: bool = false;

    fn classify(code: &str, message: String) -> Error {
        const DISK_FULL: &str = "53100";
        const PASSING: [&str; 10] = [
            "08",      // A connection's fault.
            "23505",   // A unique violation, which here is always a lost race.
            READ_ONLY, // A standby, as during a failover.
            "25P03",   // idle_in_transaction_session_timeout.
            "25P04",   // transaction_timeout.
            "40",      // A deadlock, or a failure to serialize.
            "53300",   // Too many connections.
            "55P03",   // lock_timeout.
            "57014",   // statement_timeout, or an operator's cancellation.
            "57P",     // A server that starts or stops.
        ];
        if code == DISK_FULL {
            Error::Full { message }
        } else if PASSING.iter().any(|class| code.starts_with(class)) {
            Error::Unavailable { message }
        } else {
            Error::Database { message }
        }
    }
}
