//! People take a domain and its `www` for one site, and publish on the one that they did not claim.

use domainkit_types::Host;
use domainkit_types::dns::Budget;

use crate::look::{Clue, Finished, Step, Visit};
use crate::method::Location;
use crate::report::{Cause, Problem};
use crate::value::http::Target;
use crate::value::{Aim, Policy};

/// The same page on the claim with or without `www`.
pub(super) struct Twin {
    pub(super) page: Target,
    pub(super) wanted: Target,
}

impl Twin {
    /// The host that has no site of its own often has no HTTPS either.
    pub(super) fn may_explain(problem: &Problem) -> bool {
        problem.is_nothing_there() || matches!(problem.cause(), Cause::Connect | Cause::Tls(_))
    }

    /// Only a registrable domain has one, since a deeper name has enough questions for hints as it
    /// is. There is none either if the visit has been to that host.
    pub(super) fn of(
        policy: &Policy,
        claim: &Host,
        first: &Target,
        requested: &[Target],
    ) -> Option<Self> {
        let domain = claim.domain().filter(|_| first.host == *claim)?;
        let suffixes = policy.equivalence().suffix_list();
        let registrable = suffixes.registrable(domain)?;
        let other = match domain.as_str().strip_suffix(registrable)? {
            "" => domain.child("www").ok()?,
            "www." => domain.parent()?,
            _ => return None,
        };
        // Under a rule such as `*.run.app`, the `www` is somebody else's.
        if suffixes.registrable(&other) != Some(registrable) {
            return None;
        }
        let host = Host::from(other);
        let page_on = |host: &Host| Target::https(host.clone(), first.path.clone());
        let is_new = requested.iter().all(|target| target.host != host);
        is_new.then(|| Self { page: page_on(&host), wanted: page_on(claim) })
    }
}

impl Finished {
    pub(crate) fn look_at_twin(&self, budget: Budget) -> Option<Step<Option<Clue>>> {
        let twin = &self.look.suspects.twin.as_ref().filter(|_| self.look.is_unexplained())?.page;
        // Without a token, what the other host has may well be its own.
        let place = Some(self.place.clone()).filter(|place| place.aim() != Aim::Values)?;
        let &Location::Web { method, .. } = place.location() else { return None };
        // A twin that the policy accepts is a place of its own.
        let accepted = method.hosts(place.policy().equivalence(), place.claim());
        if accepted.iter().any(|(host, _)| *host == twin.host) {
            return None;
        }
        let accept = method.accept(place.policy());
        let visit = Visit::new(place.policy(), place.claim(), twin, accept, budget);
        let clue = Clue::TokenAt(twin.clone());
        Some(visit.hiding(place.token()).run(
            move |page| method.judge(&place, page).map(|found| found.is_meant_for(&place)),
            |look| {
                let has_token = look.result.unwrap_or_else(|problem| problem.shows_token());
                Step::Done(has_token.then_some(clue))
            },
        ))
    }
}
