use domain_equivalence::Rule;
use domainkit_types::Timestamp;
use domainkit_types::dns::Budget;

use crate::challenge::{Challenge, Form};
use crate::look::{Finished, Step, Trail, Visit, look_in_dns};
use crate::method::{Location, Place};
use crate::report::{Advice, Attempt, Cause, Hint, Problem, Reason, Report, Screen, Weight};
use crate::value::{ClaimError, Fingerprint, Method, PlaceId, Policy};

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
    places: Vec<Progress>,
}

#[derive(Debug)]
enum Progress {
    /// It has no step until the check is widened.
    Deferred(Place),
    Open(Place),
    Filled(Ranked),
}

/// An attempt, and the weight of each of its hints.
#[derive(Debug)]
struct Ranked {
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
        remembered: Option<&PlaceId>,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        let mut check = Self::new(policy, challenge, now);
        let known = remembered.and_then(|place_id| check.index_of(place_id));
        let steps = match known {
            Some(index) => check.open(index).into_iter().collect(),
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
        let found = first.proof().and_then(|proof| check.index_of(proof.place_id()));
        if let Some(index) = found {
            check.places = vec![check.places.swap_remove(index)];
        } else if matches!(check.places.first(), Some(Progress::Deferred(_))) {
            let problem = Cause::Claim(ClaimError::NoMethod(challenge.host().clone())).into();
            check.places = refusals(policy, challenge, &problem);
        }
        let steps = check.widen(now);
        (check, steps)
    }

    /// The steps of the places that have none yet. They have the same deadline as the others, so
    /// call this by half the policy's [timeout](Policy::timeout) even if the first has not ended.
    pub fn widen(&mut self, now: Timestamp) -> Vec<Step<Finished>> {
        self.budget.advance(now);
        (0..self.places.len()).filter_map(|index| self.open(index)).collect()
    }

    fn new(policy: &Policy, challenge: &Challenge, now: Timestamp) -> Self {
        let places: Vec<_> = match places(policy, challenge, now) {
            Ok(places) => places.into_iter().map(Progress::Deferred).collect(),
            Err(problem) => refusals(policy, challenge, &problem),
        };
        let budget = policy.budget_for_each(places.len(), now);
        Self {
            challenge: challenge.clone(),
            fingerprint: challenge.fingerprint(),
            started: now,
            budget,
            places,
        }
    }

    fn index_of(&self, place_id: &PlaceId) -> Option<usize> {
        self.places
            .iter()
            .position(|index| matches!(index, Progress::Deferred(place) if place.id() == *place_id))
    }

    fn open(&mut self, index: usize) -> Option<Step<Finished>> {
        let Progress::Deferred(place) = self.places.get(index)? else { return None };
        let place = &place.clone();
        self.places[index] = Progress::Open(place.clone());
        let budget = self.budget;
        let challenge = self.fingerprint;
        let looked_at = place.clone();
        let done = move |trail, result: Result<(), Problem>, budget| Finished {
            challenge,
            index,
            place: looked_at,
            trail,
            problem: result.err(),
            budget,
        };
        Some(match place.location() {
            Location::Dns(location) => look_in_dns(place, location, budget, done),
            &Location::Web { method, ref target } => {
                let judged = place.clone();
                let accept = method.accept(place.policy());
                Visit::new(place.policy(), place.claim(), target, accept, budget)
                    .hiding(place.token())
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
            && let Some(index) = self.places.get_mut(finished.index)
            && let Progress::Open(place) = index
            && place.is_same_place(&finished.place)
        {
            *index = Progress::Filled(Ranked::new(
                finished.trail,
                place.id(),
                place.rule(),
                finished.problem,
            ));
        }
    }

    /// Whether a proof has been found, so that the remaining steps can be dropped.
    pub fn is_verified(&self) -> bool {
        self.places.iter().any(
            |index| matches!(index, Progress::Filled(found) if found.attempt.reason().is_none()),
        )
    }

    /// Gives the report. Unless a proof was found, a step that was not recorded is a timeout.
    pub fn finish(self) -> Report {
        let is_verified = self.is_verified();
        let token = Some(self.challenge.token());
        let attempts = self.places.into_iter().filter_map(|index| match index {
            Progress::Filled(ranked) => Some(ranked),
            Progress::Deferred(_) | Progress::Open(_) if is_verified => None,
            Progress::Deferred(place) | Progress::Open(place) => {
                let problem = Some(Cause::Unfinished.into());
                Some(Ranked::new(Trail::new(token), place.id(), place.rule(), problem))
            }
        });
        let attempts: Vec<_> = attempts.collect();
        let hints = if is_verified { Vec::new() } else { ranked_hints(&attempts) };
        let attempts = attempts.into_iter().map(|ranked| ranked.attempt).collect();
        Report::new(self.fingerprint, self.challenge.host().clone(), self.started, attempts, hints)
    }
}

impl Ranked {
    fn new(trail: Trail, place_id: PlaceId, rule: Rule, problem: Option<Problem>) -> Self {
        let weights = problem.iter().flat_map(Problem::advice).map(Advice::weight).collect();
        Self { attempt: trail.into_attempt(place_id, rule, problem.as_ref()), weights }
    }
}

/// The most telling first. `not-published` is the one hint that no single place can give.
fn ranked_hints(attempts: &[Ranked]) -> Vec<Hint> {
    let weighed = attempts.iter().flat_map(|ranked| {
        ranked.weights.iter().copied().zip(ranked.attempt.hints().iter().cloned())
    });
    let mut weighed: Vec<_> = weighed.collect();
    let has_answered = |ranked: &Ranked| {
        let reason = ranked.attempt.reason();
        matches!(reason, Some(Reason::Absent | Reason::Mismatch | Reason::WrongContentType))
    };
    let has_trace = weighed.iter().any(|(weight, _)| *weight <= Weight::AttemptSeen);
    if attempts.iter().any(has_answered) && !has_trace {
        let advice = Advice::not_published();
        weighed.push((advice.weight(), advice.to_hint(&Screen::new(None))));
    }
    weighed.sort_by_key(|(weight, _)| *weight);
    weighed.into_iter().map(|(_, hint)| hint).collect()
}

fn places(policy: &Policy, challenge: &Challenge, now: Timestamp) -> Result<Vec<Place>, Problem> {
    if challenge.is_expired(now) {
        return Err(Problem::new(Cause::Expired).with_advice([Advice::token_expired()]));
    }
    challenge.places(policy).map_err(|error| {
        let is_theirs = !matches!(error, ClaimError::Form(_));
        let advice = is_theirs.then(|| Advice::unclaimable(challenge.host()));
        Problem::new(Cause::Claim(error)).with_advice(advice)
    })
}

/// One failed attempt for each method, and never none.
fn refusals(policy: &Policy, challenge: &Challenge, problem: &Problem) -> Vec<Progress> {
    let mut methods: Vec<Method> = challenge.provider().forms().iter().map(Form::method).collect();
    methods.sort_unstable();
    methods.dedup();
    if methods.iter().any(|&method| policy.allows(method)) {
        methods.retain(|&method| policy.allows(method));
    }
    let refusal = |method| {
        let place_id = PlaceId { method, location: challenge.host().to_string() };
        let trail = Trail::new(Some(challenge.token()));
        Progress::Filled(Ranked::new(trail, place_id, Rule::SameHost, Some(problem.clone())))
    };
    methods.into_iter().map(refusal).collect()
}
