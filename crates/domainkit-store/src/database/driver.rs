//! What is the same for both of sqlx's drivers.

use std::io::ErrorKind;

use domainkit::BoxFuture;
use sqlx::database::HasStatementCache;
use sqlx::{AssertSqlSafe, ColumnIndex, Decode, Encode, Executor, IntoArguments, Row as _, Type};

use super::value::Value;
use super::{Row, Statement};
use crate::Error;

pub(super) trait Driver: sqlx::Database {
    /// Whether a connection may keep a statement prepared for its next use.
    const KEEPS_STATEMENTS: bool;

    /// Words an error that the database itself gave.
    fn classify(code: &str, message: String) -> Error;
}

/// Keeps the message alone: the details of a PostgreSQL error can quote a row, and so a token.
pub(super) fn failure<D: Driver>(error: sqlx::Error) -> Error {
    match error {
        sqlx::Error::Database(error) => {
            D::classify(&error.code().unwrap_or_default(), error.message().into())
        }
        // This is how rustls reports a certificate that either side refuses.
        sqlx::Error::Io(error) if error.kind() == ErrorKind::InvalidData => {
            Error::Database { message: format!("TLS failed: {error}") }
        }
        sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut => {
            Error::Unavailable { message: error.to_string() }
        }
        _ => Error::Database { message: error.to_string() },
    }
}

pub(super) async fn run<'c, D>(
    executor: impl Executor<'c, Database = D>,
    statement: Statement,
) -> sqlx::Result<Vec<Row>>
where
    D: Driver<Arguments: IntoArguments<D>> + HasStatementCache,
    i64: for<'a> Encode<'a, D> + for<'a> Decode<'a, D> + Type<D>,
    String: for<'a> Encode<'a, D> + for<'a> Decode<'a, D> + Type<D>,
    usize: ColumnIndex<D::Row>,
{
    let mut query = sqlx::query(AssertSqlSafe(statement.sql)).persistent(D::KEEPS_STATEMENTS);
    for parameter in statement.parameters {
        query = match parameter {
            Value::Integer(value) => query.bind(value),
            Value::Text(value) => query.bind(value),
        };
    }
    let cell = |row: &D::Row, column| match row.try_get::<Option<i64>, _>(column) {
        Ok(integer) => integer.map(Value::Integer),
        Err(_) => row.try_get(column).ok().map(Value::Text),
    };
    let rows = query.fetch_all(executor).await?;
    let read = |row: D::Row| Row((0..row.len()).map(|column| cell(&row, column)).collect());
    Ok(rows.into_iter().map(read).collect())
}

pub(super) fn run_script<'c>(
    executor: impl Executor<'c, Database: Driver> + 'c,
    script: String,
) -> BoxFuture<'c, sqlx::Result<()>> {
    let running = executor.execute(sqlx::raw_sql(AssertSqlSafe(script)));
    Box::pin(async { running.await.map(drop) })
}
