//! A whole check: all its places, and the vantage points that confirm a proof. Retrieval is here too,
//! since it looks at the same places.

mod coordinator;
mod listing;
mod plan;
mod retrieval;
mod roster;
mod round;
mod steps;
pub mod task;

pub use coordinator::Coordinator;
pub use listing::{Listing, retrieve_verify_txt};
pub(crate) use plan::Scope;
pub use retrieval::{File, retrieve};
pub use roster::{Quorum, Roster, RosterError};
pub use round::Round;
pub use steps::Check;
