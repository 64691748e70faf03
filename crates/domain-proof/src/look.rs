//! Looking at one place. A look knows DNS and the web, and leaves it to the place's method to judge
//! what is there.

mod dns;
mod finished;
mod step;
mod trail;
mod web;
mod zone;

use std::time::Duration;

use domainkit_types::dns::{Answer, Outcome};

use crate::report::Advice;
pub(crate) use dns::look_in_dns;
pub use finished::Finished;
pub use step::{Fetch, Step};
pub(crate) use trail::Trail;
pub(crate) use web::{Visit, addresses_in};
pub use zone::{AskServers, ZoneStep};

/// A hint is not worth holding up the verdict for longer.
pub(crate) const HINT_PATIENCE: Duration = Duration::from_secs(2);

/// Reads any answer about a registrable domain.
pub(crate) fn no_such_domain(domain: &str, answer: &Answer) -> Option<Advice> {
    let is_missing = *answer.outcome() == Outcome::NoSuchName && answer.aliases().is_empty();
    is_missing.then(|| Advice::no_such_domain(domain))
}
