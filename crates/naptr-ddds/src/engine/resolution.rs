use alloc::collections::BTreeSet;
use alloc::{string::String, vec::Vec};

use domainkit_types::dns::{DnsFailure, Name, Question, RecordType};

use crate::{Candidate, NaptrRecord, Skip, Trace};

/// All that a finished query found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Resolution<T = Candidate> {
    candidates: Vec<T>,
    trace: Vec<Trace>,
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

impl DddsError {
    /// Whether a failure or a limit cut the search short. A loop or an unsigned zone is instead a
    /// fact about the records, which no further search would change.
    pub fn is_inconclusive(&self) -> bool {
        match self {
            Self::Dns(..) | Self::TooManyRequests | Self::TooCostly | Self::TooDeep(_) => true,
            Self::Loop(_) | Self::Unsigned(_) => false,
        }
    }
}

impl<T> Resolution<T> {
    pub(super) fn new(candidates: Vec<T>, trace: Vec<Trace>, error: Option<DddsError>) -> Self {
        Self { candidates, trace, error }
    }

    /// Every candidate, in the order to try.
    pub fn candidates(&self) -> &[T] {
        &self.candidates
    }

    /// Each question, and why each record was taken or skipped. To explain only why nothing was
    /// found, use [`dead_ends`](Self::dead_ends).
    pub fn trace(&self) -> &[Trace] {
        &self.trace
    }

    /// The first DNS failure; without one, the first limit that was met; without one, a loop or an
    /// unsigned zone. No candidates and no error means that there truly are none.
    pub fn error(&self) -> Option<&DddsError> {
        self.error.as_ref()
    }

    /// The services of all the rules that were seen, wanted or not, sorted and each once.
    ///
    /// This is remote text, so [escape](domainkit_types::text::Escaped) it for a terminal.
    pub fn offered(&self) -> Vec<String> {
        let rules = self.trace.iter().flat_map(|entry| match entry {
            Trace::Answered { question, answer } if question.record_type() == RecordType::NAPTR => {
                answer.rdata()
            }
            _ => &[],
        });
        let services: BTreeSet<String> = rules
            .filter_map(|rdata| NaptrRecord::from_wire(rdata).ok())
            .filter(|rule| !rule.services().is_empty())
            .map(|rule| String::from_utf8_lossy(rule.services()).into())
            .collect();
        services.into_iter().collect()
    }

    /// The part of the trace that explains a "no": each question that had no records, and each
    /// record that was skipped for another reason than being unwanted or repeated.
    ///
    /// For the whole search, use [`trace`](Self::trace).
    pub fn dead_ends(&self) -> impl Iterator<Item = &Trace> {
        self.trace.iter().filter(|entry| match entry {
            Trace::Answered { answer, .. } => answer.rdata().is_empty(),
            Trace::Skipped { reason, .. } => {
                !matches!(reason, Skip::Unwanted | Skip::AlreadyTried | Skip::Repeated)
            }
            Trace::Taken { .. } | Trace::Restarted => false,
        })
    }
}

impl Default for Resolution {
    fn default() -> Self {
        Self::new(Vec::new(), Vec::new(), None)
    }
}
