use domainkit_types::dns::Security;

use crate::place::Place;
use crate::report::{Failure, Outcome};
use crate::{Attempt, Evidence};

/// What a probe has seen so far.
#[derive(Debug, Default)]
pub(crate) struct Trail {
    pub(crate) evidence: Vec<Evidence>,
    weakest: Option<Security>,
}

impl Trail {
    pub(crate) fn rely_on(&mut self, security: Security) {
        self.weakest = Some(self.weakest.map_or(security, |weakest| weakest.min(security)));
    }

    pub(crate) fn into_attempt(self, place: &Place, result: Result<(), Failure>) -> Attempt {
        Attempt {
            method: place.method,
            location: place.location(),
            rule: place.rule,
            outcome: result.map_or_else(Outcome::Failed, |()| Outcome::Verified),
            security: self.weakest.unwrap_or_default(),
            evidence: self.evidence,
        }
    }
}
