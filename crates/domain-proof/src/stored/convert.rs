//! Between the live types and their stored forms. Reading checks all that a constructor would.

use super::v1;
use super::version::Versioned;
use crate::challenge::Fingerprint;
use crate::recheck::{Phase, State};
use crate::report::{Failure, Outcome};
use crate::{Attempt, Challenge, Evidence, Hint, Provider, ProviderError, Report, Standing};

#[derive(Debug, thiserror::Error)]
pub(super) enum Corrupt {
    #[error(transparent)]
    Provider(#[from] ProviderError),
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
    type Error = ProviderError;

    fn try_from(stored: v1::Provider) -> Result<Self, ProviderError> {
        Self::with_txt_label(stored.domain, &stored.txt_label)
    }
}

impl From<&Challenge> for Versioned<v1::Challenge> {
    fn from(challenge: &Challenge) -> Self {
        Self(v1::Challenge {
            provider: challenge.provider().into(),
            host: challenge.host().clone(),
            token: challenge.token().clone(),
            issued_at: challenge.issued_at(),
            expires_at: challenge.expires_at(),
        })
    }
}

impl TryFrom<Versioned<v1::Challenge>> for Challenge {
    type Error = Corrupt;

    fn try_from(Versioned(stored): Versioned<v1::Challenge>) -> Result<Self, Corrupt> {
        let provider = stored.provider.try_into()?;
        let mut challenge = Self::new(provider, stored.host, stored.token, stored.issued_at);
        challenge.set_expiry(stored.expires_at);
        Ok(challenge)
    }
}

impl From<&Standing> for Versioned<v1::Standing> {
    fn from(standing: &Standing) -> Self {
        let State { challenge, phase, last_checked, next_check, misses } = standing.state().clone();
        let phase = match phase {
            Phase::Pending => v1::Phase::Pending,
            Phase::Verified { seen } => v1::Phase::Verified { seen },
            Phase::Grace { seen, until } => v1::Phase::Grace { seen, until },
            Phase::Lapsed => v1::Phase::Lapsed,
        };
        Self(v1::Standing { challenge, phase, last_checked, next_check, misses })
    }
}

impl TryFrom<Versioned<v1::Standing>> for Standing {
    type Error = Corrupt;

    fn try_from(Versioned(stored): Versioned<v1::Standing>) -> Result<Self, Corrupt> {
        let v1::Standing { challenge, phase, last_checked, next_check, misses } = stored;
        let phase = match phase {
            v1::Phase::Pending => Phase::Pending,
            v1::Phase::Verified { seen } => Phase::Verified { seen },
            v1::Phase::Grace { seen, until } => Phase::Grace { seen, until },
            v1::Phase::Lapsed => Phase::Lapsed,
        };
        let state = State { challenge, phase, last_checked, next_check, misses };
        Self::from_state(state).ok_or(Corrupt::Times)
    }
}

impl From<&Report> for Versioned<v1::Report> {
    fn from(report: &Report) -> Self {
        Self(v1::Report {
            challenge: report.fingerprint().to_hex(),
            host: report.host().clone(),
            checked_at: report.checked_at(),
            attempts: report.attempts().iter().map(Into::into).collect(),
        })
    }
}

impl TryFrom<Versioned<v1::Report>> for Report {
    type Error = Corrupt;

    fn try_from(Versioned(stored): Versioned<v1::Report>) -> Result<Self, Corrupt> {
        let fingerprint = Fingerprint::from_hex(&stored.challenge).ok_or(Corrupt::Fingerprint)?;
        if stored.attempts.is_empty() {
            return Err(Corrupt::NoAttempt);
        }
        let attempts = stored.attempts.into_iter().map(Into::into).collect();
        Ok(Self::new(fingerprint, stored.host, stored.checked_at, attempts))
    }
}

impl From<&Attempt> for v1::Attempt {
    fn from(attempt: &Attempt) -> Self {
        let failed = |reason| {
            let hints = attempt.hints().iter().map(Into::into).collect();
            v1::Outcome::Failed(v1::Failure { reason, message: attempt.message().into(), hints })
        };
        Self {
            method: attempt.method(),
            location: attempt.location().into(),
            rule: attempt.rule(),
            outcome: attempt.reason().map_or(v1::Outcome::Verified, failed),
            security: attempt.security(),
            evidence: attempt.evidence().iter().map(Into::into).collect(),
        }
    }
}

impl From<v1::Attempt> for Attempt {
    fn from(stored: v1::Attempt) -> Self {
        let v1::Attempt { method, location, rule, outcome, security, evidence } = stored;
        let outcome = match outcome {
            v1::Outcome::Verified => Outcome::Verified,
            v1::Outcome::Failed(v1::Failure { reason, message, hints }) => {
                let hints = hints.into_iter().map(Into::into);
                Outcome::Failed(Failure::new(reason, message).with_hints(hints))
            }
        };
        let evidence = evidence.into_iter().map(Into::into).collect();
        Self { method, location, rule, outcome, security, evidence }
    }
}

impl From<&Hint> for v1::Hint {
    fn from(hint: &Hint) -> Self {
        Self { code: hint.code(), message: hint.message().into() }
    }
}

impl From<v1::Hint> for Hint {
    fn from(stored: v1::Hint) -> Self {
        Self::new(stored.code, stored.message)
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
