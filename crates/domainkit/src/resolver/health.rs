//! Which servers are well. It does no I/O, and takes the time as an argument.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;

/// How long a server that let us down is asked last.
const PROBATION: Duration = Duration::from_secs(60);

/// A server's place in the configured list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ServerId(pub(super) usize);

/// For each server, the end of its probation.
pub(super) struct Health(Mutex<Vec<Option<Instant>>>);

impl Health {
    pub(super) fn new(servers: usize) -> Self {
        Self(Mutex::new(vec![None; servers]))
    }

    /// The well ones as they were configured, then the others, the latest offender last.
    pub(super) fn order(&self, now: Instant) -> Vec<ServerId> {
        let probations = self.lock();
        let mut order: Vec<_> = (0..probations.len()).map(ServerId).collect();
        order.sort_by_key(|server| probations[server.0].filter(|&end| now < end));
        order
    }

    /// A server counts as unwell only where another did better. If all fail, the name is at fault.
    pub(super) fn record(
        &self,
        winner: ServerId,
        losers: impl IntoIterator<Item = ServerId>,
        now: Instant,
    ) {
        let mut probations = self.lock();
        for loser in losers {
            probations[loser.0] = Some(now + PROBATION);
        }
        probations[winner.0] = None;
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Option<Instant>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
