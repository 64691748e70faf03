//! What a check will look at, and the report that it ends with.

use domain_equivalence::Rule;
use domainkit_types::{Host, Timestamp};

use crate::challenge::{Challenge, Form};
use crate::look::Trail;
use crate::method::Place;
use crate::report::{Advice, Attempt, Cause, Problem, Ranked, Report};
use crate::value::{ClaimError, Fingerprint, Method, PlaceId, Policy};

#[derive(Clone, Copy)]
pub(crate) enum Scope<'a> {
    Everywhere,
    /// Everywhere, but first where a standing's proof was last seen.
    Remembering(&'a PlaceId),
    /// Only where another check found the proof, if it found one.
    Confirming(Option<&'a PlaceId>),
}

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) policy: Policy,
    challenge: Challenge,
    fingerprint: Fingerprint,
    started: Timestamp,
    pub(super) places: Vec<Place>,
    /// The index of the place that is looked at before the others.
    pub(super) remembered: Option<usize>,
    /// The attempts that fail without a look.
    refusals: Vec<Ranked>,
}

impl<'a> Scope<'a> {
    pub(super) fn confirming(first: &'a Report) -> Self {
        Self::Confirming(first.proof().map(Attempt::place_id))
    }
}

impl Plan {
    pub(super) fn new(
        scope: Scope<'_>,
        policy: &Policy,
        challenge: &Challenge,
        now: Timestamp,
    ) -> Self {
        let mut plan = Self {
            policy: policy.clone(),
            challenge: challenge.clone(),
            fingerprint: challenge.fingerprint(),
            started: now,
            places: Vec::new(),
            remembered: None,
            refusals: Vec::new(),
        };
        // A point's resolver and proxy are its own, but port 53 is reached over the route of the
        // machine that runs it. That may be the very route whose word the point is to confirm.
        let own_routes =
            matches!(scope, Scope::Confirming(_)).then(|| policy.clone().with_authoritative(false));
        match places(own_routes.as_ref().unwrap_or(policy), challenge, now) {
            Ok(places) => plan.places = places,
            Err(problem) => plan.refuse_all(policy, &problem),
        }
        match scope {
            Scope::Everywhere => {}
            Scope::Remembering(id) => plan.remembered = plan.require(id),
            Scope::Confirming(Some(id)) => {
                let place = plan.require(id).map(|index| plan.places.swap_remove(index));
                plan.places = place.into_iter().collect();
            }
            Scope::Confirming(None) => {
                plan.places.clear();
                plan.refusals.clear();
                let nothing_to_confirm = Cause::Claim(ClaimError::NoMethod(plan.host().clone()));
                plan.refuse_all(policy, &nothing_to_confirm.into());
            }
        }
        plan
    }

    /// The index of a place that has had the proof. If our policy lacks it, that is our own problem,
    /// and no other refusal is the customer's.
    fn require(&mut self, id: &PlaceId) -> Option<usize> {
        let index = self.places.iter().position(|place| place.id() == *id);
        if index.is_none() && !self.challenge.is_expired(self.started) {
            self.refusals.clear();
            self.refuse(id.clone(), &Cause::NotChecked.into());
        }
        index
    }

    pub(super) fn host(&self) -> &Host {
        self.challenge.host()
    }

    /// One failed attempt for each method, and never none.
    fn refuse_all(&mut self, policy: &Policy, problem: &Problem) {
        let mut methods: Vec<Method> =
            self.challenge.provider().forms().iter().map(Form::method).collect();
        methods.sort_unstable();
        methods.dedup();
        if methods.iter().any(|&method| policy.allows(method)) {
            methods.retain(|&method| policy.allows(method));
        }
        for method in methods {
            self.refuse(PlaceId { method, location: self.host().to_string() }, problem);
        }
    }

    fn refuse(&mut self, place: PlaceId, problem: &Problem) {
        let trail = Trail::new(Some(self.challenge.token()));
        self.refusals.push(trail.into_attempt(place, Rule::SameHost, Err(problem.clone())));
    }

    /// The report of one proof alone, for the vantage points.
    pub(super) fn report_of(&self, proof: Attempt) -> Report {
        Report::new(self.fingerprint, self.host().clone(), self.started, vec![proof], [])
    }

    pub(super) fn into_report(mut self, mut attempts: Vec<Ranked>) -> Report {
        if let Some(remembered) = self.remembered.map(|index| self.places[index].id()) {
            let there =
                attempts.iter_mut().filter(|ranked| *ranked.attempt.place_id() == remembered);
            there.for_each(Ranked::remember);
        }
        attempts.append(&mut self.refusals);
        Report::of(self.fingerprint, self.host().clone(), self.started, attempts)
    }
}

fn places(policy: &Policy, challenge: &Challenge, now: Timestamp) -> Result<Vec<Place>, Problem> {
    if challenge.is_expired(now) {
        return Err(Problem::new(Cause::Expired).with_advice([Advice::TokenExpired]));
    }
    challenge.places(policy).map_err(|error| {
        let advice = Advice::Unclaimable { host: challenge.host().clone() };
        Problem::new(Cause::Claim(error)).with_advice([advice])
    })
}
