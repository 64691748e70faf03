//! Keeps a domain verified over time.

mod schedule;
mod standing;
mod transition;

pub use schedule::Schedule;
pub use standing::Standing;
pub use transition::{Event, Status, Transition};
