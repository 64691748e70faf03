//! The verification engine.
//!
//! A [`Check`] starts one probe for each place. It knows places in DNS and places on the web, and
//! leaves it to each place's method to judge what is there.

mod check;
mod dns;
mod finished;
mod listing;
mod retrieval;
mod step;
mod trail;
mod zone;

use std::time::Duration;

use domainkit_types::dns::{Answer, Outcome};

use crate::hint::Advice;
pub use check::Check;
pub use finished::Finished;
pub use listing::{Listing, retrieve_verify_txt};
pub use retrieval::{File, retrieve};
pub use step::{Fetch, Step};
pub(crate) use trail::Trail;
pub use zone::{AskServers, ZoneStep};

/// A hint is not worth holding up the verdict for longer.
pub(crate) const HINT_PATIENCE: Duration = Duration::from_secs(2);

/// Reads any answer about a registrable domain.
pub(crate) fn no_such_domain(domain: &str, answer: &Answer) -> Option<Advice> {
    let is_missing = *answer.outcome() == Outcome::NoSuchName && answer.aliases().is_empty();
    is_missing.then(|| Advice::no_such_domain(domain))
}
