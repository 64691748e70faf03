//! How one check moves a standing.

use domainkit_types::Timestamp;

use crate::recheck::{Event, Schedule, Status};
use crate::report::Verdict;

/// `seen` is the last sighting, and `warned` the first time since then that the customer was told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Pending,
    Verified { seen: Timestamp },
    AtRisk { seen: Timestamp, warned: Timestamp },
    Grace { seen: Timestamp, warned: Timestamp, until: Timestamp },
    Lapsed,
}

impl Phase {
    pub(super) fn status(self) -> Status {
        match self {
            Self::Pending => Status::Pending,
            Self::Verified { .. } | Self::AtRisk { .. } => Status::Verified,
            Self::Grace { .. } => Status::Grace,
            Self::Lapsed => Status::Lapsed,
        }
    }

    pub(super) fn seen(self) -> Option<Timestamp> {
        match self {
            Self::Verified { seen } | Self::AtRisk { seen, .. } | Self::Grace { seen, .. } => {
                Some(seen)
            }
            Self::Pending | Self::Lapsed => None,
        }
    }

    pub(super) fn warned(self) -> Option<Timestamp> {
        match self {
            Self::AtRisk { warned, .. } | Self::Grace { warned, .. } => Some(warned),
            _ => None,
        }
    }

    /// The phase after a check at `at`. The expiry of a pending challenge is the caller's affair.
    pub(super) fn after(
        self,
        verdict: Verdict,
        at: Timestamp,
        schedule: &Schedule,
    ) -> (Self, Option<Event>) {
        let verified = Self::Verified { seen: at };
        let grace = |seen, warned| {
            let until = schedule.end_of_grace(at).min(schedule.end_of_life(seen, warned));
            (Self::Grace { seen, warned, until }, Some(Event::GraceStarted))
        };
        match (self, verdict) {
            (Self::Lapsed, _) => (self, None),
            (Self::Pending, Verdict::Verified) => (verified, Some(Event::Verified)),
            (Self::Verified { .. }, Verdict::Verified) => (verified, None),
            (Self::AtRisk { .. } | Self::Grace { .. }, Verdict::Verified) => {
                (verified, Some(Event::Restored))
            }
            (Self::AtRisk { seen, warned } | Self::Grace { seen, warned, .. }, _)
                if at >= schedule.end_of_life(seen, warned) =>
            {
                (Self::Lapsed, Some(Event::Lapsed))
            }
            (Self::Verified { seen }, Verdict::NotVerified) => grace(seen, at),
            (Self::AtRisk { seen, warned }, Verdict::NotVerified) => grace(seen, warned),
            (Self::Verified { seen }, Verdict::Inconclusive)
                if at >= schedule.time_to_warn(seen) =>
            {
                (Self::AtRisk { seen, warned: at }, Some(Event::AtRisk))
            }
            (Self::Grace { until, .. }, Verdict::NotVerified) if at >= until => {
                (Self::Lapsed, Some(Event::Lapsed))
            }
            _ => (self, None),
        }
    }

    /// The times at which a check would change the phase, if the proof is not seen meanwhile.
    pub(super) fn deadlines(self, schedule: &Schedule) -> [Option<Timestamp>; 2] {
        match self {
            Self::Verified { seen } => [Some(schedule.time_to_warn(seen)), None],
            Self::AtRisk { seen, warned } => [Some(schedule.end_of_life(seen, warned)), None],
            Self::Grace { seen, warned, until } => {
                [Some(schedule.end_of_life(seen, warned)), Some(until)]
            }
            Self::Pending | Self::Lapsed => [None; 2],
        }
    }
}
