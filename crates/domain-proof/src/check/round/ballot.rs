//! What one vantage point's report says about a proof.

use crate::report::{Attempt, ProblemOwner, Reason, Report, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ballot {
    Seen,
    /// The point could not look, or failed where the first check did not. That is ours to mend.
    Faulty(Reason),
    /// The domain kept the point from telling, as when it blocks some countries.
    Hindered(Reason),
    Denied(Reason),
}

impl Ballot {
    pub(super) fn on(proof: &Attempt, report: &Report) -> Self {
        let attempt =
            report.attempts().iter().find(|attempt| attempt.place_id() == proof.place_id());
        let Some(attempt) = attempt else { return Self::Faulty(Reason::NotChecked) };
        let Some(reason) = attempt.reason() else { return Self::Seen };
        match (reason, attempt.verdict()) {
            // The first check passed these, so the point has other settings or another date.
            (Reason::NoMethod | Reason::PublicSuffix | Reason::Expired | Reason::Unsigned, _) => {
                Self::Faulty(reason)
            }
            // Our own resolver does not show the record yet, so theirs need not either.
            (_, Verdict::NotVerified) if proof.is_from_zone_servers() => Self::Hindered(reason),
            (_, Verdict::NotVerified) => Self::Denied(reason),
            _ if attempt.owner() == Some(ProblemOwner::Domain) => Self::Hindered(reason),
            _ => Self::Faulty(reason),
        }
    }

    /// A point cannot take back a doubt or a denial.
    pub(super) fn after(self, earlier: Option<Self>) -> Self {
        match (earlier, self) {
            (Some(earlier @ Self::Denied(_)), _) | (Some(earlier), Self::Seen) => earlier,
            _ => self,
        }
    }

    pub(super) fn verdict(self) -> Verdict {
        match self {
            Self::Seen => Verdict::Verified,
            Self::Faulty(_) | Self::Hindered(_) => Verdict::Inconclusive,
            Self::Denied(_) => Verdict::NotVerified,
        }
    }

    pub(super) fn reason(self) -> Option<Reason> {
        match self {
            Self::Seen => None,
            Self::Faulty(reason) | Self::Hindered(reason) | Self::Denied(reason) => Some(reason),
        }
    }
}
