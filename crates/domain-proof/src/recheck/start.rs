//! Starts the recheck of a standing.

use domainkit_types::Timestamp;

use crate::check::Check;
use crate::look::{Finished, Step};
use crate::recheck::Standing;
use crate::value::Policy;

impl Check {
    /// Starts the recheck of a standing, with a step for the place where its proof was last seen.
    /// If that is not known, there is one for each place.
    ///
    /// Unless that step verifies, [`widen`](Self::widen) the check. A healthy recheck then costs
    /// one place, and a proof that has moved is still found.
    pub fn start_recheck(
        policy: &Policy,
        standing: &Standing,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        Self::start_from(policy, standing.challenge(), standing.place_id(), now)
    }
}
