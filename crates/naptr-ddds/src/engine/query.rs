use alloc::{boxed::Box, sync::Arc};
use core::{fmt, time::Duration};

use domainkit_types::Timestamp;

use super::{Limits, Walk, search::Searches};
use crate::{Application, Step};

/// A resolution by one [`Application`], with its limits. The crate's front page has an example.
#[derive(Clone)]
pub struct DddsQuery {
    application: Arc<dyn Application>,
    limits: Limits,
}

impl DddsQuery {
    /// A query with the default limits.
    pub fn new(application: impl Application) -> Self {
        Self { application: Arc::new(application), limits: Limits::default() }
    }

    /// Uses only records that DNSSEC has validated.
    #[must_use]
    pub fn with_require_secure(self, require_secure: bool) -> Self {
        Self { limits: Limits { require_secure, ..self.limits }, ..self }
    }

    /// Sets the time for all lookups together. Time spent paused at a candidate does not count.
    /// The default is 15 s.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { limits: Limits { timeout, ..self.limits }, ..self }
    }

    /// Sets the non-terminal rules followed on one path. The default is 10.
    #[must_use]
    pub fn with_max_depth(self, max_depth: usize) -> Self {
        Self { limits: Limits { max_depth, ..self.limits }, ..self }
    }

    /// Sets the DNS questions in all. The default is 64.
    #[must_use]
    pub fn with_max_requests(self, max_requests: usize) -> Self {
        Self { limits: Limits { max_requests, ..self.limits }, ..self }
    }

    /// Sets the aliases followed for one question. The default is 8.
    #[must_use]
    pub fn with_max_aliases(self, max_aliases: usize) -> Self {
        Self { limits: Limits { max_aliases, ..self.limits }, ..self }
    }

    /// Starts the resolution. `random` gives uniform values for the draw by weight.
    pub fn start(
        &self,
        now: Timestamp,
        random: impl FnMut() -> u64 + Send + Sync + 'static,
    ) -> Step {
        Searches::start(self.application.clone(), Walk::new(self.limits, now, Box::new(random)))
    }
}

impl fmt::Debug for DddsQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DddsQuery")
            .field("input", &self.application.input())
            .finish_non_exhaustive()
    }
}
