use domainkit_types::dns::{Budget, Question};
use domainkit_types::{Host, Timestamp};

use super::zone::{self, ZoneStep};
use crate::look::{Clue, HINT_PATIENCE, Step, Suspects, Trail, ask_for_hints, try_our_resolver};
use crate::method::{Found, Place, Values};
use crate::report::{Cause, Problem, ProblemOwner, Ranked};

/// The end of one step, to be given to [`Check::record`](crate::Check::record).
#[derive(Debug)]
#[must_use = "give it to `Check::record`"]
pub struct Finished {
    pub(crate) place: Place,
    pub(crate) look: Look<Found>,
}

/// A look that has ended, with what it found or why it found nothing.
#[derive(Debug)]
pub(crate) struct Look<T> {
    pub(crate) trail: Trail,
    pub(crate) result: Result<T, Problem>,
    /// If something was found: a failure on a way that was tried before, which may have had more.
    pub(crate) doubt: Option<Problem>,
    pub(crate) suspects: Suspects,
    /// What is left of it.
    pub(crate) budget: Budget,
}

impl Finished {
    /// After a miss in DNS, asks the zone's own servers, if the
    /// [policy](crate::Policy::with_authoritative) says so. Otherwise it is done at once.
    ///
    /// A driver that leaves this out has the recursive server's answer.
    pub fn ask_zone(mut self, now: Timestamp) -> ZoneStep {
        self.look.budget.advance(now);
        zone::start(self)
    }

    /// For a place whose look was not waited for.
    pub(crate) fn unfinished(place: &Place) -> Ranked {
        Trail::new(Some(place.token())).into_attempt(
            place.id(),
            place.rule(),
            Err(Cause::Unfinished.into()),
        )
    }

    pub(crate) fn has_proof(&self) -> bool {
        matches!(self.look.result, Ok(Found::Proof(_)))
    }

    pub(crate) fn values(&self) -> Option<&Values> {
        match &self.look.result {
            Ok(Found::Values(values)) => Some(values),
            _ => None,
        }
    }

    /// Whether a reading goes on past it.
    pub(crate) fn is_absence(&self) -> bool {
        self.look.result.as_ref().is_err_and(Problem::is_absence)
    }

    pub(crate) fn into_ranked(self) -> Ranked {
        let Look { trail, result, doubt, .. } = self.look;
        let result = result.and_then(|found| match found {
            Found::Proof(proof) => Ok(proof),
            // A server's default page over plain HTTP must not hide that HTTPS is broken.
            Found::Values(values) => {
                Err(doubt.unwrap_or_else(|| values.as_rivals_of(self.place.token())))
            }
        });
        trail.into_attempt(self.place.id(), self.place.rule(), result)
    }
}

impl<T> Look<T> {
    /// Whether it failed, the token was not seen, and the fault may be the customer's.
    pub(crate) fn is_unexplained(&self) -> bool {
        self.result.as_ref().is_err_and(|problem| {
            !problem.shows_token() && problem.owner() != ProblemOwner::Service
        })
    }

    /// The questions that could lead to a hint.
    pub(crate) fn hint_questions(&self) -> impl Iterator<Item = &Question> {
        self.suspects.questions().filter(|_| self.is_unexplained())
    }

    pub(crate) fn doubts_resolver(&self) -> bool {
        self.result.as_ref().is_err_and(|problem| problem.unattributed_failure().is_some())
    }

    pub(crate) fn explained_by(self, clues: &[Clue]) -> Self {
        let is_unexplained = self.is_unexplained();
        let does_resolver_fail = clues.iter().any(|clue| matches!(clue, Clue::OurResolverFails));
        let result = self.result.map_err(|problem| match problem.unattributed_failure() {
            Some(failure) if does_resolver_fail => Cause::OurResolver(failure.clone()).into(),
            _ if is_unexplained => self.suspects.explain(problem, clues),
            _ => problem,
        });
        Self { result, suspects: Suspects::default(), ..self }
    }

    /// Asks its questions for hints at once, for an engine in which each look stands alone.
    pub(crate) fn explain<U: 'static>(
        self,
        claim: &Host,
        then: impl FnOnce(Self) -> Step<U> + Send + Sync + 'static,
    ) -> Step<U>
    where
        T: Send + Sync + 'static,
    {
        let mut budget = self.budget;
        // With too little time, a resolver that works would fail too.
        let tries_resolver = self.doubts_resolver() && budget.time_left() >= HINT_PATIENCE / 2;
        budget.renew(budget.time_left().min(HINT_PATIENCE));
        let mut questions: Vec<_> = self.hint_questions().cloned().collect();
        questions.sort_unstable();
        questions.dedup();
        let resume = move |clue: Option<Clue>, mut left: Budget| {
            let mut whole = self.budget;
            whole.advance(left.now());
            left.renew(whole.time_left());
            then(Self { budget: left, ..self }.explained_by(clue.as_slice()))
        };
        if tries_resolver {
            try_our_resolver(claim, budget, resume)
        } else {
            ask_for_hints(questions, budget, resume)
        }
    }
}
