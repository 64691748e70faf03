//! The little that the store needs of a database. Only this module knows of sqlx.

mod dialect;
#[cfg(any(feature = "sqlite", feature = "postgres"))]
mod driver;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
mod sqlite;
mod value;

use std::sync::Arc;
use std::time::Duration;

use domainkit::BoxFuture;

use crate::Error;
pub(crate) use dialect::Dialect;
pub(crate) use value::{Row, Statement, readable};

/// A connection that goes silent would otherwise stop a background task for good.
const SILENCE: Duration = Duration::from_mins(1);

pub(crate) type Reply<'a, T> = BoxFuture<'a, Result<T, Error>>;

pub(crate) trait Database: Send + Sync {
    fn dialect(&self) -> Dialect;

    /// Runs a statement that changes nothing.
    fn read(&self, statement: Statement) -> Reply<'_, Vec<Row>>;

    fn begin(&self) -> Reply<'_, Box<dyn Transaction>>;

    /// Begins work whose time grows with the tables, such as a migration.
    fn begin_long(&self) -> Reply<'_, Box<dyn Transaction>> {
        self.begin()
    }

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

pub(crate) async fn connect(url: &str) -> Result<Arc<dyn Database>, Error> {
    let expected = match url.split_once(':').map(|(scheme, _)| scheme) {
        #[cfg(feature = "sqlite")]
        Some("sqlite") => return Ok(Arc::new(sqlite::SqliteDatabase::new(url)?)),
        #[cfg(not(feature = "sqlite"))]
        Some("sqlite") => "a build of domainkit-store with the feature `sqlite`",
        #[cfg(feature = "postgres")]
        Some("postgres" | "postgresql") => {
            return Ok(Arc::new(postgres::PostgresDatabase::connect(url).await?));
        }
        #[cfg(not(feature = "postgres"))]
        Some("postgres" | "postgresql") => "a build of domainkit-store with the feature `postgres`",
        _ => "one that starts with `sqlite:` or `postgres:`",
    };
    Err(Error::BadUrl { expected })
}

/// Gives up on work that the database does not answer.
pub(crate) async fn unless_silent<T>(
    work: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    let silent = |_| Error::Unavailable { message: format!("no answer in {SILENCE:?}") };
    tokio::time::timeout(SILENCE, work).await.map_err(silent)?
}
