use core::time::Duration;

use crate::Timestamp;

/// The time and the requests that an engine has left. Only the author of an engine needs this.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    now: Timestamp,
    deadline: Timestamp,
    requests: usize,
    pub(super) max_aliases: usize,
}

impl Budget {
    /// Allows `timeout` from `now`, `requests` in all, and `max_aliases` behind each question.
    pub fn new(now: Timestamp, timeout: Duration, requests: usize, max_aliases: usize) -> Self {
        Self { now, deadline: now + timeout, requests, max_aliases }
    }

    /// The latest time seen.
    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// Moves the time on. It never moves back.
    pub fn advance(&mut self, now: Timestamp) {
        self.now = self.now.max(now);
    }

    /// Sets the deadline to `timeout` from the latest time seen.
    pub fn renew(&mut self, timeout: Duration) {
        self.deadline = self.now + timeout;
    }

    /// The time until the deadline.
    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(self.now)
    }

    /// Takes `count` requests, or none if fewer are left.
    #[must_use]
    pub fn try_spend(&mut self, count: usize) -> bool {
        self.requests.checked_sub(count).map(|left| self.requests = left).is_some()
    }
}
