//! Starts the recheck of a standing.

use domainkit_types::Timestamp;

use crate::check::{Check, Coordinator, Roster, Scope};
use crate::look::{Finished, Step};
use crate::recheck::Standing;
use crate::value::Policy;

impl Coordinator {
    /// Starts the recheck of a standing. [`Standing::apply`] the report.
    ///
    /// It looks where the proof was last seen, and at the other places only if that has not
    /// verified within 2 s. A healthy recheck then costs one place, and a proof that has moved is
    /// still found.
    ///
    /// Pick it whenever you have a standing, and [`verify`](Self::verify) for a bare challenge.
    pub fn recheck(
        policy: &Policy,
        standing: &Standing,
        roster: Option<&Roster>,
        now: Timestamp,
    ) -> Self {
        Self::within(standing.scope(), policy, standing.challenge(), roster, now)
    }
}

impl Check {
    /// Starts the recheck of a standing, with a step for the place where its proof was last seen.
    /// If that is not known, there is one for each place, and for a sole proof one for each before
    /// it.
    ///
    /// Unless that step verifies, [`widen`](Self::widen) the check. A healthy recheck then costs
    /// one place, and a proof that has moved is still found.
    ///
    /// Pick it whenever you have a standing, and [`start`](Self::start) for a bare challenge.
    pub fn start_recheck(
        policy: &Policy,
        standing: &Standing,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        Self::within(standing.scope(), policy, standing.challenge(), now)
    }
}

impl Standing {
    fn scope(&self) -> Scope<'_> {
        self.place_id().map_or(Scope::Everywhere, Scope::Remembering)
    }
}
