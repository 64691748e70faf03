//! Looking at one place. A look knows DNS and the web, and leaves it to the place's method to judge
//! what is there.

mod clue;
mod dns;
mod dnssec;
mod finished;
mod step;
mod suspects;
mod trail;
mod twin;
mod web;
mod zone;

use domainkit_types::dns::Budget;

use crate::method::{Location, Place};
pub(crate) use clue::{Answers, Clue, HINT_PATIENCE, ask_for_hints, try_our_resolver};
pub use finished::Finished;
pub(crate) use finished::Look;
pub(crate) use step::Fetched;
pub use step::{Fetch, Step};
pub(crate) use suspects::Suspects;
pub(crate) use trail::Trail;
pub(crate) use web::{Visit, addresses_in};
pub use zone::{AskServers, ZoneStep};

/// Starts a look. It asks neither the zone's own servers nor anything for the sake of a hint.
pub(crate) fn look_at<T: 'static>(
    place: &Place,
    budget: Budget,
    then: impl FnOnce(Finished) -> Step<T> + Send + Sync + 'static,
) -> Step<T> {
    let looked_at = place.clone();
    let finish = move |look| dnssec::confirm_unsigned(Finished { place: looked_at, look }, then);
    match place.location() {
        Location::Dns(location) => dns::look_up(place, location, budget, finish),
        &Location::Web { method, ref target } => {
            let judged = place.clone();
            Visit::new(place.policy(), place.claim(), target, method.accept(place.policy()), budget)
                .hiding(place.token())
                .for_aim(place.aim())
                .run(move |page| method.judge(&judged, page), finish)
        }
    }
}
