//! From `v1` to `v2`. Nothing is lost, and every `v1` value has a `v2` form.

use std::collections::BTreeMap;

use super::{v1, v2};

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
