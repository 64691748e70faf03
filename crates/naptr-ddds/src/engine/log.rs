//! What a resolution has done and left undone.

use alloc::vec::Vec;

use domainkit_types::dns::{Answer, DnsFailure, Question, RecordType};

use crate::{DddsError, Resolution, RewriteError, Skip, Trace};

#[derive(Default)]
pub(crate) struct Log {
    trace: Vec<Trace>,
    error: Option<DddsError>,
}

impl Log {
    pub(crate) fn trace(&self) -> &[Trace] {
        &self.trace
    }

    pub(crate) fn has_error(&self) -> bool {
        self.error.is_some()
    }

    pub(crate) fn into_resolution<T>(self, candidates: Vec<T>) -> Resolution<T> {
        Resolution::new(candidates, self.trace, self.error)
    }

    pub(super) fn push(&mut self, entry: Trace) {
        self.trace.push(entry);
    }

    pub(crate) fn answered(&mut self, question: &Question, answer: &Answer) {
        match answer.failed() {
            Some(DnsFailure::TooManyQuestions) => self.note(&DddsError::TooManyRequests),
            Some(failure) => self.note(&DddsError::Dns(question.clone(), failure.clone())),
            None => {}
        }
        self.push(Trace::Answered { question: question.clone(), answer: answer.clone() });
    }

    pub(super) fn skip(&mut self, record_type: RecordType, rdata: Vec<u8>, reason: Skip) {
        match &reason {
            Skip::Blocked(error) => self.note(error),
            Skip::Rewrite(RewriteError::TooCostly) => self.note(&DddsError::TooCostly),
            _ => {}
        }
        self.push(Trace::Skipped { record_type, rdata, reason });
    }

    /// The record that was taken last is of no use after all.
    pub(crate) fn retract(&mut self, reason: Skip) {
        let last_taken = self.trace.iter_mut().rfind(|entry| matches!(entry, Trace::Taken { .. }));
        if let Some(entry) = last_taken
            && let Trace::Taken { record_type, rdata, .. } = entry
        {
            let rdata = core::mem::take(rdata);
            *entry = Trace::Skipped { record_type: *record_type, rdata, reason };
        }
    }

    /// Keeps the first of the errors that matter most.
    pub(crate) fn note(&mut self, error: &DddsError) {
        let rank =
            |error: &DddsError| (matches!(error, DddsError::Dns(..)), error.is_inconclusive());
        if self.error.as_ref().is_none_or(|first| rank(error) > rank(first)) {
            self.error = Some(error.clone());
        }
    }
}
