//! Standings, and the schedule on which they are checked again.

mod amend;
mod apply;
mod phase;
mod repair;
mod schedule;
mod standing;
mod start;
mod transition;

pub use amend::StandingError;
#[cfg(feature = "serde")]
pub(crate) use phase::Phase;
pub use schedule::Schedule;
pub use standing::Standing;
#[cfg(feature = "serde")]
pub(crate) use standing::State;
pub use transition::{Event, Status, Transition};
