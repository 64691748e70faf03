use std::fmt;

use domainkit_types::dns::{Answer, DnsFailure, Security};

use crate::{Evidence, Hint, Method, Reason, Rule, Verdict};

/// What was found at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    pub(crate) method: Method,
    pub(crate) location: String,
    pub(crate) rule: Rule,
    pub(crate) outcome: Outcome,
    pub(crate) security: Security,
    pub(crate) evidence: Vec<Evidence>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Verified,
    Failed(Failure),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Failure {
    pub(crate) reason: Reason,
    /// For the customer, so it holds no address and none of an adapter's words.
    pub(crate) message: String,
    pub(crate) hints: Vec<Hint>,
}

impl Attempt {
    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The URL or record name at which the attempt began.
    pub fn location(&self) -> &str {
        &self.location
    }

    /// The rule by which this place stands for the claim.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The verdict of this attempt alone.
    pub fn verdict(&self) -> Verdict {
        self.reason().map_or(Verdict::Verified, Reason::verdict)
    }

    /// Why it did not verify.
    pub fn reason(&self) -> Option<Reason> {
        self.failure().map(|failure| failure.reason)
    }

    /// What happened, in words that are safe to show the customer.
    pub fn message(&self) -> &str {
        self.failure().map_or("the proof is there", |failure| &failure.message)
    }

    /// What to fix at this place.
    pub fn hints(&self) -> &[Hint] {
        self.failure().map_or(&[], |failure| &failure.hints)
    }

    /// The weakest DNSSEC status of the answers that the attempt relied on.
    pub fn security(&self) -> Security {
        self.security
    }

    /// Each lookup and request. It may hold internal addresses: keep it from the customer.
    pub fn evidence(&self) -> &[Evidence] {
        &self.evidence
    }

    fn failure(&self) -> Option<&Failure> {
        match &self.outcome {
            Outcome::Verified => None,
            Outcome::Failed(failure) => Some(failure),
        }
    }
}

/// The location and the message.
impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, self.message())
    }
}

impl Failure {
    pub(crate) fn new(reason: Reason, message: impl fmt::Display) -> Self {
        Self { reason, message: message.to_string(), hints: Vec::new() }
    }

    pub(crate) fn with_hints(mut self, hints: impl IntoIterator<Item = Hint>) -> Self {
        self.hints.extend(hints);
        self
    }
}

impl Failure {
    /// The failure in an answer, if it has one.
    pub(crate) fn in_answer(answer: &Answer) -> Option<Self> {
        let failure = answer.failed()?;
        let reason = match failure {
            DnsFailure::Timeout => Reason::Timeout,
            DnsFailure::TooManyQuestions => Reason::TooManyRequests,
            _ => Reason::DnsFailure,
        };
        let mut message = match failure {
            DnsFailure::Other(_) => "the DNS lookup failed".into(),
            _ => failure.to_string(),
        };
        message.extend(answer.cause().into_iter().flat_map(|cause| [": ", cause]));
        Some(Self::new(reason, message))
    }
}
