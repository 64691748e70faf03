//! What one vantage point's report says about a proof.

use crate::report::{Attempt, Evidence, ProblemOwner, Reason, Report, Verdict};
use crate::value::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ballot {
    Seen,
    /// The point could not look, or failed where the first check did not. That is ours to mend.
    Faulty(Reason),
    /// The domain kept the point from telling, as when it blocks some countries.
    Hindered(Reason),
    Denied(Reason),
}

/// What a point's miss is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Miss {
    Denies,
    /// It may be a cached absence, or the true proof may be behind the HTTPS that failed here.
    Doubts,
}

impl Miss {
    pub(super) fn against(proof: &Attempt) -> Self {
        let is_request = |evidence: &&Evidence| {
            matches!(evidence, Evidence::Response { .. } | Evidence::NoResponse { .. })
        };
        let fell_back =
            matches!(proof.evidence().iter().find(is_request), Some(Evidence::NoResponse { .. }));
        if fell_back || proof.is_from_zone_servers() { Self::Doubts } else { Self::Denies }
    }
}

impl Ballot {
    pub(super) fn on(proof: &Attempt, report: &Report, miss: Miss) -> Self {
        let attempt =
            report.attempts().iter().find(|attempt| attempt.place_id() == proof.place_id());
        let Some(attempt) = attempt else { return Self::Faulty(Reason::NotChecked) };
        match attempt.reason() {
            // It may have reached them over the very route that it is there to check.
            None if attempt.is_from_zone_servers() => Self::Hindered(Reason::Propagating),
            None => Self::Seen,
            Some(reason) if may_be_its_settings(reason, proof) => Self::Faulty(reason),
            Some(reason) => match attempt.verdict() {
                Verdict::NotVerified if miss == Miss::Denies => Self::Denied(reason),
                _ if attempt.owner() == Some(ProblemOwner::Domain) => Self::Hindered(reason),
                _ => Self::Faulty(reason),
            },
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

/// Whether a point with a stricter policy, or another date, would give this reason for the very
/// thing that the first check took for a proof.
fn may_be_its_settings(reason: Reason, proof: &Attempt) -> bool {
    let is_redirect =
        |evidence: &Evidence| matches!(evidence, Evidence::Response { status: 300..400, .. });
    match reason {
        Reason::NoMethod | Reason::PublicSuffix | Reason::Expired | Reason::Unsigned => true,
        Reason::AddressRefused | Reason::TooLarge => true,
        Reason::WrongContentType => proof.method() == Method::VerifyTxt,
        Reason::RedirectRefused | Reason::RedirectLoop => proof.evidence().iter().any(is_redirect),
        _ => false,
    }
}
