//! What the last check found, and its first hint.
//!
//! "It is not there", "we could not tell" and "we failed" are three different things. Only the
//! first is the customer's to mend.

use domainkit::{Attempt, ProblemOwner, Report, Verdict};
use serde::Serialize;

use super::time::in_utc;

#[derive(Serialize)]
pub(super) struct LastCheckView {
    at: Option<String>,
    finding: &'static str,
    hint: Option<String>,
}

impl LastCheckView {
    pub(super) fn of(report: &Report) -> Self {
        let is_ours = |attempt: &Attempt| attempt.owner() == Some(ProblemOwner::Service);
        let finding = match report.verdict() {
            Verdict::Verified => "We found your proof.",
            Verdict::NotVerified => "We did not find your proof.",
            Verdict::Inconclusive if report.attempts().iter().any(is_ours) => {
                "We could not finish the check, because of a problem on our side. We will try again."
            }
            Verdict::Inconclusive => {
                "We could not tell, because not every place gave us an answer. That may be no fault \
                 of yours, and we will try again."
            }
        };
        let hint = report.hints().first().map(ToString::to_string);
        Self { at: in_utc(report.checked_at()), finding, hint }
    }
}
