use std::num::NonZeroU32;

use domainkit::BoxFuture;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};
use sqlx::{ConnectOptions, Sqlite, SqlitePool};

use super::driver::{self, Driver, failure};
use super::{Database, Dialect, Reply, Row, Statement, Transaction};
use crate::Error;

const READERS: u32 = 4;
const BAD_URL: Error = Error::BadUrl {
    expected: "`sqlite:PATH`, with valid values for mode, cache, vfs or max_page_count",
};

pub(super) struct SqliteDatabase {
    /// One connection, so that writers queue in turn here and do not poll for SQLite's lock.
    writer: SqlitePool,
    readers: SqlitePool,
}

impl SqliteDatabase {
    pub(super) fn new(url: &str) -> Result<Self, Error> {
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        let (caps, others): (Vec<_>, Vec<_>) =
            query.split('&').partition(|pair| pair.starts_with("max_page_count="));
        let options = format!("{path}?{}", others.join("&")).parse::<SqliteConnectOptions>();
        let mut options = options.map_err(|_| BAD_URL)?.disable_statement_logging();
        if let Some((_, pages)) = caps.last().and_then(|cap| cap.split_once('=')) {
            let pages: NonZeroU32 = pages.parse().map_err(|_| BAD_URL)?;
            options = options.pragma("max_page_count", pages.to_string());
        }

        // A database in memory lives only as long as its connection.
        let writer = SqlitePoolOptions::new()
            .max_connections(1)
            .idle_timeout(None)
            .max_lifetime(None)
            .test_before_acquire(false)
            .connect_lazy_with(options.clone());
        let is_private = path.ends_with(":memory:")
            || others.contains(&"mode=memory")
            || options.get_filename().as_os_str().is_empty();
        let readers = if is_private {
            writer.clone()
        } else {
            SqlitePoolOptions::new().max_connections(READERS).connect_lazy_with(options)
        };
        Ok(Self { writer, readers })
    }
}

impl Database for SqliteDatabase {
    fn dialect(&self) -> Dialect {
        Dialect::Sqlite
    }

    fn read(&self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(driver::run(&self.readers, statement))
    }

    fn begin(&self) -> Reply<'_, Box<dyn Transaction>> {
        Box::pin(async {
            // A transaction that began by reading could not wait for the write lock.
            let transaction = self.writer.begin_with("BEGIN IMMEDIATE").await;
            Ok(Box::new(transaction.map_err(failure::<Sqlite>)?) as _)
        })
    }

    fn settle(&self) -> Reply<'_, ()> {
        let statement = Statement::new("PRAGMA journal_mode = WAL");
        Box::pin(async { driver::run(&self.writer, statement).await.map(drop) })
    }

    fn close(&self) -> BoxFuture<'_, ()> {
        Box::pin(async {
            self.readers.close().await;
            self.writer.close().await;
        })
    }
}

impl Driver for Sqlite {
    fn classify(code: &str, message: String) -> Error {
        const BUSY: u32 = 5;
        const LOCKED: u32 = 6;
        const FULL: u32 = 13;
        // The low byte of an extended result code is the primary one.
        match code.parse().map(|code: u32| code & 0xff) {
            Ok(BUSY | LOCKED) => Error::Unavailable { message },
            Ok(FULL) => Error::Full { message },
            _ => Error::Database { message },
        }
    }
}
