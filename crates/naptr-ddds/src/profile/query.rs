use alloc::{boxed::Box, sync::Arc};
use core::time::Duration;

use domainkit_types::Timestamp;

use super::{Server, locator::Locator, plan::Plan};
use crate::Step;
use crate::engine::{Limits, Walk};

/// Each server's addresses take two questions more.
const DEFAULT_MAX_REQUESTS: usize = 128;

/// A search for one profile's servers, with its limits. The [module](super) has an example.
///
/// It gives each server once, in the order to try, and looks up nothing before it is needed.
#[derive(Clone, Debug)]
pub struct ServerQuery {
    pub(super) plan: Arc<Plan>,
    pub(super) limits: Limits,
    pub(super) wants_addresses: bool,
}

impl ServerQuery {
    /// A query with the default limits.
    pub fn new(profile: impl Into<Self>) -> Self {
        profile.into()
    }

    pub(super) fn following(plan: Plan) -> Self {
        let limits = Limits { max_requests: DEFAULT_MAX_REQUESTS, ..Limits::default() };
        Self { plan: Arc::new(plan), limits, wants_addresses: false }
    }

    /// Looks up each server's addresses just before giving it.
    #[must_use]
    pub fn with_addresses(self, wants_addresses: bool) -> Self {
        Self { wants_addresses, ..self }
    }

    /// Uses only records that DNSSEC has validated, and falls back only on a validated absence.
    #[must_use]
    pub fn with_require_secure(self, require_secure: bool) -> Self {
        Self { limits: Limits { require_secure, ..self.limits }, ..self }
    }

    /// Sets the time for all lookups together. Time spent paused at a server does not count. The
    /// default is 15 s.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { limits: Limits { timeout, ..self.limits }, ..self }
    }

    /// Sets the DNS questions in all. The default is 128.
    #[must_use]
    pub fn with_max_requests(self, max_requests: usize) -> Self {
        Self { limits: Limits { max_requests, ..self.limits }, ..self }
    }

    /// Starts the search. `random` gives uniform values for the draw by weight.
    pub fn start(
        &self,
        now: Timestamp,
        random: impl FnMut() -> u64 + Send + Sync + 'static,
    ) -> Step<Server> {
        Locator::start(self.clone(), Walk::new(self.limits, now, Box::new(random)))
    }
}
