//! Numbered migrations. One that has been released never changes.

mod adopt;

use std::time::Duration;

use domainkit::{BoxFuture, Client};
use tokio::time::{Instant, sleep};

use crate::Error;
use crate::backoff::Backoff;
use crate::database::{Database, Dialect, Row, Statement, Transaction};

type Migration =
    for<'a> fn(&'a mut dyn Transaction, Dialect, &'a Client) -> BoxFuture<'a, Result<(), Error>>;

/// The first is number 1.
const MIGRATIONS: [Migration; 2] = [create_tables, add_holder_rule_and_lanes];
const LATEST: i64 = MIGRATIONS.len() as i64;

const VERSION: &str = "SELECT coalesce(max(version), 0) FROM domainkit_migrations";
/// The key of PostgreSQL's advisory lock.
const LOCK: i64 = i64::from_be_bytes(*b"domainkt");
/// New tables go to the first schema of the search path, which need not be the one with the others.
const PREFER_OUR_SCHEMA: &str = "
    SELECT set_config(
        'search_path', relnamespace::regnamespace || ', ' || current_setting('search_path'), true)
    FROM pg_class WHERE oid = to_regclass('domainkit_migrations')";
/// Another process may hold SQLite's lock for as long as it takes to adopt large tables.
const WAIT_FOR_LOCK: Duration = Duration::from_mins(10);

/// Brings the database to the latest schema, or leaves it as it was.
pub(crate) async fn prepare(database: &dyn Database, client: &Client) -> Result<(), Error> {
    let started = Instant::now();
    let mut backoff = Backoff::default();
    loop {
        match try_prepare(database, client).await {
            Err(error @ Error::Unavailable { .. })
                if database.dialect() == Dialect::Sqlite && started.elapsed() < WAIT_FOR_LOCK =>
            {
                tracing::info!(%error, "waiting to open the database");
                sleep(backoff.fail()).await;
            }
            result => return result,
        }
    }
}

async fn try_prepare(database: &dyn Database, client: &Client) -> Result<(), Error> {
    // The usual start needs no lock, and no right to create tables.
    let columns = Statement::new(database.dialect().columns_of_table());
    let is_new = database.read(columns.text("domainkit_migrations")).await?.is_empty();
    if is_new || known_version(&database.read(Statement::new(VERSION)).await?)? < LATEST {
        migrate(database, client).await?;
    }
    database.settle().await
}

async fn migrate(database: &dyn Database, client: &Client) -> Result<(), Error> {
    let mut transaction = database.begin_long().await?;
    if database.dialect() == Dialect::Postgres {
        transaction.run_script(format!("SELECT pg_advisory_xact_lock({LOCK})")).await?;
        transaction.run_script(PREFER_OUR_SCHEMA.into()).await?;
    }
    let create = "CREATE TABLE IF NOT EXISTS domainkit_migrations (version BIGINT PRIMARY KEY)";
    transaction.run_script(create.into()).await?;
    // Whoever had the lock before may have done the work.
    let found = known_version(&transaction.run(Statement::new(VERSION)).await?)?;
    for (version, migration) in (1..).zip(MIGRATIONS).filter(|(version, _)| *version > found) {
        tracing::info!(version, "migrating the database");
        migration(&mut *transaction, database.dialect(), client).await?;
        let record = Statement::new("INSERT INTO domainkit_migrations (version) VALUES ($1)");
        transaction.run(record.integer(version)).await?;
    }
    transaction.commit().await
}

fn known_version(rows: &[Row]) -> Result<i64, Error> {
    let found = rows.first().map_or(Ok(0), |row| row.id(0))?;
    if found > LATEST {
        return Err(Error::LaterSchema { found, supported: LATEST });
    }
    Ok(found)
}

fn create_tables<'a>(
    transaction: &'a mut dyn Transaction,
    dialect: Dialect,
    client: &'a Client,
) -> BoxFuture<'a, Result<(), Error>> {
    Box::pin(async move {
        let tables = match dialect {
            Dialect::Sqlite => include_str!("schema/1.sqlite.sql"),
            Dialect::Postgres => include_str!("schema/1.postgres.sql"),
        };
        transaction.run_script(tables.into()).await?;
        adopt::adopt(transaction, dialect, client).await?;
        transaction.run_script(include_str!("schema/1.indexes.sql").into()).await
    })
}

fn add_holder_rule_and_lanes<'a>(
    transaction: &'a mut dyn Transaction,
    dialect: Dialect,
    _: &'a Client,
) -> BoxFuture<'a, Result<(), Error>> {
    Box::pin(async move {
        // A process of 0.1.1 that is still running takes these two in either order.
        if let Some(lock) = dialect.lock_tables("domainkit_queue, domainkit_claims") {
            transaction.run_script(lock).await?;
        }
        transaction.run_script(include_str!("schema/2.sql").into()).await?;
        if dialect == Dialect::Postgres {
            transaction.run_script(include_str!("schema/2.grants.sql").into()).await?;
        }
        Ok(())
    })
}
