//! From each version to the next. Nothing is lost, and every value has a form in the next.

use std::collections::BTreeMap;

use super::{v1, v2, v3};
use crate::report::{ProblemOwner, Reason};
use crate::value::Matching;

impl From<v1::Standing> for v2::Standing {
    fn from(old: v1::Standing) -> Self {
        let v1::Standing { challenge, phase, last_checked, next_check, misses } = old;
        let phase = match phase {
            v1::Phase::Pending => v2::Phase::Pending,
            v1::Phase::Verified { seen } => v2::Phase::Verified { seen },
            // The start of grace was not kept. It was no later than the last check.
            v1::Phase::Grace { seen, until } => {
                v2::Phase::Grace { seen, warned: last_checked.unwrap_or(seen), until }
            }
            v1::Phase::Lapsed => v2::Phase::Lapsed,
        };
        Self { challenge, phase, place: None, last_checked, next_check, misses }
    }
}

impl From<v1::Report> for v2::Report {
    fn from(old: v1::Report) -> Self {
        // Its hints were those of its attempts, in their order.
        let failures = old.attempts.iter().filter_map(|attempt| match &attempt.outcome {
            v1::Outcome::Verified => None,
            v1::Outcome::Failed(failure) => Some(failure),
        });
        let hints = failures.flat_map(|failure| &failure.hints).map(Into::into).collect();
        Self {
            challenge: old.challenge,
            host: old.host,
            checked_at: old.checked_at,
            attempts: old.attempts.into_iter().map(Into::into).collect(),
            hints,
            vantages: Vec::new(),
        }
    }
}

impl From<v1::Attempt> for v2::Attempt {
    fn from(old: v1::Attempt) -> Self {
        let v1::Attempt { method, location, rule, outcome, security, evidence } = old;
        let outcome = match outcome {
            v1::Outcome::Verified => v2::Outcome::Verified,
            v1::Outcome::Failed(v1::Failure { reason, message, hints }) => {
                let hints = hints.iter().map(Into::into).collect();
                v2::Outcome::Failed(v2::Failure { reason, message, hints })
            }
        };
        Self { method, location, rule, outcome, security, evidence }
    }
}

impl From<&v1::Hint> for v2::Hint {
    fn from(old: &v1::Hint) -> Self {
        Self { code: old.code, message: old.message.clone(), values: BTreeMap::new() }
    }
}

impl From<v2::Provider> for v3::Provider {
    fn from(old: v2::Provider) -> Self {
        let form = |v2::Form { method, name, value, anchor }| v3::Form {
            method,
            name,
            value,
            anchor,
            matching: Matching::Whole,
        };
        let v2::Provider { domain, txt_label, forms } = old;
        Self { domain, txt_label, forms: forms.into_iter().map(form).collect(), sole: false }
    }
}

impl From<v2::Challenge> for v3::Challenge {
    fn from(old: v2::Challenge) -> Self {
        let v2::Challenge { provider, host, token, id, issued_at, expires_at } = old;
        Self { provider: provider.into(), host, token, id, issued_at, expires_at }
    }
}

impl From<v2::Standing> for v3::Standing {
    fn from(old: v2::Standing) -> Self {
        let v2::Standing { challenge, phase, place, last_checked, next_check, misses } = old;
        let phase = match phase {
            v2::Phase::Pending => v3::Phase::Pending,
            v2::Phase::Verified { seen } if misses == 0 => v3::Phase::Verified { seen },
            // Its warning always counted from the sighting.
            v2::Phase::Verified { seen } => v3::Phase::Failing { seen, since: seen },
            v2::Phase::AtRisk { seen, warned } => v3::Phase::AtRisk { seen, warned },
            v2::Phase::Grace { seen, warned, until } => v3::Phase::Grace { seen, warned, until },
            v2::Phase::Lapsed => v3::Phase::Lapsed,
        };
        Self { challenge, phase, place, last_checked, next_check, misses, rewound_from: None }
    }
}

impl From<v2::Report> for v3::Report {
    fn from(old: v2::Report) -> Self {
        let v2::Report { challenge, host, checked_at, attempts, hints, vantages } = old;
        let attempts = attempts.into_iter().map(Into::into).collect();
        let hints = hints.into_iter().map(Into::into).collect();
        Self { challenge, host, checked_at, attempts, hints, vantages }
    }
}

impl From<v2::Attempt> for v3::Attempt {
    fn from(old: v2::Attempt) -> Self {
        let v2::Attempt { method, location, rule, outcome, security, evidence } = old;
        let outcome = match outcome {
            v2::Outcome::Verified => v3::Outcome::Verified,
            v2::Outcome::Failed(v2::Failure { reason, message, hints }) => {
                v3::Outcome::Failed(v3::Failure {
                    reason: reason.as_str().into(),
                    verdict: reason.verdict(),
                    owner: owner(reason, hints.len()),
                    message,
                    hints: hints.into_iter().map(Into::into).collect(),
                })
            }
        };
        Self { method, location, rule, outcome, security, evidence }
    }
}

impl From<v2::Hint> for v3::Hint {
    fn from(old: v2::Hint) -> Self {
        Self { code: old.code.as_str().into(), message: old.message, values: old.values }
    }
}

/// `v2` kept no owner, so it follows from the reason.
pub(super) fn owner(reason: Reason, hints: usize) -> ProblemOwner {
    match reason {
        Reason::ProxyFailure
        | Reason::TooManyRequests
        | Reason::Unvalidated
        | Reason::NotChecked => ProblemOwner::Service,
        // It had a hint when some point had met a fault of the domain.
        Reason::Unconfirmed if hints == 0 => ProblemOwner::Service,
        Reason::DnsFailure | Reason::ConnectFailure | Reason::Timeout | Reason::Unrecognized => {
            ProblemOwner::Unknown
        }
        _ => ProblemOwner::Domain,
    }
}
