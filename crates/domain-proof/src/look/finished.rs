use domainkit_types::Timestamp;
use domainkit_types::dns::Budget;

use super::Trail;
use super::zone::{self, ZoneStep};
use crate::method::Place;
use crate::report::Problem;
use crate::value::Fingerprint;

/// The end of one step, to be given to [`Check::record`](crate::Check::record).
#[derive(Debug)]
#[must_use = "give it to `Check::record`"]
pub struct Finished {
    pub(crate) challenge: Fingerprint,
    pub(crate) index: usize,
    pub(crate) place: Place,
    pub(crate) trail: Trail,
    pub(crate) problem: Option<Problem>,
    /// With the check's deadline, and the place's share of requests.
    pub(crate) budget: Budget,
}

impl Finished {
    /// After a miss in DNS, asks the zone's own servers, if the
    /// [policy](crate::Policy::with_authoritative) says so. Otherwise it is done at once.
    ///
    /// A driver that leaves this out has the recursive server's answer, as if none could be reached.
    pub fn ask_zone(mut self, now: Timestamp) -> ZoneStep {
        self.budget.advance(now);
        zone::start(self)
    }
}
