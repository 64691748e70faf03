use std::fmt;

use domain_equivalence::Rule;
use domainkit_types::dns::Security;

use crate::report::{Evidence, Hint, Reason, Shown, Verdict};
use crate::value::{Method, PlaceId};

/// What was found at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    place_id: PlaceId,
    rule: Rule,
    conclusion: Conclusion,
    security: Security,
    evidence: Vec<Evidence>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conclusion {
    Verified,
    Failed { reason: Reason, message: Shown, hints: Vec<Hint> },
}

impl Attempt {
    pub(crate) fn new(
        place_id: PlaceId,
        rule: Rule,
        conclusion: Conclusion,
        security: Security,
        evidence: Vec<Evidence>,
    ) -> Self {
        Self { place_id, rule, conclusion, security, evidence }
    }

    pub(super) fn with_conclusion(self, conclusion: Conclusion) -> Self {
        Self { conclusion, ..self }
    }

    pub(crate) fn place_id(&self) -> &PlaceId {
        &self.place_id
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.place_id.method
    }

    /// The URL or record name at which the attempt began. A token in it is shown as `{token}`.
    pub fn location(&self) -> &str {
        &self.place_id.location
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
        match self.conclusion {
            Conclusion::Verified => None,
            Conclusion::Failed { reason, .. } => Some(reason),
        }
    }

    /// What happened, in words that are safe to show the customer.
    pub fn message(&self) -> &str {
        match &self.conclusion {
            Conclusion::Verified => "the proof is there",
            Conclusion::Failed { message, .. } => message.as_str(),
        }
    }

    /// What to fix at this place.
    pub fn hints(&self) -> &[Hint] {
        match &self.conclusion {
            Conclusion::Verified => &[],
            Conclusion::Failed { hints, .. } => hints,
        }
    }

    /// The weakest DNSSEC status of the answers that the attempt relied on.
    pub fn security(&self) -> Security {
        self.security
    }

    /// Each lookup and request. It may hold internal addresses: keep it from the customer.
    pub fn evidence(&self) -> &[Evidence] {
        &self.evidence
    }
}

/// The location and the message.
impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location(), self.message())
    }
}
