use alloc::boxed::Box;
use core::fmt;

use domainkit_types::{Timestamp, dns::Lookup};

use crate::{Candidate, Resolution, Trace};

/// What a query needs or has next. Each variant owns the only way forward.
///
/// A [`DddsQuery`](crate::DddsQuery) finds [`Candidate`]s, and a
/// [`ServerQuery`](crate::profile::ServerQuery) finds [`Server`](crate::profile::Server)s.
#[derive(Debug)]
#[must_use = "the engine goes on only when the step is resumed"]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step<T = Candidate> {
    /// Answer some DNS questions.
    Lookup(Lookup<Self>),
    /// Here is the next candidate. Nothing further is looked up until you ask.
    Found(Found<T>),
    /// There are no more.
    Done(Resolution<T>),
}

/// An engine that has paused at a candidate.
pub struct Found<T = Candidate> {
    candidate: T,
    engine: Box<dyn Paused<T>>,
}

pub(crate) trait Paused<T>: Send + Sync {
    fn trace(&self) -> &[Trace];
    fn resume(self: Box<Self>, now: Timestamp) -> Step<T>;
}

impl<T> Found<T> {
    pub(crate) fn new(candidate: T, engine: Box<dyn Paused<T>>) -> Self {
        Self { candidate, engine }
    }

    /// The candidate.
    pub fn candidate(&self) -> &T {
        &self.candidate
    }

    /// What has happened so far.
    pub fn trace(&self) -> &[Trace] {
        self.engine.trace()
    }

    /// Goes on to the next candidate. If a record on the way has expired by `now`, the search
    /// starts again, and passes over the records that it has already tried.
    pub fn resume(self, now: Timestamp) -> Step<T> {
        self.engine.resume(now)
    }
}

impl<T> From<Lookup<Self>> for Step<T> {
    fn from(lookup: Lookup<Self>) -> Self {
        Self::Lookup(lookup)
    }
}

impl<T: fmt::Debug> fmt::Debug for Found<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Found").field("candidate", &self.candidate).finish_non_exhaustive()
    }
}
