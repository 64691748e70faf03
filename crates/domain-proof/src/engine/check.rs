use domainkit_types::Timestamp;
use domainkit_types::dns::Budget;

use super::{Step, Trail, dns};
use crate::challenge::Fingerprint;
use crate::failure::{Failure, Problem};
use crate::hint::{Advice, Weight};
use crate::place::{Probe, Site};
use crate::report::Spot;
use crate::screen::Screen;
use crate::web::Visit;
use crate::{Attempt, Challenge, ClaimError, Form, Hint, Method, Policy, Reason, Report, Rule};

/// One check of a challenge, gathering the results of its steps. The crate's front page has an
/// example.
#[derive(Debug)]
#[must_use = "the verdict comes from `finish`"]
pub struct Check {
    challenge: Challenge,
    fingerprint: Fingerprint,
    started: Timestamp,
    slots: Vec<Slot>,
}

#[derive(Debug)]
enum Slot {
    Open(Probe),
    Filled(Finding),
}

/// An attempt, and the weight of each of its hints.
#[derive(Debug)]
struct Finding {
    attempt: Attempt,
    weights: Vec<Weight>,
}

/// The end of one step, to be given to [`Check::record`].
#[derive(Debug)]
#[must_use = "give it to `Check::record`"]
pub struct Finished {
    challenge: Fingerprint,
    slot: usize,
    finding: Finding,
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
        let slots = match probes(policy, challenge, now) {
            Ok(probes) => probes.into_iter().map(Slot::Open).collect(),
            Err(failure) => refusals(policy, challenge, &failure),
        };
        let fingerprint = challenge.fingerprint();
        let check = Self { challenge: challenge.clone(), fingerprint, started: now, slots };
        let budget = policy.budget_for_each(check.slots.len(), now);
        let steps = (0..check.slots.len()).filter_map(|slot| check.step(slot, budget)).collect();
        (check, steps)
    }

    fn step(&self, slot: usize, budget: Budget) -> Option<Step<Finished>> {
        let Slot::Open(probe) = self.slots.get(slot)? else { return None };
        let challenge = self.fingerprint;
        let finished = probe.clone();
        let done = move |trail, result: Result<(), Failure>| {
            let finding = Finding::new(trail, finished.spot(), finished.rule(), result.err());
            Finished { challenge, slot, finding }
        };
        Some(match probe.site() {
            Site::Dns(site) => dns::probe(probe, site, budget, done),
            &Site::Web { method, ref target } => {
                let judged = probe.clone();
                let wish = method.wish(probe.policy());
                Visit::new(probe.policy(), probe.claim(), target, wish, budget)
                    .hiding(probe.token())
                    .run(move |page| method.judge(&judged, page), done)
            }
        })
    }

    /// Takes the end of a step. One from a check of another challenge is ignored.
    pub fn record(&mut self, finished: Finished) {
        if finished.challenge == self.fingerprint
            && let Some(slot) = self.slots.get_mut(finished.slot)
            && let Slot::Open(probe) = slot
            && probe.spot() == *finished.finding.attempt.spot()
        {
            *slot = Slot::Filled(finished.finding);
        }
    }

    /// Whether a proof has been found, so that the remaining steps can be dropped.
    pub fn is_verified(&self) -> bool {
        self.slots
            .iter()
            .any(|slot| matches!(slot, Slot::Filled(found) if found.attempt.reason().is_none()))
    }

    /// Gives the report. Unless a proof was found, a step that was not recorded is a timeout.
    pub fn finish(self) -> Report {
        let is_verified = self.is_verified();
        let token = Some(self.challenge.token());
        let findings = self.slots.into_iter().filter_map(|slot| match slot {
            Slot::Filled(finding) => Some(finding),
            Slot::Open(_) if is_verified => None,
            Slot::Open(probe) => {
                let failure = Some(Problem::Unfinished.into());
                Some(Finding::new(Trail::new(token), probe.spot(), probe.rule(), failure))
            }
        });
        let findings: Vec<_> = findings.collect();
        let hints = if is_verified { Vec::new() } else { ranked_hints(&findings) };
        let attempts = findings.into_iter().map(|finding| finding.attempt).collect();
        Report::new(self.fingerprint, self.challenge.host().clone(), self.started, attempts, hints)
    }
}

impl Finding {
    fn new(trail: Trail, spot: Spot, rule: Rule, failure: Option<Failure>) -> Self {
        let weights = failure.iter().flat_map(Failure::advice).map(Advice::weight).collect();
        Self { attempt: trail.into_attempt(spot, rule, failure.as_ref()), weights }
    }
}

/// The most telling first. `not-published` is the one hint that no single place can give.
fn ranked_hints(findings: &[Finding]) -> Vec<Hint> {
    let weighed = findings.iter().flat_map(|finding| {
        finding.weights.iter().copied().zip(finding.attempt.hints().iter().cloned())
    });
    let mut weighed: Vec<_> = weighed.collect();
    let has_answered = |finding: &Finding| {
        let reason = finding.attempt.reason();
        matches!(reason, Some(Reason::Absent | Reason::Mismatch | Reason::WrongContentType))
    };
    let has_trace = weighed.iter().any(|(weight, _)| *weight <= Weight::AttemptSeen);
    if findings.iter().any(has_answered) && !has_trace {
        let advice = Advice::not_published();
        weighed.push((advice.weight(), advice.to_hint(&Screen::new(None))));
    }
    weighed.sort_by_key(|(weight, _)| *weight);
    weighed.into_iter().map(|(_, hint)| hint).collect()
}

fn probes(policy: &Policy, challenge: &Challenge, now: Timestamp) -> Result<Vec<Probe>, Failure> {
    if challenge.is_expired(now) {
        return Err(Failure::new(Problem::Expired).with_advice([Advice::token_expired()]));
    }
    Probe::all(policy, challenge).map_err(|error| {
        let is_theirs = !matches!(error, ClaimError::Form(_));
        let advice = is_theirs.then(|| Advice::unclaimable(challenge.host()));
        Failure::new(Problem::Claim(error)).with_advice(advice)
    })
}

/// One failed attempt for each method, and never none.
fn refusals(policy: &Policy, challenge: &Challenge, failure: &Failure) -> Vec<Slot> {
    let mut methods: Vec<Method> = challenge.provider().forms().iter().map(Form::method).collect();
    methods.sort_unstable();
    methods.dedup();
    if methods.iter().any(|&method| policy.allows(method)) {
        methods.retain(|&method| policy.allows(method));
    }
    let refusal = |method| {
        let spot = Spot { method, location: challenge.host().to_string() };
        let trail = Trail::new(Some(challenge.token()));
        Slot::Filled(Finding::new(trail, spot, Rule::SameHost, Some(failure.clone())))
    };
    methods.into_iter().map(refusal).collect()
}
