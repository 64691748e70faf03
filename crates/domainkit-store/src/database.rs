//! The little that the store needs of a database. Only this module runs anything through sqlx.

mod bad_url;
mod deadline;
mod dialect;
#[cfg(any(feature = "sqlite", feature = "postgres-no-provider"))]
mod driver;
#[cfg(feature = "postgres-no-provider")]
mod postgres;
#[cfg(feature = "sqlx-0_9")]
mod service;
#[cfg(feature = "sqlite")]
mod sqlite;
mod value;

use std::sync::Arc;

use domainkit::BoxFuture;

use crate::connections::Source;
use crate::{Connections, Error};
pub(crate) use dialect::Dialect;
#[cfg(feature = "sqlx-0_9")]
pub use service::ServiceTransaction;
#[cfg(feature = "sqlx-0_9")]
pub(crate) use service::SharePool;
pub(crate) use value::{Row, Statement, readable};

pub(crate) type Reply<'a, T> = BoxFuture<'a, Result<T, Error>>;

/// Each call has a deadline, and a transaction has one from its wait for a connection to its commit.
pub(crate) trait Database: Send + Sync {
    fn dialect(&self) -> Dialect;

    #[cfg(feature = "sqlx-0_9")]
    fn timeout(&self) -> std::time::Duration;

    /// Runs a statement that changes nothing.
    fn read(&self, statement: Statement) -> Reply<'_, Vec<Row>>;

    fn begin(&self) -> Reply<'_, Box<dyn Transaction>>;

    /// Begins work whose time grows with the tables, such as a migration. Once it has begun, it
    /// has a far later deadline.
    fn begin_long(&self) -> Reply<'_, Box<dyn Transaction>>;

    /// Makes the settings that outlast the process, once the schema is known to be ours.
    fn settle(&self) -> Reply<'_, ()> {
        Box::pin(async { Ok(()) })
    }

    fn close(&self) -> BoxFuture<'_, ()>;
}

/// Dropping it rolls it back.
pub(crate) trait Transaction: Send {
    fn run(&mut self, statement: Statement) -> Reply<'_, Vec<Row>>;

    /// Runs several statements that have no parameters.
    fn run_script(&mut self, script: String) -> Reply<'_, ()>;

    fn commit(self: Box<Self>) -> Reply<'static, ()>;
}

/// Whose a pool is. The store neither closes nor configures the service's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Store,
    #[cfg_attr(not(feature = "sqlx-0_9"), allow(dead_code))]
    Service,
}

pub(crate) async fn connect(connections: Connections) -> Result<Arc<dyn Database>, Error> {
    match &connections.source {
        Source::Url(url) => connect_to(url, &connections).await,
        #[cfg(feature = "sqlx-0_9")]
        Source::Service(_) if connections.pool_size.is_some() => Err(Error::UnsuitablePool {
            expected: "no pool size, since the service's pool has its own",
        }),
        #[cfg(feature = "sqlx-0_9")]
        Source::Service(share_pool) => Ok(share_pool(connections.timeout)),
    }
}

#[cfg_attr(not(any(feature = "sqlite", feature = "postgres-no-provider")), allow(unused_variables))]
async fn connect_to(url: &str, connections: &Connections) -> Result<Arc<dyn Database>, Error> {
    let expected = match url.split_once(':').map(|(scheme, _)| scheme) {
        #[cfg(feature = "sqlite")]
        Some("sqlite") => return Ok(Arc::new(sqlite::SqliteDatabase::new(url, connections)?)),
        #[cfg(not(feature = "sqlite"))]
        Some("sqlite") => "a build of domainkit-store with the feature `sqlite`",
        #[cfg(feature = "postgres-no-provider")]
        Some("postgres" | "postgresql") => {
            return Ok(Arc::new(postgres::PostgresDatabase::connect(url, connections).await?));
        }
        #[cfg(not(feature = "postgres-no-provider"))]
        Some("postgres" | "postgresql") => "a build of domainkit-store with the feature `postgres`",
        _ => "one that starts with `sqlite:` or `postgres:`",
    };
    Err(bad_url::whole(expected))
}
