mod phase;
mod schedule;
mod standing;
mod transition;

#[cfg(feature = "serde")]
pub(crate) use phase::Phase;
pub use schedule::Schedule;
pub(crate) use standing::CLOCK_SKEW;
pub use standing::Standing;
#[cfg(feature = "serde")]
pub(crate) use standing::State;
pub use transition::{Event, Status, Transition};
