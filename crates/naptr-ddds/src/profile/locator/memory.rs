use alloc::collections::BTreeMap;

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, Question};

use crate::engine::expiry;

/// The answers of one search, so that two sources or servers which share a name ask once.
#[derive(Default)]
pub(super) struct Memory(BTreeMap<Question, (Answer, Timestamp)>);

impl Memory {
    pub(super) fn keep(&mut self, question: &Question, answer: &Answer, now: Timestamp) {
        self.0.insert(question.clone(), (answer.clone(), now));
    }

    /// An answer that has not expired, and when it came.
    pub(super) fn recall(
        &self,
        question: &Question,
        now: Timestamp,
    ) -> Option<&(Answer, Timestamp)> {
        self.0.get(question).filter(|(answer, answered_at)| now <= expiry(answer, *answered_at))
    }

    /// The last answer, however old, and when it came.
    pub(super) fn last(&self, question: &Question) -> Option<&(Answer, Timestamp)> {
        self.0.get(question)
    }
}
