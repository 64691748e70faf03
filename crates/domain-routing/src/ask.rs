//! One round of questions.

use alloc::{boxed::Box, vec::Vec};
use core::time::Duration;

use domainkit_types::dns::{Answer, Budget, DnsFailure, Lookup, Name, Question};

/// What a [`Query`](crate::Query) needs next in order to give a `T`.
#[derive(Debug)]
#[must_use = "the engine goes on only when the step is resumed"]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step<T> {
    /// Answer some DNS questions.
    Lookup(Lookup<Self>),
    /// The result.
    Done(T),
}

impl<T> From<Lookup<Self>> for Step<T> {
    fn from(lookup: Lookup<Self>) -> Self {
        Self::Lookup(lookup)
    }
}

pub(crate) type Answered = (Question, Answer);

pub(crate) struct Round {
    questions: Vec<Question>,
    goals: Vec<Name>,
    is_enough: Box<IsEnough>,
}

/// Whether the answers that have timed out can be done without.
type IsEnough = dyn Fn(&[Answered]) -> bool + Send + Sync;

impl Round {
    pub(crate) fn new(questions: impl IntoIterator<Item = Question>) -> Self {
        Self {
            questions: Vec::from_iter(questions),
            goals: Vec::new(),
            is_enough: Box::new(|_| false),
        }
    }

    /// Aliases that need not be followed any further.
    pub(crate) fn with_goals(self, goals: Vec<Name>) -> Self {
        Self { goals, ..self }
    }

    pub(crate) fn enough_when(
        self,
        is_enough: impl Fn(&[Answered]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { is_enough: Box::new(is_enough), ..self }
    }

    /// `then` gets one answer for each question, in order.
    pub(crate) fn ask<T: 'static>(
        self,
        budget: Budget,
        then: impl FnOnce(Vec<Answered>, Budget) -> Step<T> + Send + Sync + 'static,
    ) -> Step<T> {
        let unanswered =
            |question: &Question| (question.clone(), Answer::failure(DnsFailure::Timeout));
        let answers = self.questions.iter().map(unanswered).collect();
        self.fill_in(answers, budget, then)
    }

    /// Once one answer has records, a driver may give up on the others after a second. A slow server
    /// must not make the outcome inconclusive, so those are asked for again if they matter.
    fn fill_in<T: 'static>(
        self,
        mut answers: Vec<Answered>,
        budget: Budget,
        then: impl FnOnce(Vec<Answered>, Budget) -> Step<T> + Send + Sync + 'static,
    ) -> Step<T> {
        let open = answers.iter().filter(|answered| has_timed_out(answered));
        let open: Vec<_> = open.map(|(question, _)| question.clone()).collect();
        Lookup::start_until(self.goals.clone(), open, budget, Duration::MAX, |latest, budget| {
            let may_have_been_cut_short = latest.iter().any(has_timed_out)
                && latest.iter().any(|(_, answer)| !answer.rdata().is_empty());
            let slots = answers.iter_mut().filter(|answered| has_timed_out(answered));
            slots.zip(latest).for_each(|(slot, answered)| *slot = answered);
            if may_have_been_cut_short && !(self.is_enough)(&answers) {
                return self.fill_in(answers, budget, then);
            }
            then(answers, budget)
        })
    }
}

pub(crate) fn has_timed_out((_, answer): &Answered) -> bool {
    answer.failed() == Some(&DnsFailure::Timeout)
}
