use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, Budget, Question};

use super::zone::{self, ZoneStep};
use crate::look::{Step, Suspects, Trail, ask_for_hints};
use crate::method::{Place, Proof};
use crate::report::{Cause, Problem, ProblemOwner, Ranked};

/// The end of one step, to be given to [`Check::record`](crate::Check::record).
#[derive(Debug)]
#[must_use = "give it to `Check::record`"]
pub struct Finished {
    pub(crate) place: Place,
    pub(crate) look: Look<Proof>,
}

/// A look that has ended, with what it found or why it found nothing.
#[derive(Debug)]
pub(crate) struct Look<Found> {
    pub(crate) trail: Trail,
    pub(crate) result: Result<Found, Problem>,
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

    pub(crate) fn into_ranked(self) -> Ranked {
        let Look { trail, result, .. } = self.look;
        trail.into_attempt(self.place.id(), self.place.rule(), result)
    }
}

impl<Found> Look<Found> {
    /// The questions that could lead to a hint. There are none once the token has been seen.
    pub(crate) fn hint_questions(&self) -> impl Iterator<Item = &Question> {
        let is_unexplained = self.result.as_ref().is_err_and(|problem| !problem.shows_token())
            && !self.has_our_fault();
        self.suspects.questions().filter(move |_| is_unexplained)
    }

    pub(crate) fn has_our_fault(&self) -> bool {
        self.result.as_ref().is_err_and(|problem| problem.owner() == ProblemOwner::Service)
    }

    /// Adds the advice that follows from the answers about its suspects.
    pub(crate) fn explained_by(self, answers: &[(Question, Answer)]) -> Self {
        let result =
            self.result.map_err(|problem| problem.with_advice(self.suspects.advice(answers)));
        Self { result, suspects: Suspects::default(), ..self }
    }

    /// Asks about its suspects at once, for an engine in which each look stands alone.
    pub(crate) fn explain<T: 'static>(
        self,
        then: impl FnOnce(Self) -> Step<T> + Send + Sync + 'static,
    ) -> Step<T>
    where
        Found: Send + Sync + 'static,
    {
        let questions = self.hint_questions().cloned().collect();
        ask_for_hints(questions, self.budget, move |answers, mut left| {
            let mut whole = self.budget;
            whole.advance(left.now());
            left.renew(whole.time_left());
            then(Self { budget: left, ..self }.explained_by(&answers))
        })
    }
}
