//! Between the live types and their stored forms. Reading checks all that a constructor would.

use super::version::Versioned;
use super::{v1, v2};
use crate::challenge::{Challenge, Form, Provider, ProviderError};
use crate::recheck::{Phase, Standing, State};
use crate::report::{Attempt, Conclusion, Evidence, Hint, Report, Shown, Vote};
use crate::value::{Fingerprint, FormError, PlaceId, Vantage};

#[derive(Debug, thiserror::Error)]
pub(super) enum Corrupt {
    #[error(transparent)]
    Provider(#[from] ProviderError),
    #[error(transparent)]
    Form(#[from] FormError),
    #[error("the standing's times do not agree with its phase")]
    Times,
    #[error("expected a challenge fingerprint of 32 hex digits")]
    Fingerprint,
    #[error("expected at least one attempt")]
    NoAttempt,
}

impl From<&Provider> for v1::Provider {
    fn from(provider: &Provider) -> Self {
        Self { domain: provider.domain().clone(), txt_label: provider.txt_label().into() }
    }
}

impl TryFrom<v1::Provider> for Provider {
    type Error = Corrupt;

    fn try_from(stored: v1::Provider) -> Result<Self, Corrupt> {
        Ok(Self::with_txt_label(stored.domain, &stored.txt_label)?)
    }
}

impl From<&Provider> for v2::Provider {
    fn from(provider: &Provider) -> Self {
        let form = |form: &Form| v2::Form {
            method: form.method(),
            name: form.name().map(Into::into),
            value: form.value().into(),
            anchor: form.anchor(),
        };
        let v1::Provider { domain, txt_label } = provider.into();
        Self { domain, txt_label, forms: provider.forms().iter().map(form).collect() }
    }
}

impl TryFrom<v2::Provider> for Provider {
    type Error = Corrupt;

    fn try_from(stored: v2::Provider) -> Result<Self, Corrupt> {
        let form = |form: &v2::Form| {
            Form::new(form.method, form.name.as_deref(), Some(&form.value))?
                .with_anchor(form.anchor)
        };
        let forms: Vec<_> = stored.forms.iter().map(form).collect::<Result<_, _>>()?;
        Ok(Self::with_txt_label(stored.domain, &stored.txt_label)?.with_forms(forms)?)
    }
}

/// A challenge that 0.1.0 could have made is written so that 0.1.0 can read it.
impl From<&Challenge> for Versioned<v1::Challenge, v2::Challenge> {
    fn from(challenge: &Challenge) -> Self {
        let provider = challenge.provider();
        let host = challenge.host().clone();
        let token = challenge.token().clone();
        let issued_at = challenge.issued_at();
        let expires_at = challenge.expires_at();
        if challenge.is_plain() {
            Self::V1(v1::Challenge {
                provider: provider.into(),
                host,
                token,
                issued_at,
                expires_at,
            })
        } else {
            let id = challenge.id().cloned();
            Self::V2(v2::Challenge {
                provider: provider.into(),
                host,
                token,
                id,
                issued_at,
                expires_at,
            })
        }
    }
}

impl TryFrom<Versioned<v1::Challenge, v2::Challenge>> for Challenge {
    type Error = Corrupt;

    fn try_from(stored: Versioned<v1::Challenge, v2::Challenge>) -> Result<Self, Corrupt> {
        let (mut challenge, expires_at) = match stored {
            Versioned::V1(v1::Challenge { provider, host, token, issued_at, expires_at }) => {
                (Self::new(provider.try_into()?, host, token, issued_at), expires_at)
            }
            Versioned::V2(v2::Challenge { provider, host, token, id, issued_at, expires_at }) => {
                (Self::unchecked(provider.try_into()?, host, token, id, issued_at), expires_at)
            }
        };
        challenge.set_expiry(expires_at);
        Ok(challenge)
    }
}

impl From<&Standing> for Versioned<v1::Standing, v2::Standing> {
    fn from(standing: &Standing) -> Self {
        let State { challenge, phase, place_id, last_checked, next_check, misses } =
            standing.state().clone();
        let phase = match phase {
            Phase::Pending => v2::Phase::Pending,
            Phase::Verified { seen } => v2::Phase::Verified { seen },
            Phase::AtRisk { seen, warned } => v2::Phase::AtRisk { seen, warned },
            Phase::Grace { seen, warned, until } => v2::Phase::Grace { seen, warned, until },
            Phase::Lapsed => v2::Phase::Lapsed,
        };
        let place = place_id.map(|PlaceId { method, location }| v2::Place { method, location });
        Self::V2(v2::Standing { challenge, phase, place, last_checked, next_check, misses })
    }
}

impl TryFrom<Versioned<v1::Standing, v2::Standing>> for Standing {
    type Error = Corrupt;

    fn try_from(stored: Versioned<v1::Standing, v2::Standing>) -> Result<Self, Corrupt> {
        let v2::Standing { challenge, phase, place, last_checked, next_check, misses } =
            stored.into_latest();
        let phase = match phase {
            v2::Phase::Pending => Phase::Pending,
            v2::Phase::Verified { seen } => Phase::Verified { seen },
            v2::Phase::AtRisk { seen, warned } => Phase::AtRisk { seen, warned },
            v2::Phase::Grace { seen, warned, until } => Phase::Grace { seen, warned, until },
            v2::Phase::Lapsed => Phase::Lapsed,
        };
        let place_id = place.map(|v2::Place { method, location }| PlaceId { method, location });
        let state = State { challenge, phase, place_id, last_checked, next_check, misses };
        Self::from_state(state).ok_or(Corrupt::Times)
    }
}

impl From<&Report> for Versioned<v1::Report, v2::Report> {
    fn from(report: &Report) -> Self {
        Self::V2(v2::Report {
            challenge: report.fingerprint().to_hex(),
            host: report.host().clone(),
            checked_at: report.checked_at(),
            attempts: report.attempts().iter().map(Into::into).collect(),
            hints: report.hints().into_iter().map(Into::into).collect(),
            vantages: report.votes().iter().map(Into::into).collect(),
        })
    }
}

impl TryFrom<Versioned<v1::Report, v2::Report>> for Report {
    type Error = Corrupt;

    fn try_from(stored: Versioned<v1::Report, v2::Report>) -> Result<Self, Corrupt> {
        let stored = stored.into_latest();
        let fingerprint = Fingerprint::from_hex(&stored.challenge).ok_or(Corrupt::Fingerprint)?;
        if stored.attempts.is_empty() {
            return Err(Corrupt::NoAttempt);
        }
        let attempts = stored.attempts.into_iter().map(Into::into).collect();
        let hints = stored.hints.into_iter().map(Into::into);
        let votes = stored.vantages.into_iter().map(Into::into).collect();
        Ok(Self::new(fingerprint, stored.host, stored.checked_at, attempts, hints)
            .with_votes(votes))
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

impl From<v2::Attempt> for Attempt {
    fn from(stored: v2::Attempt) -> Self {
        let v2::Attempt { method, location, rule, outcome, security, evidence } = stored;
        let outcome = match outcome {
            v2::Outcome::Verified => Conclusion::Verified,
            v2::Outcome::Failed(v2::Failure { reason, message, hints }) => Conclusion::Failed {
                reason,
                message: Shown::from_stored(message),
                hints: hints.into_iter().map(Into::into).collect(),
            },
        };
        let evidence = evidence.into_iter().map(Into::into).collect();
        Self::new(PlaceId { method, location }, rule, outcome, security, evidence)
    }
}

impl From<&Hint> for v2::Hint {
    fn from(hint: &Hint) -> Self {
        let values = hint.values().map(|(name, value)| (name.into(), value.into())).collect();
        Self { code: hint.code(), message: hint.message().into(), values }
    }
}

impl From<v2::Hint> for Hint {
    fn from(stored: v2::Hint) -> Self {
        Self::from_stored(stored.code, stored.message, stored.values)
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
