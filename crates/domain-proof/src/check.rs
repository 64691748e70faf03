//! A whole check: all its places, and the vantage points that confirm a proof. Retrieval is here too,
//! since it looks at the same places.

mod listing;
mod retrieval;
mod roster;
mod round;
mod steps;

pub use listing::{Listing, retrieve_verify_txt};
pub use retrieval::{File, retrieve};
pub use roster::{Quorum, Roster, RosterError};
pub use round::Round;
pub use steps::Check;
