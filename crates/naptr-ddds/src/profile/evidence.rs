use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, Security};

use crate::engine::{Reached, expiry};

/// How far, and for how long, the answers behind a result can be relied on. It starts with none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Evidence {
    security: Option<Security>,
    expires_at: Option<Timestamp>,
}

impl Evidence {
    pub(super) fn of_answer(answer: &Answer, answered_at: Timestamp) -> Self {
        // An absence comes with no TTL.
        let has_ttl = !answer.rdata().is_empty();
        Self {
            security: Some(answer.security()),
            expires_at: has_ttl.then(|| expiry(answer, answered_at)),
        }
    }

    pub(super) fn of_path(reached: &Reached) -> Self {
        Self { security: Some(reached.security), expires_at: Some(reached.expires_at) }
    }

    /// Keeps the weaker status and the earlier expiry.
    pub(super) fn add(&mut self, other: Self) {
        self.security = self.security.into_iter().chain(other.security).min();
        self.expires_at = self.expires_at.into_iter().chain(other.expires_at).min();
    }

    pub(super) fn security(self) -> Option<Security> {
        self.security
    }

    pub(super) fn expires_at(self) -> Option<Timestamp> {
        self.expires_at
    }
}
