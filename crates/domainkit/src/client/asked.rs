//! Within one retrieval, a question is put to the resolver once, since several files need the same
//! host's addresses.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use domainkit_types::dns::{Answer, DnsFailure, Question};
use futures_util::future::{FutureExt, Shared};

use crate::{BoxFuture, Resolver};

pub(super) struct Asked<'a> {
    resolver: &'a dyn Resolver,
    questions: Mutex<Vec<Asking<'a>>>,
}

struct Asking<'a> {
    question: Question,
    timeout: Duration,
    answer: Shared<BoxFuture<'a, Answer>>,
}

impl<'a> Asked<'a> {
    pub(super) fn new(resolver: &'a dyn Resolver) -> Self {
        Self { resolver, questions: Mutex::default() }
    }

    pub(super) async fn ask(&self, question: &Question, timeout: Duration) -> Answer {
        let (answer, given_timeout) = self.join(question, timeout, Duration::ZERO);
        let answer = answer.await;
        // A lookup for a hint has little patience, and must not cut short one for a verdict.
        if answer.failed() == Some(&DnsFailure::Timeout) && given_timeout < timeout {
            return self.join(question, timeout, timeout).0.await;
        }
        answer
    }

    /// Joins an asking that was given at least `least_timeout`, or starts one.
    fn join(
        &self,
        question: &Question,
        timeout: Duration,
        least_timeout: Duration,
    ) -> (Shared<BoxFuture<'a, Answer>>, Duration) {
        let mut questions = self.questions.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same =
            |asking: &&Asking<'_>| asking.question == *question && asking.timeout >= least_timeout;
        if let Some(asking) = questions.iter().rfind(is_same) {
            return (asking.answer.clone(), asking.timeout);
        }
        let resolver = self.resolver;
        let owned = question.clone();
        let answer = async move { resolver.resolve_within(&owned, timeout).await }.boxed().shared();
        questions.push(Asking { question: question.clone(), timeout, answer: answer.clone() });
        (answer, timeout)
    }
}
