//! A transaction that knows whether its connection can be used again. sqlx's own would give back
//! even one that is in the middle of a statement.

use sqlx::Postgres;
use tokio::time::timeout;

use super::READ_ONLY;
use super::pool::{Connection, Pool};
use crate::Error;
use crate::database::driver::{self, failure};
use crate::database::{Reply, Row, Statement, Transaction};

pub(super) struct PostgresTransaction {
    /// A statement takes it out while it runs, so dropping the statement closes it.
    connection: Option<Connection>,
    pool: Pool,
}

pub(super) async fn begin(pool: &Pool, script: String) -> Result<PostgresTransaction, Error> {
    let attempt = async |script| {
        let connection = pool.acquire().await.map_err(failure::<Postgres>)?;
        let mut transaction =
            PostgresTransaction { connection: Some(connection), pool: pool.clone() };
        transaction.run_script(script).await.map(|()| transaction)
    };
    // An idle connection may have died unnoticed. Nothing is lost by beginning again on a new one.
    if pool.has_idle() {
        if let Ok(Ok(transaction)) = timeout(pool.patience, attempt(script.clone())).await {
            return Ok(transaction);
        }
        pool.close_idle();
    }
    attempt(script).await
}

impl PostgresTransaction {
    fn take_connection(&mut self) -> Result<Connection, Error> {
        let lost = || Error::Unavailable { message: "the transaction lost its connection".into() };
        self.connection.take().ok_or_else(lost)
    }

    /// Keeps the connection if the server has answered, and can be written to.
    fn conclude<T>(&mut self, connection: Connection, reply: sqlx::Result<T>) -> Result<T, Error> {
        match &reply {
            // After a failover, only a new connection finds the new primary.
            Err(sqlx::Error::Database(error)) if error.code().as_deref() == Some(READ_ONLY) => {
                self.pool.close_idle();
            }
            Ok(_) | Err(sqlx::Error::Database(_)) => self.connection = Some(connection),
            Err(_) => {}
        }
        reply.map_err(failure::<Postgres>)
    }
}

impl Transaction for PostgresTransaction {
    fn run(&mut self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(async {
            let mut connection = self.take_connection()?;
            let reply = driver::run(&mut *connection, statement).await;
            self.conclude(connection, reply)
        })
    }

    fn run_script(&mut self, script: String) -> Reply<'_, ()> {
        Box::pin(async {
            let mut connection = self.take_connection()?;
            let reply = driver::run_script(&mut *connection, script).await;
            self.conclude(connection, reply)
        })
    }

    fn commit(mut self: Box<Self>) -> Reply<'static, ()> {
        Box::pin(async move {
            self.run_script("COMMIT".into()).await?;
            let connection = self.take_connection()?;
            self.pool.release(connection);
            Ok(())
        })
    }
}

impl Drop for PostgresTransaction {
    fn drop(&mut self) {
        if let Some(connection) = self.connection.take() {
            self.pool.roll_back_and_release(connection);
        }
    }
}
