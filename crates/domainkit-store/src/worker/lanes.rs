//! Makes the hosts of one registrable domain take turns.

use std::collections::HashMap;
use std::sync::Arc;

use tokio::sync::Semaphore;

/// How many claims a lane holds for each that it runs. The rest stay in the database.
const DEPTH: usize = 16;

pub(super) struct Lanes {
    by_name: HashMap<String, Lane>,
    width: usize,
    /// The claims that are not waiting for another in their lane.
    unblocked: usize,
}

struct Lane {
    claims: usize,
    turns: Arc<Semaphore>,
}

impl Lanes {
    pub(super) fn new(width: usize) -> Self {
        Self { by_name: HashMap::new(), width, unblocked: 0 }
    }

    pub(super) fn unblocked(&self) -> usize {
        self.unblocked
    }

    /// How many more claims a lane can hold.
    pub(super) fn room(&self, name: &str) -> usize {
        let claims = self.by_name.get(name).map_or(0, |lane| lane.claims);
        (self.width * DEPTH).saturating_sub(claims)
    }

    /// The lanes that are not worth reading claims for.
    pub(super) fn full(&self) -> Vec<String> {
        let is_full = |lane: &Lane| lane.claims > self.width * DEPTH / 2;
        self.by_name
            .iter()
            .filter(|(_, lane)| is_full(lane))
            .map(|(name, _)| name.clone())
            .collect()
    }

    /// Gives the turns for which the claim must wait.
    pub(super) fn enter(&mut self, name: &str) -> Arc<Semaphore> {
        let empty = || Lane { claims: 0, turns: Arc::new(Semaphore::new(self.width)) };
        let lane = self.by_name.entry(name.into()).or_insert_with(empty);
        lane.claims += 1;
        if lane.claims <= self.width {
            self.unblocked += 1;
        }
        lane.turns.clone()
    }

    pub(super) fn leave(&mut self, name: &str) {
        let Some(lane) = self.by_name.get_mut(name) else { return };
        if lane.claims <= self.width {
            self.unblocked -= 1;
        }
        lane.claims -= 1;
        if lane.claims == 0 {
            self.by_name.remove(name);
        }
    }
}
