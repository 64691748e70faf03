//! The verification engine.
//!
//! A [`Check`] starts one probe for each place. It knows places in DNS and places on the web, and
//! leaves it to each place's method to judge what is there.

mod check;
mod dns;
mod retrieval;
mod step;
mod trail;

pub use check::{Check, Finished};
pub use retrieval::{File, retrieve};
pub use step::{Fetch, Step};
pub(crate) use trail::Trail;
