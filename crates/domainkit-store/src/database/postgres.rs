use std::time::Duration;

use domainkit::BoxFuture;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgPool, Postgres};
use url::Url;

use super::driver::{self, Driver, failure};
use super::{Database, Dialect, Reply, Row, Statement, Transaction, unless_silent};
use crate::Error;

/// - Leases rely on each statement seeing what has been committed, whatever the server's default.
/// - A process that freezes must not keep its locks.
/// - After an import the statistics are stale, and a bitmap scan would sort all that is due.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL idle_in_transaction_session_timeout = '60s';
    SET LOCAL enable_bitmapscan = off";

const WAIT_FOR_CONNECTION: Duration = Duration::from_secs(10);

/// The driver logs any other parameter with its value, which may be a secret.
const PARAMETERS: &str = "application_name dbname host hostaddr options password port user \
    ssl-ca ssl-cert ssl-key ssl-mode ssl-root-cert sslcert sslkey sslmode sslrootcert \
    statement-cache-capacity";

pub(super) struct PostgresDatabase(PgPool);

impl PostgresDatabase {
    pub(super) async fn connect(url: &str) -> Result<Self, Error> {
        let options = parse(url)?.disable_statement_logging();
        // The pool would hide a refused connection behind its own timeout.
        unless_silent(async {
            let probe = options.connect().await.map_err(failure::<Postgres>)?;
            probe.close().await.map_err(failure::<Postgres>)
        })
        .await?;
        let pool = PgPoolOptions::new().acquire_timeout(WAIT_FOR_CONNECTION);
        Ok(Self(pool.connect_lazy_with(options)))
    }
}

fn parse(url: &str) -> Result<PgConnectOptions, Error> {
    const MALFORMED: Error = Error::BadUrl {
        expected: "`postgres://USER:PASSWORD@HOST:PORT/DATABASE`, with each part percent-encoded",
    };
    let url = Url::parse(url).map_err(|_| MALFORMED)?;
    // A bare `/` or `#` in a password moves the rest of it to where errors would repeat it.
    if url.cannot_be_a_base() || url.path().contains('@') || url.fragment().is_some() {
        return Err(MALFORMED);
    }
    let is_known = |name: &str| {
        PARAMETERS.split(' ').any(|known| known == name) || name.starts_with("options[")
    };
    if !url.query_pairs().all(|(name, _)| is_known(&name)) {
        return Err(Error::BadUrl { expected: "only known parameters, such as sslmode" });
    }
    PgConnectOptions::from_url(&url).map_err(|_| MALFORMED)
}

impl Database for PostgresDatabase {
    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    fn read(&self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(driver::run(&self.0, statement))
    }

    fn begin(&self) -> Reply<'_, Box<dyn Transaction>> {
        Box::pin(async {
            Ok(Box::new(self.0.begin_with(BEGIN).await.map_err(failure::<Postgres>)?) as _)
        })
    }

    fn close(&self) -> BoxFuture<'_, ()> {
        Box::pin(self.0.close())
    }
}

impl Driver for Postgres {
    fn classify(code: &str, message: String) -> Error {
        const DISK_FULL: &str = "53100";
        // Connection faults, deadlocks, too many connections, and a server that starts or stops.
        const PASSING: [&str; 4] = ["08", "40", "53300", "57P"];
        if code == DISK_FULL {
            Error::Full { message }
        } else if PASSING.iter().any(|class| code.starts_with(class)) {
            Error::Unavailable { message }
        } else {
            Error::Database { message }
        }
    }
}
