//! Keeps a domain verified over time.

mod schedule;
mod standing;
mod transition;

pub use schedule::Schedule;
pub use standing::Standing;
#[cfg(feature = "serde")]
pub(crate) use standing::{Phase, State};
pub use transition::{Event, Status, Transition};
