use domain_equivalence::Rule;
use domainkit_types::Timestamp;
use domainkit_types::dns::Budget;

use crate::challenge::{Challenge, Form};
use crate::look::{Finished, Step, Trail, Visit, look_in_dns};
use crate::method::{Probe, Site};
use crate::report::{Advice, Attempt, Failure, Hint, Problem, Reason, Report, Screen, Weight};
use crate::value::{ClaimError, Fingerprint, Method, Policy, Spot};

/// One check of a challenge, gathering the results of its steps. The crate's front page has an
/// example.
#[derive(Debug)]
#[must_use = "the verdict comes from `finish`"]
pub struct Check {
    challenge: Challenge,
    fingerprint: Fingerprint,
    started: Timestamp,
    /// For each place.
    budget: Budget,
    slots: Vec<Slot>,
}

#[derive(Debug)]
enum Slot {
    /// It has no step until the check is widened.
    Deferred(Probe),
    Open(Probe),
    Filled(Finding),
}

/// An attempt, and the weight of each of its hints.
#[derive(Debug)]
struct Finding {
    attempt: Attempt,
    weights: Vec<Weight>,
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
        let mut check = Self::new(policy, challenge, now);
        let steps = check.widen(now);
        (check, steps)
    }

    pub(crate) fn start_from(
        policy: &Policy,
        challenge: &Challenge,
        remembered: Option<&Spot>,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        let mut check = Self::new(policy, challenge, now);
        let known = remembered.and_then(|spot| check.slot_of(spot));
        let steps = match known {
            Some(slot) => check.open(slot).into_iter().collect(),
            None => check.widen(now),
        };
        (check, steps)
    }

    /// Starts a check of the one place at which `first` found the proof, as a vantage point does.
    /// If this policy has no such place, the check ends with `no-method`.
    pub fn start_at(
        policy: &Policy,
        challenge: &Challenge,
        first: &Report,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        let mut check = Self::new(policy, challenge, now);
        let found = first.proof().and_then(|proof| check.slot_of(proof.spot()));
        if let Some(slot) = found {
            check.slots = vec![check.slots.swap_remove(slot)];
        } else if matches!(check.slots.first(), Some(Slot::Deferred(_))) {
            let failure = Problem::Claim(ClaimError::NoMethod(challenge.host().clone())).into();
            check.slots = refusals(policy, challenge, &failure);
        }
        let steps = check.widen(now);
        (check, steps)
    }

    /// The steps of the places that have none yet. They have the same deadline as the others, so
    /// call this by half the policy's [timeout](Policy::timeout) even if the first has not ended.
    pub fn widen(&mut self, now: Timestamp) -> Vec<Step<Finished>> {
        self.budget.advance(now);
        (0..self.slots.len()).filter_map(|slot| self.open(slot)).collect()
    }

    fn new(policy: &Policy, challenge: &Challenge, now: Timestamp) -> Self {
        let slots: Vec<_> = match probes(policy, challenge, now) {
            Ok(probes) => probes.into_iter().map(Slot::Deferred).collect(),
            Err(failure) => refusals(policy, challenge, &failure),
        };
        let budget = policy.budget_for_each(slots.len(), now);
        Self {
            challenge: challenge.clone(),
            fingerprint: challenge.fingerprint(),
            started: now,
            budget,
            slots,
        }
    }

    fn slot_of(&self, spot: &Spot) -> Option<usize> {
        self.slots
            .iter()
            .position(|slot| matches!(slot, Slot::Deferred(probe) if probe.spot() == *spot))
    }

    fn open(&mut self, slot: usize) -> Option<Step<Finished>> {
        let Slot::Deferred(probe) = self.slots.get(slot)? else { return None };
        let probe = &probe.clone();
        self.slots[slot] = Slot::Open(probe.clone());
        let budget = self.budget;
        let challenge = self.fingerprint;
        let probed = probe.clone();
        let done = move |trail, result: Result<(), Failure>, budget| Finished {
            challenge,
            slot,
            probe: probed,
            trail,
            failure: result.err(),
            budget,
        };
        Some(match probe.site() {
            Site::Dns(site) => look_in_dns(probe, site, budget, done),
            &Site::Web { method, ref target } => {
                let judged = probe.clone();
                let wish = method.wish(probe.policy());
                Visit::new(probe.policy(), probe.claim(), target, wish, budget)
                    .hiding(probe.token())
                    .run(
                        move |page| method.judge(&judged, page),
                        move |trail, result| done(trail, result, budget),
                    )
            }
        })
    }

    /// Takes the end of a step. One from a check of another challenge is ignored.
    pub fn record(&mut self, finished: Finished) {
        if finished.challenge == self.fingerprint
            && let Some(slot) = self.slots.get_mut(finished.slot)
            && let Slot::Open(probe) = slot
            && probe.is_same_place(&finished.probe)
        {
            *slot = Slot::Filled(Finding::new(
                finished.trail,
                probe.spot(),
                probe.rule(),
                finished.failure,
            ));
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
            Slot::Deferred(_) | Slot::Open(_) if is_verified => None,
            Slot::Deferred(probe) | Slot::Open(probe) => {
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
    challenge.places(policy).map_err(|error| {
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
