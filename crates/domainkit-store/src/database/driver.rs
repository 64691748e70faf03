//! What is the same for both of sqlx's drivers.

use sqlx::{AssertSqlSafe, ColumnIndex, Decode, Encode, Executor, IntoArguments, Row as _, Type};

use super::value::Value;
use super::{Reply, Row, Statement, Transaction};
use crate::Error;

pub(super) trait Driver: sqlx::Database {
    /// Words an error that the database itself gave.
    fn classify(code: &str, message: String) -> Error;
}

/// Keeps the message alone: the details of a PostgreSQL error can quote a row, and so a token.
pub(super) fn failure<D: Driver>(error: sqlx::Error) -> Error {
    match error {
        sqlx::Error::Database(error) => {
            D::classify(&error.code().unwrap_or_default(), error.message().into())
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
) -> Result<Vec<Row>, Error>
where
    D: Driver<Arguments: IntoArguments<D>>,
    i64: for<'a> Encode<'a, D> + for<'a> Decode<'a, D> + Type<D>,
    String: for<'a> Encode<'a, D> + for<'a> Decode<'a, D> + Type<D>,
    usize: ColumnIndex<D::Row>,
{
    let mut query = sqlx::query(AssertSqlSafe(statement.sql));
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
    let rows = query.fetch_all(executor).await.map_err(failure::<D>)?;
    let read = |row: D::Row| Row((0..row.len()).map(|column| cell(&row, column)).collect());
    Ok(rows.into_iter().map(read).collect())
}

impl<D> Transaction for sqlx::Transaction<'static, D>
where
    D: Driver<Arguments: IntoArguments<D>>,
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
    i64: for<'a> Encode<'a, D> + for<'a> Decode<'a, D> + Type<D>,
    String: for<'a> Encode<'a, D> + for<'a> Decode<'a, D> + Type<D>,
    usize: ColumnIndex<D::Row>,
{
    fn run(&mut self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(run(&mut **self, statement))
    }

    fn run_script(&mut self, script: String) -> Reply<'_, ()> {
        let running = (&mut **self).execute(sqlx::raw_sql(AssertSqlSafe(script)));
        Box::pin(async { running.await.map(drop).map_err(failure::<D>) })
    }

    fn commit(self: Box<Self>) -> Reply<'static, ()> {
        Box::pin(async { sqlx::Transaction::commit(*self).await.map_err(failure::<D>) })
    }
}
