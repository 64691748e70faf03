//! Makes claims take turns, so that no host, domain or account can fill the window.
//!
//! A claim runs when each of its lanes has a turn free. Until then it is parked in one that has
//! none, and holds no turn in the others.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::oneshot;

use crate::lane::{Lane, LaneKind};

/// How many claims a lane seats for each that it runs. The rest stay in the database.
const DEPTH: usize = 16;
/// The whole of a domain's line, unless the domain has more turns than the default.
const LOOKAHEAD: usize = 256;

#[derive(Clone)]
pub(super) struct Lanes(Arc<Mutex<State>>);

struct State {
    per_domain: usize,
    per_account: usize,
    traffic: HashMap<Lane, Traffic>,
    parked: usize,
    /// A lane was full, and is now running low.
    needs_refill: bool,
}

#[derive(Default)]
struct Traffic {
    max_seats: usize,
    max_turns: usize,
    seats: usize,
    turns: usize,
    parked: VecDeque<Waiter>,
    was_full: bool,
}

/// A claim's room in its lanes. Dropping it passes its turns on.
pub(super) struct Seat {
    owner: Lanes,
    lanes: [Lane; 4],
    /// The kinds of lane in which it has a turn.
    turns: &'static [LaneKind],
}

struct Waiter {
    seat: Seat,
    go: oneshot::Sender<Seat>,
}

impl Lanes {
    pub(super) fn new(per_domain: usize, per_account: usize) -> Self {
        let traffic = HashMap::new();
        let state = State { per_domain, per_account, traffic, parked: 0, needs_refill: false };
        Self(Arc::new(Mutex::new(state)))
    }

    /// How many claims are waiting for a turn.
    pub(super) fn parked(&self) -> usize {
        self.state().parked
    }

    pub(super) fn needs_refill(&self) -> bool {
        self.state().needs_refill
    }

    pub(super) fn begin_refill(&self) {
        self.state().needs_refill = false;
    }

    /// The lanes that are not worth reading claims for.
    pub(super) fn full(&self) -> Vec<Lane> {
        let state = self.state();
        let full = state.traffic.iter().filter(|(_, traffic)| traffic.is_full());
        full.map(|(lane, _)| lane.clone()).collect()
    }

    /// Gives a seat, if each of the lanes has one.
    pub(super) fn admit(&self, lanes: [Lane; 4]) -> Option<Seat> {
        let mut state = self.state();
        let has_room = |lane| state.traffic.get(lane).is_none_or(Traffic::has_seat);
        if !lanes.iter().all(has_room) {
            return None;
        }
        for lane in &lanes {
            let traffic = state.traffic_in(lane);
            traffic.seats += 1;
            traffic.was_full |= traffic.is_full();
        }
        Some(Seat { owner: self.clone(), lanes, turns: &[] })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Seat {
    /// The seat comes back when it has its turns.
    pub(super) fn line_up(self) -> oneshot::Receiver<Self> {
        let (go, turn) = oneshot::channel();
        let owner = self.owner.clone();
        let ready = owner.state().start_or_park(Waiter { seat: self, go });
        wake(ready);
        turn
    }

    /// Lets the account start another check beside this one.
    pub(super) fn pass_on_account_turn(&mut self) {
        let ready = self.owner.clone().state().end_turns(self, &LaneKind::OF_NAMES);
        wake(ready);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let owner = self.owner.clone();
        let mut state = owner.state();
        let ready = state.end_turns(self, &[]);
        for lane in &self.lanes {
            state.leave(lane);
        }
        drop(state);
        wake(ready);
    }
}

/// A seat that nobody takes is dropped here, so the state must not be locked.
fn wake(ready: impl IntoIterator<Item = Waiter>) {
    for Waiter { seat, go } in ready {
        go.send(seat).ok();
    }
}

impl Traffic {
    fn has_seat(&self) -> bool {
        self.seats < self.max_seats
    }

    fn has_turn(&self) -> bool {
        self.turns < self.max_turns
    }

    fn is_full(&self) -> bool {
        self.seats > self.max_seats / 2
    }
}

impl State {
    fn traffic_in(&mut self, lane: &Lane) -> &mut Traffic {
        // Neither one host nor one account can take all of a domain's turns, or make it full.
        let (max_turns, depth) = match lane.kind {
            LaneKind::Host => (1, DEPTH),
            LaneKind::AccountInDomain => ((self.per_domain - 1).max(1), DEPTH),
            LaneKind::Domain => (self.per_domain, 4 * DEPTH),
            LaneKind::Account => (self.per_account, DEPTH),
        };
        let empty = || Traffic { max_seats: max_turns * depth, max_turns, ..Traffic::default() };
        self.traffic.entry(lane.clone()).or_insert_with(empty)
    }

    fn has_turn(&self, lane: &Lane) -> bool {
        self.traffic.get(lane).is_none_or(Traffic::has_turn)
    }

    /// Gives the waiter back, unless it must wait.
    fn start_or_park(&mut self, mut waiter: Waiter) -> Option<Waiter> {
        if waiter.go.is_closed() {
            return Some(waiter);
        }
        if let Some(busy) = waiter.seat.lanes.iter().find(|lane| !self.has_turn(lane)).cloned() {
            self.parked += 1;
            self.traffic_in(&busy).parked.push_back(waiter);
            return None;
        }
        for lane in &waiter.seat.lanes {
            self.traffic_in(lane).turns += 1;
        }
        waiter.seat.turns = &LaneKind::ALL;
        Some(waiter)
    }

    /// Ends the seat's turns but for those `kept`, and gives the waiters that can then run.
    fn end_turns(&mut self, seat: &mut Seat, kept: &'static [LaneKind]) -> Vec<Waiter> {
        let had = std::mem::replace(&mut seat.turns, kept);
        let is_ending = |lane: &&Lane| had.contains(&lane.kind) && !kept.contains(&lane.kind);
        for lane in seat.lanes.iter().filter(is_ending) {
            self.traffic_in(lane).turns -= 1;
        }
        let mut ready = Vec::new();
        // The widest lines go first, or a narrow one would keep the turn among its own.
        for lane in seat.lanes.iter().rev().filter(is_ending) {
            while self.has_turn(lane)
                && let Some(waiter) = self.next_in_line(lane)
            {
                self.parked -= 1;
                ready.extend(self.start_or_park(waiter));
            }
        }
        ready
    }

    /// A domain's turn goes to the account that has the fewest of them.
    fn next_in_line(&mut self, lane: &Lane) -> Option<Waiter> {
        let turns_of_account = |waiter: &Waiter| {
            let own = waiter.seat.lanes.iter().find(|lane| lane.kind == LaneKind::AccountInDomain);
            own.and_then(|own| self.traffic.get(own)).map(|traffic| traffic.turns)
        };
        let candidates = if lane.kind == LaneKind::Domain { LOOKAHEAD } else { 1 };
        let line = self.traffic.get(lane)?.parked.iter().take(candidates);
        let (position, _) = line.enumerate().min_by_key(|(_, waiter)| turns_of_account(waiter))?;
        self.traffic_in(lane).parked.remove(position)
    }

    fn leave(&mut self, lane: &Lane) {
        let traffic = self.traffic_in(lane);
        traffic.seats -= 1;
        let seats = traffic.seats;
        // The rest of its claims are due, and must not wait for the next poll.
        if seats <= traffic.max_seats / 4 && std::mem::take(&mut traffic.was_full) {
            self.needs_refill = true;
        }
        if seats == 0 {
            self.traffic.remove(lane);
        }
    }
}
