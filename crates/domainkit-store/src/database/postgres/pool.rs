//! sqlx's pool, used so that a silent connection cannot keep its place in it.

use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::{Executor, PgPool, Postgres};
use tokio::time::timeout;

const MAX_PATIENCE: Duration = Duration::from_secs(2);

pub(super) type Connection = PoolConnection<Postgres>;

#[derive(Clone)]
pub(super) struct Pool {
    connections: PgPool,
    /// How long a connection gets for a trifle, when another can take its place.
    pub(super) patience: Duration,
}

impl Pool {
    pub(super) fn new(connections: PgPool, timeout: Duration) -> Self {
        Self { connections, patience: MAX_PATIENCE.min(timeout / 4) }
    }

    /// The connection is closed when dropped, unless it goes to [`release`](Self::release).
    pub(super) async fn acquire(&self) -> sqlx::Result<Connection> {
        let mut connection = self.connections.acquire().await?;
        connection.close_on_drop();
        Ok(connection)
    }

    /// Takes back a connection that is in no transaction.
    pub(super) fn release(&self, mut connection: Connection) {
        // Dropping a connection does the same, but with no limit on the ping that is part of it.
        tokio::spawn(timeout(self.patience, connection.return_to_pool()));
    }

    /// Takes back a connection that is between two statements of a transaction.
    pub(super) fn roll_back_and_release(&self, mut connection: Connection) {
        let pool = self.clone();
        tokio::spawn(async move {
            if let Ok(Ok(_)) = timeout(pool.patience, connection.execute("ROLLBACK")).await {
                pool.release(connection);
            }
        });
    }

    pub(super) fn has_idle(&self) -> bool {
        self.connections.num_idle() > 0
    }

    /// What has cut one connection off, or left it at a standby, has likely done so to them all.
    pub(super) fn close_idle(&self) {
        while let Some(mut connection) = self.connections.try_acquire() {
            connection.close_on_drop();
        }
    }

    pub(super) async fn close(&self) {
        self.connections.close().await;
    }
}
