//! Between a report and its stored forms.

use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

use super::version::AnyReport;
use super::{Unreadable, migrate, v1, v2, v3};
use crate::report::{
    Attempt, Conclusion, Evidence, Hint, HintCode, ProblemOwner, Reason, Report, Shown,
    ShownProblem, StatedCode, StatedReason, Verdict, Vote,
};
use crate::value::{Fingerprint, PlaceId, Vantage};

const MAX_NAME_LEN: usize = 64;

/// A report that 0.1.1 could have made is written so that 0.1.1 can read it.
impl From<&Report> for AnyReport {
    fn from(report: &Report) -> Self {
        let challenge = report.fingerprint().to_hex();
        let (host, checked_at) = (report.host().clone(), report.checked_at());
        let vantages = report.votes().iter().map(Into::into).collect();
        let (attempts, hints) = (report.attempts().iter(), report.hints().into_iter());
        if attempts.clone().all(fits_v2) && hints.clone().all(has_v2_code) {
            let (attempts, hints) =
                (attempts.map(Into::into).collect(), hints.map(Into::into).collect());
            Self::V2(v2::Report { challenge, host, checked_at, attempts, hints, vantages })
        } else {
            let (attempts, hints) =
                (attempts.map(Into::into).collect(), hints.map(Into::into).collect());
            Self::V3(v3::Report { challenge, host, checked_at, attempts, hints, vantages })
        }
    }
}

fn fits_v2(attempt: &Attempt) -> bool {
    let Some(reason) = attempt.reason() else { return true };
    reason as usize <= Reason::Unconfirmed as usize
        && attempt.owner() == Some(migrate::owner(reason, attempt.hints().len()))
        && attempt.hints().iter().all(has_v2_code)
}

fn has_v2_code(hint: &Hint) -> bool {
    hint.code() as usize <= HintCode::NotSeenEverywhere as usize
}

impl TryFrom<AnyReport> for Report {
    type Error = Unreadable;

    fn try_from(stored: AnyReport) -> Result<Self, Unreadable> {
        let stored = stored.into_latest()?;
        let fingerprint =
            Fingerprint::from_hex(&stored.challenge).ok_or(Unreadable::Fingerprint)?;
        if stored.attempts.is_empty() {
            return Err(Unreadable::NoAttempt);
        }
        let attempts = read_all(stored.attempts)?;
        let hints: Vec<Hint> = read_all(stored.hints)?;
        let votes = stored.vantages.into_iter().map(Into::into).collect();
        Ok(Self::new(fingerprint, stored.host, stored.checked_at, attempts, hints)
            .with_votes(votes))
    }
}

fn read_all<Kept, Live: TryFrom<Kept>>(stored: Vec<Kept>) -> Result<Vec<Live>, Live::Error> {
    stored.into_iter().map(Live::try_from).collect()
}

/// The reason or the hint code of this name, or `None` if a later release may have added it.
fn recognize<T: DeserializeOwned>(name: &str) -> Result<Option<T>, Unreadable> {
    let is_allowed = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-');
    if !(1..=MAX_NAME_LEN).contains(&name.len()) || !name.bytes().all(is_allowed) {
        return Err(Unreadable::Name);
    }
    Ok(T::deserialize(StrDeserializer::<Error>::new(name)).ok())
}

impl From<&Attempt> for v3::Attempt {
    fn from(attempt: &Attempt) -> Self {
        let outcome = match attempt.reason_name().zip(attempt.owner()) {
            None => v3::Outcome::Verified,
            Some((reason, owner)) => v3::Outcome::Failed(v3::Failure {
                reason: reason.into(),
                verdict: attempt.verdict(),
                owner,
                message: attempt.message().into(),
                hints: attempt.hints().iter().map(Into::into).collect(),
            }),
        };
        let v2::Attempt { method, location, rule, security, evidence, .. } = attempt.into();
        Self { method, location, rule, outcome, security, evidence }
    }
}

impl TryFrom<v3::Attempt> for Attempt {
    type Error = Unreadable;

    fn try_from(stored: v3::Attempt) -> Result<Self, Unreadable> {
        let v3::Attempt { method, location, rule, outcome, security, evidence } = stored;
        let conclusion = match outcome {
            v3::Outcome::Verified => Conclusion::Proof,
            v3::Outcome::Failed(failure) => Conclusion::Problem(Box::new(failure.try_into()?)),
        };
        let evidence = evidence.into_iter().map(Into::into).collect();
        Ok(Self::new(PlaceId { method, location }, rule, conclusion, security, evidence))
    }
}

impl TryFrom<v3::Failure> for ShownProblem {
    type Error = Unreadable;

    fn try_from(stored: v3::Failure) -> Result<Self, Unreadable> {
        let v3::Failure { reason, verdict, owner, message, hints } = stored;
        let is_sound = match verdict {
            Verdict::Verified => false,
            Verdict::NotVerified => owner == ProblemOwner::Domain,
            Verdict::Inconclusive => true,
        };
        let reason = match recognize::<Reason>(&reason)? {
            Some(known) if is_sound && known.verdict() == verdict => StatedReason::Known(known),
            None if is_sound => StatedReason::Later(reason.into(), verdict),
            _ => return Err(Unreadable::Verdict),
        };
        Ok(Self { reason, owner, message: Shown::from_stored(message), hints: read_all(hints)? })
    }
}

impl From<&Attempt> for v2::Attempt {
    fn from(attempt: &Attempt) -> Self {
        let failed = |reason| {
            let hints = attempt.hints().iter().map(Into::into).collect();
            v2::Outcome::Failed(v2::Failure { reason, message: attempt.message().into(), hints })
        };
        Self {
            method: attempt.method(),
            location: attempt.location().into(),
            rule: attempt.rule(),
            outcome: attempt.reason().map_or(v2::Outcome::Verified, failed),
            security: attempt.security(),
            evidence: attempt.evidence().iter().map(Into::into).collect(),
        }
    }
}

impl TryFrom<v2::Attempt> for Attempt {
    type Error = Unreadable;

    fn try_from(stored: v2::Attempt) -> Result<Self, Unreadable> {
        v3::Attempt::from(stored).try_into()
    }
}

impl From<&Hint> for v3::Hint {
    fn from(hint: &Hint) -> Self {
        let v2::Hint { message, values, .. } = hint.into();
        Self { code: hint.code_name().into(), message, values }
    }
}

impl TryFrom<v3::Hint> for Hint {
    type Error = Unreadable;

    fn try_from(stored: v3::Hint) -> Result<Self, Unreadable> {
        let code = recognize(&stored.code)?
            .map_or(StatedCode::Later(stored.code.into()), StatedCode::Known);
        Ok(Self::from_stored(code, stored.message, stored.values))
    }
}

impl TryFrom<v2::Hint> for Hint {
    type Error = Unreadable;

    fn try_from(stored: v2::Hint) -> Result<Self, Unreadable> {
        v3::Hint::from(stored).try_into()
    }
}

impl From<&Hint> for v2::Hint {
    fn from(hint: &Hint) -> Self {
        let values = hint.values().map(|(name, value)| (name.into(), value.into())).collect();
        Self { code: hint.code(), message: hint.message().into(), values }
    }
}

impl From<&Vote> for v2::Vote {
    fn from(vote: &Vote) -> Self {
        let vantage = vote.vantage();
        Self {
            name: vantage.name().into(),
            region: vantage.region().map(Into::into),
            verdict: vote.verdict(),
        }
    }
}

impl From<v2::Vote> for Vote {
    fn from(stored: v2::Vote) -> Self {
        let regions = stored.region.as_deref().into_iter();
        Self::new(regions.fold(Vantage::new(&stored.name), Vantage::with_region), stored.verdict)
    }
}

impl From<&Evidence> for v1::Evidence {
    fn from(evidence: &Evidence) -> Self {
        match evidence.clone() {
            Evidence::Lookup { question, aliases, security, outcome } => {
                Self::Lookup { question, aliases, security, outcome }
            }
            Evidence::Refused { addresses } => Self::Refused { addresses },
            Evidence::Response { url, addresses, status } => {
                Self::Response { url, addresses, status }
            }
            Evidence::NoResponse { url, addresses, error } => {
                Self::NoResponse { url, addresses, error }
            }
        }
    }
}

impl From<v1::Evidence> for Evidence {
    fn from(stored: v1::Evidence) -> Self {
        match stored {
            v1::Evidence::Lookup { question, aliases, security, outcome } => {
                Self::Lookup { question, aliases, security, outcome }
            }
            v1::Evidence::Refused { addresses } => Self::Refused { addresses },
            v1::Evidence::Response { url, addresses, status } => {
                Self::Response { url, addresses, status }
            }
            v1::Evidence::NoResponse { url, addresses, error } => {
                Self::NoResponse { url, addresses, error }
            }
        }
    }
}
