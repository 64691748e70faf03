use alloc::vec::Vec;

use domainkit_types::dns::{DnsFailure, Name, Question};

use crate::{Candidate, Trace};

/// All that a finished [`DddsQuery`](crate::DddsQuery) found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Resolution {
    pub(super) candidates: Vec<Candidate>,
    pub(super) trace: Vec<Trace>,
    error: Option<DddsError>,
}

/// Why part of a search was left undone, so that there may be candidates which were not found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DddsError {
    /// This question got no usable answer.
    #[error("{0}: {1}")]
    Dns(Question, DnsFailure),
    /// The limit on DNS questions was reached.
    #[error("the limit on DNS questions was reached")]
    TooManyRequests,
    /// A pattern, or all of them together, took too many steps.
    #[error("the limit on pattern matching was reached")]
    TooCostly,
    /// This key lies behind too many non-terminal rules.
    #[error("the chain of rules is too deep at {0}")]
    TooDeep(Name),
    /// A rule leads back to this key, which is on its own path.
    #[error("the rules loop back to {0}")]
    Loop(Name),
    /// DNSSEC was demanded, and the records at this name are not secure.
    #[error("DNSSEC was demanded, and the records at {0} are not secure")]
    Unsigned(Name),
}

impl Resolution {
    /// Every candidate, in the order to try.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Each question, and why each record was taken or skipped.
    pub fn trace(&self) -> &[Trace] {
        &self.trace
    }

    /// The first DNS failure or, without one, the first limit that was met. No candidates and no
    /// error means that there truly are none.
    pub fn error(&self) -> Option<&DddsError> {
        self.error.as_ref()
    }

    pub(super) fn note(&mut self, error: &DddsError) {
        let is_dns = |error: &DddsError| matches!(error, DddsError::Dns(..));
        if self.error.as_ref().is_none_or(|first| is_dns(error) && !is_dns(first)) {
            self.error = Some(error.clone());
        }
    }
}
