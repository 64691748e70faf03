use alloc::{boxed::Box, vec::Vec};
use core::{fmt, time::Duration};

use super::{Answer, Budget, DnsFailure, Name, Question};
use crate::Timestamp;

/// An engine that waits for DNS. `Step` is what it becomes when it has the answers.
///
/// Ask the [`questions`](Self::questions), side by side if you can, and
/// [`resume`](Self::resume). Aliases are followed here, so a resolver need not.
#[must_use = "the engine goes on only through `resume`"]
pub struct Lookup<Step> {
    questions: Vec<Question>,
    chains: Vec<Chain>,
    goals: Vec<Name>,
    budget: Budget,
    patience: Duration,
    then: Continuation<Step>,
}

type Continuation<Step> = Box<dyn FnOnce(Vec<(Question, Answer)>, Budget) -> Step + Send + Sync>;

impl<Step: From<Self>> Lookup<Step> {
    /// For the author of an engine: asks `questions`, waiting `patience` at most for each round.
    ///
    /// `then` gets each question with its final answer, and what is left of the budget. When the
    /// budget does not allow a question, its answer is a failure.
    ///
    /// If reaching a certain alias is all that you need to know, use
    /// [`start_until`](Self::start_until).
    pub fn start(
        questions: impl IntoIterator<Item = Question>,
        budget: Budget,
        patience: Duration,
        then: impl FnOnce(Vec<(Question, Answer)>, Budget) -> Step + Send + Sync + 'static,
    ) -> Step {
        Self::start_until([], questions, budget, patience, then)
    }

    /// Does as [`start`](Self::start) does, but asks no further once an answer has one of `goals`
    /// among its aliases. Such an answer can have no data although the end of its chain has some,
    /// so use `start` if you need the records.
    pub fn start_until(
        goals: impl IntoIterator<Item = Name>,
        questions: impl IntoIterator<Item = Question>,
        budget: Budget,
        patience: Duration,
        then: impl FnOnce(Vec<(Question, Answer)>, Budget) -> Step + Send + Sync + 'static,
    ) -> Step {
        let chains = questions.into_iter().map(|first| Chain { first, so_far: None }).collect();
        let (goals, then) = (Vec::from_iter(goals), Box::new(then));
        Self { questions: Vec::new(), chains, goals, budget, patience, then }.proceed()
    }

    /// Goes on with one answer for each question, in order. A missing answer counts as a failure.
    pub fn resume(mut self, answers: impl IntoIterator<Item = Answer>, now: Timestamp) -> Step {
        self.budget.advance(now);
        let missing = || Answer::failure(DnsFailure::Other("no answer was given".into()));
        self.accept(answers.into_iter().chain(core::iter::repeat_with(missing)));
        self.proceed()
    }

    fn accept(&mut self, answers: impl Iterator<Item = Answer>) {
        let open = self.chains.iter_mut().filter(|chain| chain.next_name().is_some());
        for (chain, answer) in open.zip(answers) {
            chain.extend(answer, self.budget.max_aliases, &self.goals);
        }
    }

    fn proceed(mut self) -> Step {
        self.questions.clear();
        self.questions.extend(self.chains.iter().filter_map(Chain::next_question));
        if !self.questions.is_empty() {
            let failure = if self.budget.time_left().is_zero() {
                DnsFailure::Timeout
            } else if self.budget.try_spend(self.questions.len()) {
                return self.into();
            } else {
                DnsFailure::TooManyQuestions
            };
            self.accept(core::iter::repeat(Answer::failure(failure)));
        }
        let answered = self.chains.into_iter().filter_map(|it| Some((it.first, it.so_far?.answer)));
        (self.then)(answered.collect(), self.budget)
    }
}

impl<Step> Lookup<Step> {
    /// The questions to ask.
    pub fn questions(&self) -> &[Question] {
        &self.questions
    }

    /// How long to wait. After that, the answer is [`DnsFailure::Timeout`].
    pub fn timeout(&self) -> Duration {
        self.budget.time_left().min(self.patience)
    }

    /// How much longer the others are worth waiting for, once one answer has records. Heeding it
    /// keeps a server that drops AAAA questions from slowing every request.
    pub fn straggler_timeout(&self) -> Duration {
        self.timeout().min(Duration::from_secs(1))
    }
}

/// Leaves out the names, since a form or an alias can put a token in one.
impl<Step> fmt::Debug for Lookup<Step> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types: Vec<_> = self.questions.iter().map(Question::record_type).collect();
        f.debug_struct("Lookup").field("types", &types).finish_non_exhaustive()
    }
}

/// One question on its way through aliases.
struct Chain {
    first: Question,
    so_far: Option<Progress>,
}

struct Progress {
    answer: Answer,
    unfinished: bool,
}

impl Chain {
    fn next_name(&self) -> Option<&Name> {
        match &self.so_far {
            None => Some(self.first.name()),
            Some(progress) => progress.answer.aliases().last().filter(|_| progress.unfinished),
        }
    }

    fn next_question(&self) -> Option<Question> {
        self.next_name().map(|name| Question::new(name.clone(), self.first.record_type()))
    }

    fn extend(&mut self, latest: Answer, max_aliases: usize, goals: &[Name]) {
        let unfinished = *latest.outcome() == super::Outcome::NoData
            && !latest.aliases().is_empty()
            && !latest.aliases().iter().any(|alias| goals.contains(alias));
        let mut answer = match self.so_far.take() {
            Some(earlier) => earlier.answer.continued(latest),
            None => latest,
        };
        let aliases = answer.aliases();
        let repeats = |(index, alias): (usize, &Name)| {
            alias == self.first.name() || aliases[..index].contains(alias)
        };
        if aliases.iter().enumerate().take(max_aliases.saturating_add(1)).any(repeats) {
            answer.fail(DnsFailure::AliasLoop, max_aliases);
        } else if aliases.len() > max_aliases {
            answer.fail(DnsFailure::TooManyAliases, max_aliases);
        }
        let unfinished = unfinished && answer.failed().is_none();
        self.so_far = Some(Progress { answer, unfinished });
    }
}
