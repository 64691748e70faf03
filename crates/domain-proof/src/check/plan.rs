//! What a check will look at, and the report that it ends with.

use domain_equivalence::Rule;
use domainkit_types::{Host, Timestamp};

use crate::challenge::{Challenge, Form};
use crate::check::Reading;
use crate::look::{Finished, Trail};
use crate::method::Place;
use crate::report::{Advice, Attempt, Cause, Problem, Ranked, Report};
use crate::value::{Aim, ClaimError, Fingerprint, Method, PlaceId, Policy};

#[derive(Clone, Copy)]
pub(crate) enum Scope<'a> {
    Everywhere,
    /// Everywhere, but first where a standing's proof was last seen.
    Remembering(&'a PlaceId),
    /// Only where this other check found the proof, if it found one.
    Confirming(&'a Report),
    /// Everywhere, for values and not for the token.
    Reading,
}

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) policy: Policy,
    challenge: Challenge,
    pub(super) aim: Aim,
    fingerprint: Fingerprint,
    started: Timestamp,
    pub(super) places: Vec<Place>,
    /// The index of the place that is looked at before the others.
    pub(super) remembered: Option<usize>,
    /// The attempts that fail without a look.
    refusals: Vec<Ranked>,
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
            aim: if matches!(scope, Scope::Reading) { Aim::Values } else { challenge.aim() },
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
        match places(own_routes.as_ref().unwrap_or(policy), challenge, plan.aim, now) {
            Ok(places) => plan.places = places,
            Err(problem) => plan.refuse_all(&problem),
        }
        match scope {
            Scope::Everywhere | Scope::Reading => {}
            Scope::Remembering(id) => plan.remembered = plan.require(id),
            Scope::Confirming(first) => plan.narrow_to_proof_in(first),
        }
        plan
    }

    /// A sole proof also rests on the absences before it, which one route could forge as well.
    fn narrow_to_proof_in(&mut self, first: &Report) {
        let Some(proof) = first.proof() else {
            self.places.clear();
            self.refusals.clear();
            let nothing_to_confirm = Cause::Claim(ClaimError::NoMethod(self.host().clone()));
            return self.refuse_all(&nothing_to_confirm.into());
        };
        let earlier =
            first.attempts().iter().take_while(|attempt| self.aim.reads() && *attempt != proof);
        let rests_on: Vec<_> = earlier.chain([proof]).collect();
        let place_of = |attempt: &Attempt| {
            let index = self.require(attempt.place_id())?;
            Some(self.places[index].clone())
        };
        self.places = rests_on.into_iter().map(place_of).collect::<Option<_>>().unwrap_or_default();
    }

    /// Whether a recheck looks at this place before it is widened.
    pub(super) fn has_head_start(&self, index: usize) -> bool {
        self.remembered.is_some_and(|remembered| {
            index == remembered || (self.aim.reads() && index < remembered)
        })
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
    fn refuse_all(&mut self, problem: &Problem) {
        let mut methods: Vec<Method> =
            self.challenge.provider().forms().iter().map(Form::method).collect();
        methods.sort_unstable();
        methods.dedup();
        if methods.iter().any(|&method| self.policy.allows(method)) {
            methods.retain(|&method| self.policy.allows(method));
        }
        for method in methods {
            self.refuse(PlaceId { method, location: self.host().to_string() }, problem);
        }
    }

    fn refuse(&mut self, place: PlaceId, problem: &Problem) {
        self.refusals.push(self.attempt_without_look(place, Rule::SameHost, problem.clone()));
    }

    fn attempt_without_look(&self, place: PlaceId, rule: Rule, problem: Problem) -> Ranked {
        Trail::new(Some(self.challenge.token())).into_attempt(place, rule, Err(problem))
    }

    /// The report of the proof at one place, for the vantage points.
    pub(super) fn report_of(&self, index: usize, proof: Attempt) -> Report {
        let rests_on = if self.aim.reads() { &self.places[..index] } else { &[] };
        let absence = |place: &Place| {
            self.attempt_without_look(place.id(), place.rule(), Cause::NoValue.into()).attempt
        };
        let attempts = rests_on.iter().map(absence).chain([proof]).collect();
        Report::new(self.fingerprint, self.host().clone(), self.started, attempts, [])
    }

    /// `attempts` are in the order of the places, and none is missing before the first proof.
    pub(super) fn into_report(mut self, mut attempts: Vec<Ranked>) -> Report {
        if self.aim.reads() {
            self.apply_precedence(&mut attempts);
        }
        if let Some(remembered) = self.remembered.map(|index| self.places[index].id()) {
            let there =
                attempts.iter_mut().filter(|ranked| *ranked.attempt.place_id() == remembered);
            there.for_each(Ranked::remember);
        }
        attempts.append(&mut self.refusals);
        Report::of(self.fingerprint, self.host().clone(), self.started, attempts)
    }

    /// The first place that is not absent decides, also for those after it.
    fn apply_precedence(&self, attempts: &mut Vec<Ranked>) {
        let Some(index) = attempts.iter().position(|ranked| !ranked.is_absence()) else { return };
        attempts.truncate(index + 1);
        let Some(outranked) = attempts[index].cause_for_later_places() else {
            let weakest = attempts.iter().map(|ranked| ranked.attempt.security()).min();
            return attempts[index].rely_on(weakest.unwrap_or_default());
        };
        for place in &self.places[index + 1..] {
            attempts.push(self.attempt_without_look(
                place.id(),
                place.rule(),
                outranked.clone().into(),
            ));
        }
    }

    /// `attempts` are those of the places before the one that has values, or up to one that failed.
    pub(super) fn into_reading(
        mut self,
        mut attempts: Vec<Ranked>,
        found: Option<Finished>,
    ) -> Reading {
        attempts.append(&mut self.refusals);
        Reading::new(self.host().clone(), attempts, found)
    }
}

fn places(
    policy: &Policy,
    challenge: &Challenge,
    aim: Aim,
    now: Timestamp,
) -> Result<Vec<Place>, Problem> {
    if challenge.is_expired(now) {
        return Err(Problem::new(Cause::Expired).with_advice([Advice::TokenExpired]));
    }
    challenge.places(policy, aim).map_err(|error| {
        let advice = Advice::Unclaimable { host: challenge.host().clone() };
        Problem::new(Cause::Claim(error)).with_advice([advice])
    })
}
