//! A whole check: all its places, and the vantage points that confirm a proof. Reading and retrieval
//! are here too, since they look at the same places.

mod coordinator;
mod listing;
mod plan;
mod reading;
mod retrieval;
mod roster;
mod round;
mod steps;
pub mod task;

pub use coordinator::Coordinator;
pub use listing::{Listing, retrieve_verify_txt};
pub(crate) use plan::Scope;
pub use reading::{PlaceReading, ReadOutcome, Reading};
pub use retrieval::{File, Resource, retrieve, retrieve_path};
pub use roster::{Quorum, Roster, RosterError};
pub use round::Round;
pub use steps::Check;
