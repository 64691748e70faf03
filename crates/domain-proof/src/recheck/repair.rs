//! Mends the dates of a standing that a wrong clock has touched.
//!
//! Either the clock that set them was ahead, or this one is behind, and nothing here tells which.
//! So the dates are taken back at once, and moved on again if the clock returns to them.

use domainkit_types::Timestamp;

use super::phase::Phase;
use crate::recheck::{Schedule, Standing};
use crate::report::CLOCK_SKEW;

impl Standing {
    /// Takes back dates that are over five minutes after `now`, and says whether there were any.
    /// Until then, such a standing ignores every report. Call this before each check.
    ///
    /// The standing is then due at once, and a warning or a grace period that seems to start in the
    /// future starts now. Should it be `now` that is wrong, they move on again when the clock does.
    /// A pending token keeps its expiry.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domain_proof::{Challenge, Provider, Schedule, Standing};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// # let schedule = Schedule::new();
    /// // A clock that was a year ahead has dated this standing.
    /// let mut standing = Standing::import(challenge, now + Duration::from_hours(8760), &schedule);
    /// assert!(standing.repair_dates(&schedule, now));
    /// assert_eq!(standing.next_check(), Some(now));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn repair_dates(&mut self, schedule: &Schedule, now: Timestamp) -> bool {
        let latest = self.latest_date();
        if latest <= now + CLOCK_SKEW {
            return false;
        }
        // A check that begins at `now` must count as newer.
        let limit = Timestamp::from_unix_millis(now.unix_millis().saturating_sub(1));
        self.0.phase = self.0.phase.no_later_than(limit, schedule);
        self.0.last_checked = self.0.last_checked.map(|checked| checked.min(limit));
        self.0.challenge.set_issued_at(self.0.challenge.issued_at().min(limit));
        self.0.next_check = self.0.next_check.map(|_| now);
        self.0.rewound_from = Some(latest);
        true
    }

    /// Once the clock is back at the repaired date, the gap before the check at `at` is not counted.
    pub(super) fn undo_repair(&mut self, at: Timestamp) {
        let Some(rewound_from) = self.0.rewound_from.take_if(|date| at >= *date) else { return };
        self.0.phase = match self.0.phase {
            // Its last check was a sighting, and was really made no earlier than that.
            Phase::Verified { seen } => Phase::Verified { seen: seen.max(rewound_from) },
            phase => phase.delayed(at.saturating_duration_since(self.latest_date())),
        };
        self.0.last_checked = self.0.last_checked.max(Some(at));
    }

    /// When it was last checked, started again or asked for a proof.
    pub(super) fn latest_date(&self) -> Timestamp {
        let issued_at = self.0.challenge.issued_at();
        self.0.last_checked.map_or(issued_at, |checked| checked.max(issued_at))
    }
}

impl Phase {
    fn no_later_than(self, limit: Timestamp, schedule: &Schedule) -> Self {
        let cap = |date: Timestamp| date.min(limit);
        let end = |warned, until: Timestamp| cap(warned) + until.saturating_duration_since(warned);
        match self {
            Self::Pending | Self::Lapsed | Self::Displaced => self,
            Self::Waiting { seen } => Self::Waiting { seen: cap(seen) },
            Self::Verified { seen } => Self::Verified { seen: cap(seen) },
            Self::Settled { seen } => Self::Settled { seen: cap(seen) },
            Self::Failing { seen, since } => Self::Failing { seen: cap(seen), since: cap(since) },
            Self::AtRisk { seen, warned } => Self::AtRisk { seen: cap(seen), warned: cap(warned) },
            Self::Grace { seen, warned, until } => {
                // The warning may have come weeks before the grace began.
                let until = end(warned, until).min(schedule.end_of_grace(limit));
                Self::Grace { seen: cap(seen), warned: cap(warned), until }
            }
            Self::Requested { seen, warned, until } => {
                Self::Requested { seen: cap(seen), warned: cap(warned), until: end(warned, until) }
            }
        }
    }
}
