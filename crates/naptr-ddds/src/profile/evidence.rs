use core::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, Security};

use crate::engine::{Reached, expiry};

/// An answer without records comes with no TTL, and must not be relied on for ever.
const ABSENCE_TTL: Duration = Duration::from_mins(5);

/// How far, and for how long, the answers behind a result can be relied on. It starts with none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Evidence {
    security: Option<Security>,
    expires_at: Option<Timestamp>,
}

impl Evidence {
    pub(super) fn of_answer(answer: &Answer, answered_at: Timestamp) -> Self {
        let expires_at = match answer.rdata() {
            [] => answered_at + ABSENCE_TTL,
            _ => expiry(answer, answered_at),
        };
        Self { security: Some(answer.security()), expires_at: Some(expires_at) }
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
