use alloc::{boxed::Box, sync::Arc};
use core::{fmt, time::Duration};

use domainkit_types::{Timestamp, dns::Lookup};

use super::walk::Walk;
use crate::{Application, Candidate, Resolution, Trace};

/// A resolution by one [`Application`], with its limits. The crate's front page has an example.
#[derive(Clone)]
pub struct DddsQuery {
    pub(super) application: Arc<dyn Application>,
    pub(super) require_secure: bool,
    pub(super) timeout: Duration,
    pub(super) max_depth: usize,
    pub(super) max_requests: usize,
    pub(super) max_aliases: usize,
}

/// What a [`DddsQuery`] needs or has next. Each variant owns the only way forward.
#[derive(Debug)]
#[must_use = "the engine goes on only when the step is resumed"]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step {
    /// Answer some DNS questions.
    Lookup(Lookup<Self>),
    /// Here is the next candidate. Nothing further is looked up until you ask.
    Found(Found),
    /// There are no more.
    Done(Resolution),
}

/// An engine that has paused at a candidate.
pub struct Found {
    pub(super) candidate: Candidate,
    pub(super) walk: Box<Walk>,
}

impl DddsQuery {
    /// A query with the default limits.
    pub fn new(application: impl Application) -> Self {
        Self {
            application: Arc::new(application),
            require_secure: false,
            timeout: Duration::from_secs(15),
            max_depth: 10,
            max_requests: 64,
            max_aliases: 8,
        }
    }

    /// Uses only records that DNSSEC has validated.
    #[must_use]
    pub fn with_require_secure(self, require_secure: bool) -> Self {
        Self { require_secure, ..self }
    }

    /// Sets the time for all lookups together. Time spent paused at a candidate does not count.
    /// The default is 15 s.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets the non-terminal rules followed on one path. The default is 10.
    #[must_use]
    pub fn with_max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Sets the DNS questions in all. The default is 64.
    #[must_use]
    pub fn with_max_requests(self, max_requests: usize) -> Self {
        Self { max_requests, ..self }
    }

    /// Sets the aliases followed for one question. The default is 8.
    #[must_use]
    pub fn with_max_aliases(self, max_aliases: usize) -> Self {
        Self { max_aliases, ..self }
    }

    /// Starts the resolution. `random` gives uniform values for the draw by weight.
    pub fn start(
        &self,
        now: Timestamp,
        random: impl FnMut() -> u64 + Send + Sync + 'static,
    ) -> Step {
        Walk::new(self.clone(), now, Box::new(random)).run()
    }
}

impl Found {
    /// The candidate.
    pub fn candidate(&self) -> &Candidate {
        &self.candidate
    }

    /// What has happened so far.
    pub fn trace(&self) -> &[Trace] {
        self.walk.trace()
    }

    /// Goes on to the next candidate. If a record on the way has expired by `now`, the search
    /// starts again, and passes over the records that it has already tried.
    pub fn resume(self, now: Timestamp) -> Step {
        self.walk.resume(now)
    }
}

impl From<Lookup<Self>> for Step {
    fn from(lookup: Lookup<Self>) -> Self {
        Self::Lookup(lookup)
    }
}

impl fmt::Debug for DddsQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DddsQuery")
            .field("input", &self.application.input())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Found").field("candidate", &self.candidate).finish_non_exhaustive()
    }
}
