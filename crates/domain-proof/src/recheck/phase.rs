//! How one check moves a standing.
//!
//! ```text
//! Pending <-> Waiting
//!    |           |
//!    +-----------+--> Verified -> Failing -> AtRisk -> Grace -> Lapsed
//!    +-----------+--> Settled  -> Requested ------------------> Lapsed
//! ```
//!
//! A miss goes straight to `Grace`, and a sighting goes back to `Verified` or `Settled`.

use std::time::Duration;

use domainkit_types::Timestamp;

use crate::recheck::{Event, Schedule, Status};

/// `seen` is the last sighting, and `warned` the first time since then that the customer was told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Pending,
    Waiting { seen: Timestamp },
    Verified { seen: Timestamp },
    Settled { seen: Timestamp },
    // The wait for the warning counts from `since`.
    Failing { seen: Timestamp, since: Timestamp },
    AtRisk { seen: Timestamp, warned: Timestamp },
    Grace { seen: Timestamp, warned: Timestamp, until: Timestamp },
    Requested { seen: Timestamp, warned: Timestamp, until: Timestamp },
    Lapsed,
    Displaced,
}

/// What a check showed of the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sight {
    Seen,
    /// It is there, but somebody else has the host.
    SeenWhileHeld,
    Missing,
    Unknown,
}

impl Phase {
    pub(super) fn status(self) -> Status {
        match self {
            Self::Pending => Status::Pending,
            Self::Waiting { .. } => Status::Waiting,
            Self::Verified { .. }
            | Self::Settled { .. }
            | Self::Failing { .. }
            | Self::AtRisk { .. } => Status::Verified,
            Self::Grace { .. } | Self::Requested { .. } => Status::Grace,
            Self::Lapsed | Self::Displaced => Status::Lapsed,
        }
    }

    pub(super) fn seen(self) -> Option<Timestamp> {
        match self {
            Self::Waiting { seen }
            | Self::Verified { seen }
            | Self::Settled { seen }
            | Self::Failing { seen, .. }
            | Self::AtRisk { seen, .. }
            | Self::Grace { seen, .. }
            | Self::Requested { seen, .. } => Some(seen),
            Self::Pending | Self::Lapsed | Self::Displaced => None,
        }
    }

    pub(super) fn warned(self) -> Option<Timestamp> {
        match self {
            Self::AtRisk { warned, .. }
            | Self::Grace { warned, .. }
            | Self::Requested { warned, .. } => Some(warned),
            _ => None,
        }
    }

    /// Whether it is never due, and no report moves it.
    pub(super) fn is_at_rest(self) -> bool {
        matches!(self, Self::Settled { .. } | Self::Lapsed | Self::Displaced)
    }

    /// The phase after a check at `at`. The expiry of a pending challenge is the caller's affair.
    pub(super) fn after(
        self,
        sight: Sight,
        at: Timestamp,
        schedule: &Schedule,
    ) -> (Self, Option<Event>) {
        let proven = if schedule.proves_once() {
            Self::Settled { seen: at }
        } else {
            Self::Verified { seen: at }
        };
        let grace = |seen, warned| {
            let until = schedule.end_of_grace(at).min(schedule.end_of_life(seen, warned));
            (Self::Grace { seen, warned, until }, Some(Event::GraceStarted))
        };
        let failing = |seen, since| {
            if at >= schedule.time_to_warn(since) {
                (Self::AtRisk { seen, warned: at }, Some(Event::AtRisk))
            } else {
                (Self::Failing { seen, since }, None)
            }
        };
        let lapsed = (Self::Lapsed, Some(Event::Lapsed));
        match (self, sight) {
            (Self::Settled { .. } | Self::Lapsed | Self::Displaced, _) => (self, None),

            (Self::Pending, Sight::SeenWhileHeld) => {
                (Self::Waiting { seen: at }, Some(Event::Waiting))
            }
            (Self::Waiting { .. }, Sight::SeenWhileHeld) => (Self::Waiting { seen: at }, None),
            (Self::Pending | Self::Waiting { .. }, Sight::Seen) => (proven, Some(Event::Verified)),
            (_, Sight::Seen | Sight::SeenWhileHeld) => {
                (proven, self.warned().map(|_| Event::Restored))
            }

            // It holds nothing, so it needs no notice.
            (Self::Waiting { .. }, Sight::Missing) => (Self::Pending, None),
            (Self::Waiting { seen }, _) if at >= schedule.end_of_sighting(seen) => {
                (Self::Pending, None)
            }

            (Self::AtRisk { seen, warned }, _) if at >= schedule.end_of_life(seen, warned) => {
                lapsed
            }
            // A postponement can move the end of grace past the end of life.
            (Self::Grace { seen, warned, until }, _)
                if at >= schedule.end_of_life(seen, warned).max(until) =>
            {
                lapsed
            }
            (Self::Grace { until, .. } | Self::Requested { until, .. }, Sight::Missing)
                if at >= until =>
            {
                lapsed
            }
            (Self::Requested { until, .. }, _) if at >= schedule.end_of_notice(until) => lapsed,

            (Self::Verified { seen } | Self::Failing { seen, .. }, Sight::Missing) => {
                grace(seen, at)
            }
            (Self::AtRisk { seen, warned }, Sight::Missing) => grace(seen, warned),
            (Self::Verified { seen }, Sight::Unknown) => {
                failing(seen, schedule.start_of_failure(seen, at))
            }
            (Self::Failing { seen, since }, Sight::Unknown) => failing(seen, since),
            _ => (self, None),
        }
    }

    /// As if `gap` had not passed. The sighting stays where it is, since there has been no other.
    pub(super) fn delayed(self, gap: Duration) -> Self {
        match self {
            Self::Failing { seen, since } => Self::Failing { seen, since: since + gap },
            Self::AtRisk { seen, warned } => Self::AtRisk { seen, warned: warned + gap },
            Self::Grace { seen, warned, until } => {
                Self::Grace { seen, warned: warned + gap, until: until + gap }
            }
            Self::Requested { seen, warned, until } => {
                Self::Requested { seen, warned: warned + gap, until: until + gap }
            }
            _ => self,
        }
    }

    /// The times at which a check would change the phase, if the proof is not seen meanwhile.
    pub(super) fn deadlines(self, schedule: &Schedule) -> [Option<Timestamp>; 2] {
        match self {
            Self::Failing { since, .. } => [Some(schedule.time_to_warn(since)), None],
            Self::AtRisk { seen, warned } => [Some(schedule.end_of_life(seen, warned)), None],
            Self::Grace { seen, warned, until } => {
                [Some(schedule.end_of_life(seen, warned)), Some(until)]
            }
            Self::Requested { until, .. } => [Some(schedule.end_of_notice(until)), Some(until)],
            _ => [None; 2],
        }
    }
}
