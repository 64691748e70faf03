//! A running worker's dealings with the database: it renews its leases, and then saves and takes.

use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until, timeout_at};

use super::Worker;
use super::window::Window;
use crate::backoff::Backoff;
use crate::outcome::{self, Outcome, WAIT_FOR_UPGRADE};
use crate::queue::{self, Position, ROWS_AT_ONCE, Request};
use crate::stored::CLOCK_SKEW;
use crate::{Error, Store};

/// How long a result waits for others to share its transaction.
const LINGER: Duration = Duration::from_millis(50);
const TRIES_AT_END: usize = 3;

pub(super) struct Shift {
    worker: Worker,
    window: Window,
    unsaved: Vec<Outcome>,
    backoff: Backoff,
    renew_at: Instant,
    take_at: Instant,
    sweep: Option<Sweep>,
    found_nothing: bool,
}

/// A pass along the queue. It spares each take the claims of full lanes, which gather at the head.
#[derive(Clone, Copy)]
struct Sweep {
    position: Position,
    /// When to go back for the claims that it has passed.
    ends: Instant,
}

impl Shift {
    pub(super) fn new(worker: Worker) -> Self {
        tracing::debug!(window = worker.window, "the worker starts");
        Self {
            window: Window::new(&worker),
            unsaved: Vec::new(),
            backoff: Backoff::default(),
            renew_at: Instant::now(),
            take_at: Instant::now(),
            sweep: None,
            found_nothing: false,
            worker,
        }
    }

    /// Whether the last take looked at the whole queue, held nothing and got nothing.
    pub(super) fn found_nothing(&self) -> bool {
        self.found_nothing
    }

    /// Skips the poll interval once the last check has ended.
    pub(super) fn hurry_if_empty(&mut self) {
        if self.window.is_empty() {
            self.take_at = Instant::now();
        }
    }

    /// Gives the time to wait, if the database failed.
    pub(super) async fn exchange(&mut self) -> Option<Duration> {
        self.unsaved.extend(std::iter::from_fn(|| self.window.try_next()));
        // On a full disk, either of these may work when the other does not.
        let renewed = self.renew().await;
        let store = self.worker.store.clone();
        let mut unsaved = std::mem::take(&mut self.unsaved);
        let was_all_saved = unsaved.is_empty();
        // Nothing is taken while results pile up, which bounds their memory.
        let may_take = renewed.is_ok() && (was_all_saved || !self.backoff.is_failing());
        let taking = async { if may_take { self.take().await } else { Ok(()) } };
        let (saved, taken) = tokio::join!(save(&store, &mut unsaved), taking);
        self.unsaved = unsaved;
        // A save can make a claim due, after the take beside it has looked.
        self.found_nothing &= may_take && was_all_saved;
        let result = renewed.and(saved).and(taken);
        match result {
            Ok(()) => {
                self.backoff.succeed();
                None
            }
            Err(error) => {
                tracing::warn!(%error, unsaved = self.unsaved.len(), "the worker will try again");
                Some(self.backoff.fail().min(self.renewal_interval()))
            }
        }
    }

    /// Waits until there is reason for another exchange. It is safe to cancel.
    pub(super) async fn rest(&mut self, retry: Option<Duration>) {
        if let Some(wait) = retry {
            return sleep(wait).await;
        }
        if self.window.is_empty() && self.wanted().is_none() {
            return sleep_until(self.take_at).await;
        }
        let deadline = Instant::now() + LINGER;
        while self.wanted().is_none()
            && let Ok(Some(outcome)) = timeout_at(deadline, self.window.next()).await
        {
            self.unsaved.push(outcome);
        }
    }

    pub(super) async fn end(mut self) -> Result<(), Error> {
        self.window.cancel();
        while let Some(outcome) = self.window.next().await {
            self.unsaved.push(outcome);
        }
        let mut backoff = Backoff::default();
        let mut tries = 1;
        while let Err(error) = save(&self.worker.store, &mut self.unsaved).await {
            if tries == TRIES_AT_END {
                tracing::error!(%error, unsaved = self.unsaved.len(), "the worker stops unsaved");
                return Err(error);
            }
            tries += 1;
            sleep(backoff.fail()).await;
        }
        tracing::debug!("the worker stops");
        Ok(())
    }

    fn renewal_interval(&self) -> Duration {
        self.worker.lease / 3
    }

    fn wanted(&self) -> Option<usize> {
        let is_time = Instant::now() >= self.take_at || self.window.lanes().needs_refill();
        self.window.wanted().filter(|_| is_time)
    }

    async fn renew(&mut self) -> Result<(), Error> {
        let started = Instant::now();
        if started < self.renew_at {
            return Ok(());
        }
        let store = &self.worker.store;
        let mut leases: Vec<_> =
            self.window.leases().chain(self.unsaved.iter().map(Outcome::lease)).collect();
        leases.sort_by_key(|lease| lease.claim());
        for batch in leases.chunks(ROWS_AT_ONCE) {
            let until = store.client().now() + self.worker.lease;
            queue::renew(store.database(), batch, until).await?;
            tracing::debug!(claims = batch.len(), "renewed");
        }
        self.renew_at = started + self.renewal_interval();
        Ok(())
    }

    async fn take(&mut self) -> Result<(), Error> {
        let Some(wanted) = self.wanted() else { return Ok(()) };
        let store = &self.worker.store;
        let lanes = self.window.lanes();
        let sweep = self.sweep.filter(|sweep| Instant::now() < sweep.ends);
        if sweep.is_none() {
            lanes.begin_refill();
        }
        let now = store.client().now();
        let longest_hold = now + self.worker.lease.max(WAIT_FOR_UPGRADE) + CLOCK_SKEW;
        let request = Request {
            now,
            lease_ends: now + self.worker.lease,
            horizon: store.schedule().horizon(now).max(longest_hold),
            after: sweep.map(|sweep| sweep.position),
            limit: wanted.min(ROWS_AT_ONCE),
            full_lanes: lanes.full(),
        };
        let taken = queue::take(store.database(), request, |claim| lanes.admit(claim)).await?;

        let next_poll = Instant::now() + self.worker.poll_interval;
        let ends = sweep.map_or(next_poll, |sweep| sweep.ends);
        self.sweep = taken.next.map(|position| Sweep { position, ends });
        self.take_at = if self.sweep.is_some() { Instant::now() } else { ends };
        self.found_nothing = sweep.is_none() && taken.jobs.is_empty() && self.window.is_empty();
        if !taken.jobs.is_empty() {
            tracing::debug!(claims = taken.jobs.len(), "took");
        }
        for (job, ticket, seat) in taken.jobs {
            self.window.start(ticket, seat, job);
        }
        Ok(())
    }
}

/// Leaves the outcomes that it could not save.
async fn save(store: &Store, unsaved: &mut Vec<Outcome>) -> Result<(), Error> {
    // Neighbours share pages, and one order of locks makes deadlocks rare.
    unsaved.sort_by_key(|outcome| outcome.lease().claim());
    while !unsaved.is_empty() {
        let count = unsaved.len().min(ROWS_AT_ONCE);
        outcome::save(store, &unsaved[..count]).await?;
        unsaved.drain(..count);
    }
    Ok(())
}
