//! The time by which the database must have answered.

use std::time::Duration;

use tokio::time::{Instant, timeout_at};

use super::{Reply, Row, Statement, Transaction};
use crate::Error;

const LONG_TIMEOUT: Duration = Duration::from_mins(30);

/// The timeout for work whose time grows with the tables.
pub(super) fn long(timeout: Duration) -> Duration {
    timeout.max(LONG_TIMEOUT)
}

#[derive(Clone, Copy)]
pub(super) struct Deadline {
    at: Instant,
    timeout: Duration,
}

impl Deadline {
    pub(super) fn after(timeout: Duration) -> Self {
        Self { at: Instant::now() + timeout, timeout }
    }

    /// Drops the work when the time is up.
    pub(super) async fn limit<T>(
        self,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        let missed = || Error::Unavailable { message: format!("no answer in {:?}", self.timeout) };
        // Tokio would poll it once, which is enough to send a commit that nobody waits for.
        if Instant::now() >= self.at {
            return Err(missed());
        }
        timeout_at(self.at, work).await.map_err(|_| missed())?
    }

    /// Limits all that the transaction does from now on.
    pub(super) fn govern<'a>(
        self,
        transaction: Box<dyn Transaction + 'a>,
    ) -> Box<dyn Transaction + 'a> {
        Box::new(Governed { transaction, deadline: self })
    }
}

struct Governed<'a> {
    transaction: Box<dyn Transaction + 'a>,
    deadline: Deadline,
}

impl Transaction for Governed<'_> {
    fn run(&mut self, statement: Statement) -> Reply<'_, Vec<Row>> {
        Box::pin(self.deadline.limit(self.transaction.run(statement)))
    }

    fn run_script(&mut self, script: String) -> Reply<'_, ()> {
        Box::pin(self.deadline.limit(self.transaction.run_script(script)))
    }

    fn commit(self: Box<Self>) -> Reply<'static, ()> {
        Box::pin(self.deadline.limit(self.transaction.commit()))
    }
}
