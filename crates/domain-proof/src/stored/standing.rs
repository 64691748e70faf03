//! Between standings and their stored forms.

use super::version::AnyStanding;
use super::{Unreadable, v2, v3};
use crate::recheck::{Phase, Standing, State};
use crate::value::PlaceId;

/// A standing that `v2` can hold is written so that 0.1.1 can read it.
impl From<&Standing> for AnyStanding {
    fn from(standing: &Standing) -> Self {
        let State { challenge, phase, place_id, last_checked, next_check, misses, rewound_from } =
            standing.state().clone();
        let place = place_id.map(|PlaceId { method, location }| v2::Place { method, location });
        let challenge = (&challenge).into();
        match phase_in_v2(phase, misses).filter(|_| rewound_from.is_none()) {
            Some(phase) => {
                Self::V2(v2::Standing { challenge, phase, place, last_checked, next_check, misses })
            }
            None => Self::V3(v3::Standing {
                challenge,
                phase: phase.into(),
                place,
                last_checked,
                next_check,
                misses,
                rewound_from,
            }),
        }
    }
}

impl TryFrom<AnyStanding> for Standing {
    type Error = Unreadable;

    fn try_from(stored: AnyStanding) -> Result<Self, Unreadable> {
        let stored = stored.into_latest()?;
        let place_id = |v2::Place { method, location }| PlaceId { method, location };
        let state = State {
            challenge: stored.challenge.try_into()?,
            phase: stored.phase.into(),
            place_id: stored.place.map(place_id),
            last_checked: stored.last_checked,
            next_check: stored.next_check,
            misses: stored.misses,
            rewound_from: stored.rewound_from,
        };
        Self::from_state(state).ok_or(Unreadable::Times)
    }
}

/// The phase from which the migration gives this one back, if there is any.
fn phase_in_v2(phase: Phase, misses: u32) -> Option<v2::Phase> {
    Some(match phase {
        Phase::Pending => v2::Phase::Pending,
        Phase::Verified { seen } if misses == 0 => v2::Phase::Verified { seen },
        Phase::Failing { seen, since } if since == seen && misses > 0 => {
            v2::Phase::Verified { seen }
        }
        Phase::AtRisk { seen, warned } => v2::Phase::AtRisk { seen, warned },
        Phase::Grace { seen, warned, until } => v2::Phase::Grace { seen, warned, until },
        Phase::Lapsed => v2::Phase::Lapsed,
        _ => return None,
    })
}

/// Converts both ways between the live phases and the stored ones, which have the same names.
macro_rules! same_phases {
    ($($phase:ident { $($date:ident),* },)*) => {
        impl From<Phase> for v3::Phase {
            fn from(live: Phase) -> Self {
                match live { $(Phase::$phase { $($date),* } => Self::$phase { $($date),* },)* }
            }
        }

        impl From<v3::Phase> for Phase {
            fn from(stored: v3::Phase) -> Self {
                match stored { $(v3::Phase::$phase { $($date),* } => Self::$phase { $($date),* },)* }
            }
        }
    };
}

same_phases! {
    Pending {},
    Waiting { seen },
    Verified { seen },
    Settled { seen },
    Failing { seen, since },
    AtRisk { seen, warned },
    Grace { seen, warned, until },
    Requested { seen, warned, until },
    Lapsed {},
    Displaced {},
}
