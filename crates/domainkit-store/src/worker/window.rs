//! The checks that are running or waiting to. Each is a task, so the database never stalls one.

use std::collections::HashMap;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Semaphore, oneshot};
use tokio::task::{self, JoinError, JoinSet};
use tokio::time::sleep;
use tracing::Instrument;

use super::Worker;
use super::lanes::{Lanes, Seat};
use crate::Store;
use crate::outcome::Outcome;
use crate::queue::{Job, Lease, Ticket};

/// A check that takes longer counts as slow.
const PATIENCE: Duration = Duration::from_secs(1);
/// One windowful runs, and up to two wait, to keep it full while the database is at work.
const WINDOWFULS: usize = 3;

pub(super) struct Window {
    shared: Arc<Shared>,
    size: usize,
    lanes: Lanes,
    tasks: JoinSet<Outcome>,
    tickets: HashMap<task::Id, Ticket>,
}

struct Shared {
    store: Store,
    places: Semaphore,
    slow_places: Semaphore,
    max_slow: usize,
}

impl Window {
    pub(super) fn new(worker: &Worker) -> Self {
        let shared = Shared {
            store: worker.store.clone(),
            places: Semaphore::new(worker.window),
            slow_places: Semaphore::new(worker.max_slow()),
            max_slow: worker.max_slow(),
        };
        Self {
            shared: Arc::new(shared),
            size: worker.window,
            lanes: Lanes::new(worker.per_domain, worker.window),
            tasks: JoinSet::new(),
            tickets: HashMap::new(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tickets.is_empty()
    }

    pub(super) fn lanes(&self) -> &Lanes {
        &self.lanes
    }

    pub(super) fn leases(&self) -> impl Iterator<Item = Lease> {
        self.tickets.values().map(|ticket| ticket.lease)
    }

    /// How many claims to take, if there is room for a batch.
    ///
    /// Those that wait for a turn take no room, so a crowd in one lane cannot keep others out.
    pub(super) fn wanted(&self) -> Option<usize> {
        let slow = self.shared.max_slow - self.shared.slow_places.available_permits();
        let room = (self.size * WINDOWFULS + slow + self.lanes.parked())
            .saturating_sub(self.tickets.len());
        (room >= self.size).then_some(room)
    }

    pub(super) fn start(&mut self, ticket: Ticket, seat: Seat, job: Job) {
        let checking = check(self.shared.clone(), seat.line_up(), job);
        let task = self.tasks.spawn(checking.in_current_span());
        self.tickets.insert(task.id(), ticket);
    }

    /// Waits for a check to end, unless there is none.
    pub(super) async fn next(&mut self) -> Option<Outcome> {
        let ended = self.tasks.join_next_with_id().await?;
        self.outcome_of(ended)
    }

    pub(super) fn try_next(&mut self) -> Option<Outcome> {
        let ended = self.tasks.try_join_next_with_id()?;
        self.outcome_of(ended)
    }

    /// The checks that have not finished then end as given back.
    pub(super) fn cancel(&mut self) {
        self.tasks.abort_all();
    }

    fn outcome_of(&mut self, ended: Result<(task::Id, Outcome), JoinError>) -> Option<Outcome> {
        let task = ended.as_ref().map_or_else(JoinError::id, |(task, _)| *task);
        let ticket = self.tickets.remove(&task)?;
        Some(match ended {
            Ok((_, outcome)) => outcome,
            Err(error) if error.is_cancelled() => Outcome::given_back(ticket.lease, ticket.was_due),
            Err(_) => {
                tracing::error!(claim = %ticket.lease.claim(), "a check panicked");
                Outcome::postponed(ticket.lease, self.shared.store.client().now())
            }
        })
    }
}

/// Nothing closes the semaphores, so each `acquire` gives a permit.
async fn check(shared: Arc<Shared>, turn: oneshot::Receiver<Seat>, job: Job) -> Outcome {
    let mut seat = turn.await;
    let place = shared.places.acquire().await;
    // Boxed, so that a task is small while it waits.
    let mut checking = Box::pin(Outcome::of_check(&shared.store, job));
    let slow_place = pin!(async {
        sleep(PATIENCE).await;
        shared.slow_places.acquire().await
    });
    tokio::select! {
        biased;
        outcome = &mut checking => outcome,
        _slow_place = slow_place => {
            drop(place);
            // One account may use half of the slow places before they count against its turns.
            if shared.slow_places.available_permits() >= shared.max_slow / 2
                && let Ok(seat) = &mut seat
            {
                seat.pass_on_account_turn();
            }
            checking.await
        }
    }
}
