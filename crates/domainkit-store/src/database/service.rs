//! The pool and the transactions that a service lends to the store.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::deadline::Deadline;
use super::{Database, Dialect, Transaction};
use crate::Error;

/// Makes a database of the service's pool, once the timeout is known.
pub(crate) type SharePool = Arc<dyn Fn(Duration) -> Arc<dyn Database> + Send + Sync>;

/// The service's own transaction, as [`Store::add_in`](crate::Store::add_in) takes it.
///
/// A `&mut sqlx::Transaction` on either database converts to it, so there is no need to name it.
pub struct ServiceTransaction<'a> {
    dialect: Dialect,
    transaction: Box<dyn Transaction + 'a>,
}

impl<'a> ServiceTransaction<'a> {
    pub(crate) fn join(self, database: &dyn Database) -> Result<Box<dyn Transaction + 'a>, Error> {
        if self.dialect != database.dialect() {
            let expected = match database.dialect() {
                Dialect::Sqlite => "a transaction on SQLite, found one on PostgreSQL",
                Dialect::Postgres => "a transaction on PostgreSQL, found one on SQLite",
            };
            return Err(Error::UnsuitablePool { expected });
        }
        Ok(Deadline::after(database.timeout()).govern(self.transaction))
    }
}

impl fmt::Debug for ServiceTransaction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ServiceTransaction")
            .field("database", &self.dialect)
            .finish_non_exhaustive()
    }
}

/// A connection in the service's transaction. It sets no savepoint: if sqlx is dropped while it sets
/// one, it rolls back the whole transaction, and the service's commit then reports success.
struct Lent<'a, C>(&'a mut C);

#[cfg(any(feature = "sqlite", feature = "postgres-no-provider"))]
macro_rules! lend {
    ($driver:ident, $connection:ident, $database:ty) => {
        use sqlx::{$connection, $driver};

        use super::{Arc, Dialect, Lent, ServiceTransaction, Transaction};
        use crate::Connections;
        use crate::connections::Source;
        use crate::database::driver::{self, failure};
        use crate::database::{Reply, Row, Statement};

        /// Shares the service's pool. The store neither closes it nor changes its settings.
        impl From<sqlx::Pool<$driver>> for Connections {
            fn from(pool: sqlx::Pool<$driver>) -> Self {
                let share = move |timeout| Arc::new(<$database>::share(pool.clone(), timeout)) as _;
                Self::new(Source::Service(Arc::new(share)))
            }
        }

        impl<'a> From<&'a mut sqlx::Transaction<'_, $driver>> for ServiceTransaction<'a> {
            fn from(transaction: &'a mut sqlx::Transaction<'_, $driver>) -> Self {
                Self { dialect: Dialect::$driver, transaction: Box::new(Lent(&mut **transaction)) }
            }
        }

        impl Transaction for Lent<'_, $connection> {
            fn run(&mut self, statement: Statement) -> Reply<'_, Vec<Row>> {
                let running = driver::run(&mut *self.0, statement);
                Box::pin(async { running.await.map_err(failure::<$driver>) })
            }

            fn run_script(&mut self, script: String) -> Reply<'_, ()> {
                let running = driver::run_script(&mut *self.0, script);
                Box::pin(async { running.await.map_err(failure::<$driver>) })
            }

            /// That is left to the service.
            fn commit(self: Box<Self>) -> Reply<'static, ()> {
                Box::pin(async { Ok(()) })
            }
        }
    };
}

#[cfg(feature = "postgres-no-provider")]
mod postgres {
    lend!(Postgres, PgConnection, crate::database::postgres::PostgresDatabase);
}

#[cfg(feature = "sqlite")]
mod sqlite {
    lend!(Sqlite, SqliteConnection, crate::database::sqlite::SqliteDatabase);
}
