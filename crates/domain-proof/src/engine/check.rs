use domainkit_types::dns::{Budget, Security};
use domainkit_types::{Host, Timestamp};

use super::trail::Trail;
use super::{Step, dns};
use crate::challenge::Fingerprint;
use crate::place::{self, Place, Site};
use crate::report::{Failure, Outcome};
use crate::web::Visit;
use crate::{Attempt, Challenge, ClaimError, Method, Policy, Reason, Report, Rule};

/// One check of a challenge, gathering the results of its steps. The crate's front page has an
/// example.
#[derive(Debug)]
#[must_use = "the verdict comes from `finish`"]
pub struct Check {
    challenge: Fingerprint,
    host: Host,
    started: Timestamp,
    slots: Vec<Slot>,
}

#[derive(Debug)]
enum Slot {
    Open(Place),
    Filled(Attempt),
}

/// The end of one step, to be given to [`Check::record`].
#[derive(Debug)]
#[must_use = "give it to `Check::record`"]
pub struct Finished {
    challenge: Fingerprint,
    slot: usize,
    trail: Trail,
    result: Result<(), Failure>,
}

impl Check {
    /// Starts a check, with one step for each place where the proof may be.
    ///
    /// The steps share one deadline. Drive them side by side, so that a web server that hangs
    /// cannot hide another proof. A claim that cannot be proven has no steps.
    pub fn start(
        policy: &Policy,
        challenge: &Challenge,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        let (fingerprint, host) = (challenge.fingerprint(), challenge.host().clone());
        let (slots, steps) = match places(policy, challenge, now) {
            Err(failure) => (refusals(policy, &host, &failure), Vec::new()),
            Ok(places) => {
                let budget = policy.budget_for_each(places.len(), now);
                let steps = places.iter().enumerate().map(|(slot, place)| {
                    let done = move |trail, result| Finished {
                        challenge: fingerprint,
                        slot,
                        trail,
                        result,
                    };
                    probe(policy, challenge, &place.site, budget, done)
                });
                let steps = steps.collect();
                (places.into_iter().map(Slot::Open).collect(), steps)
            }
        };
        (Self { challenge: fingerprint, host, started: now, slots }, steps)
    }

    /// Takes the end of a step. One from a check of another challenge is ignored.
    pub fn record(&mut self, finished: Finished) {
        if finished.challenge == self.challenge
            && let Some(slot) = self.slots.get_mut(finished.slot)
            && let Slot::Open(place) = slot
        {
            *slot = Slot::Filled(finished.trail.into_attempt(place, finished.result));
        }
    }

    /// Whether a proof has been found, so that the remaining steps can be dropped.
    pub fn is_verified(&self) -> bool {
        self.slots.iter().any(|slot| matches!(slot, Slot::Filled(it) if it.reason().is_none()))
    }

    /// Gives the report. Unless a proof was found, a step that was not recorded is a timeout.
    pub fn finish(self) -> Report {
        let verified = self.is_verified();
        let attempts = self.slots.into_iter().filter_map(|slot| match slot {
            Slot::Filled(attempt) => Some(attempt),
            Slot::Open(_) if verified => None,
            Slot::Open(place) => {
                let failure =
                    Failure::new(Reason::Timeout, "the check ended before an answer came");
                Some(Trail::default().into_attempt(&place, Err(failure)))
            }
        });
        Report::new(self.challenge, self.host, self.started, attempts.collect())
    }
}

fn places(policy: &Policy, challenge: &Challenge, now: Timestamp) -> Result<Vec<Place>, Failure> {
    if challenge.is_expired(now) {
        return Err(Failure::new(Reason::Expired, "the token has expired; ask for a new one"));
    }
    place::all(policy, challenge).map_err(|error| match error {
        ClaimError::PublicSuffix(_) => Failure::new(Reason::PublicSuffix, error),
        ClaimError::NoMethod(_) => Failure::new(Reason::NoMethod, error),
    })
}

/// One failed attempt for each method, and never none.
fn refusals(policy: &Policy, host: &Host, failure: &Failure) -> Vec<Slot> {
    let methods = if policy.methods().is_empty() { Method::ALL } else { policy.methods() };
    let refusal = |&method| Attempt {
        method,
        location: host.to_string(),
        rule: Rule::SameHost,
        outcome: Outcome::Failed(failure.clone()),
        security: Security::Unchecked,
        evidence: Vec::new(),
    };
    methods.iter().map(refusal).map(Slot::Filled).collect()
}

fn probe(
    policy: &Policy,
    challenge: &Challenge,
    site: &Site,
    budget: Budget,
    done: impl FnOnce(Trail, Result<(), Failure>) -> Finished + Send + Sync + 'static,
) -> Step<Finished> {
    let (method, target) = match site {
        Site::Dns { judge, domain, name } => {
            return dns::probe(policy, challenge, *judge, domain, name, budget, done);
        }
        Site::Web { judge, target } => (*judge, target),
    };
    let visit = Visit::new(policy, challenge.host(), target, method.max_len(policy), budget);
    let (policy, challenge) = (policy.clone(), challenge.clone());
    visit.hiding(challenge.token()).run(move |trail, page| {
        done(trail, page.and_then(|page| method.judge(&policy, &challenge, &page)))
    })
}
