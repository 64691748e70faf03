//! Makes a judge's finding from what a place states, so that one judge both verifies and reads.

use std::collections::BTreeSet;
use std::{fmt, sync::Arc};

use super::mistakes::{holds, inexact_token};
use crate::method::Place;
use crate::report::{Advice, Cause, Problem};
use crate::value::{Aim, Expected, MAX_TOKEN_LEN, Token};

const MAX_VALUES: usize = 256;

/// A judge has seen the expected value at its place. Nothing outside this folder can make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Proof(());

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Found {
    Proof(Proof),
    /// What a reading is after. Where a sole proof was, they are its rivals.
    Values(Values),
}

/// One or more, sorted, and each once.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Values(Arc<[String]>);

pub(super) struct Sieve {
    aim: Aim,
    has_token: bool,
    values: BTreeSet<String>,
    is_over_limit: bool,
}

impl Sieve {
    pub(super) fn new(place: &Place) -> Self {
        Self { aim: place.aim(), has_token: false, values: BTreeSet::new(), is_over_limit: false }
    }

    /// Takes one record, word, line or tag, as each of the place's forms would read it. Returns
    /// whether it was of interest.
    pub(super) fn offer<'a>(
        &mut self,
        readings: impl IntoIterator<Item = (&'a Expected, &'a [u8])>,
    ) -> bool {
        let mut readings = readings.into_iter();
        if self.is_decided() {
            return false;
        } else if !self.aim.reads() {
            self.has_token = readings.any(|(expected, text)| expected.has_value(text));
            return self.has_token;
        }
        let fitting = readings
            .filter_map(|(expected, text)| Some((value_in(expected, text)?, expected, text)));
        // `id=ann` fits both `id={token}` and `{token}`, and is still one value.
        let Some((value, expected, text)) = fitting.min_by_key(|(value, ..)| value.len()) else {
            return false;
        };
        self.has_token |= expected.has_value(text);
        self.values.insert(value.into());
        self.is_over_limit = value.len() > MAX_TOKEN_LEN || self.values.len() > MAX_VALUES;
        true
    }

    /// Whether nothing more that is offered could change the finding.
    pub(super) fn is_decided(&self) -> bool {
        self.is_over_limit || (self.has_token && !self.aim.reads())
    }

    /// Gives `None` if nothing there is of interest. The judge then says what is wrong.
    pub(super) fn finish(&self) -> Option<Result<Found, Problem>> {
        if self.is_over_limit {
            let cause = Cause::ValuesOverLimit { count: MAX_VALUES, len: MAX_TOKEN_LEN };
            return Some(Err(cause.into()));
        }
        let is_proof = match self.aim {
            Aim::AnyProof => self.has_token,
            Aim::SoleProof => self.has_token && self.values.len() == 1,
            Aim::Values => false,
        };
        if is_proof {
            return Some(Ok(Found::Proof(Proof(()))));
        }
        let has_values = !self.values.is_empty();
        has_values.then(|| Ok(Found::Values(Values(self.values.iter().cloned().collect()))))
    }
}

fn value_in<'a>(expected: &Expected, text: &'a [u8]) -> Option<&'a str> {
    let value = str::from_utf8(expected.inside_frame(text)?).ok()?;
    (!value.is_empty() && !value.contains(char::is_control)).then_some(value)
}

impl Found {
    /// For a hint about a place that does not count: whether what is there was meant for this check.
    pub(crate) fn is_meant_for(&self, place: &Place) -> bool {
        match self {
            Self::Values(values) if place.aim() == Aim::SoleProof => {
                values.0.iter().any(|value| holds(value.as_bytes(), place.token()))
            }
            _ => true,
        }
    }
}

impl Values {
    pub(crate) fn as_slice(&self) -> &[String] {
        &self.0
    }

    /// Why they are no sole proof of this token.
    pub(crate) fn as_rivals_of(&self, token: &Token) -> Problem {
        let problem = Problem::new(Cause::Rival);
        if self.0.iter().any(|value| value == token.as_str()) {
            return problem.with_advice([Advice::RivalBesideToken]);
        }
        let near_miss = self.0.iter().find_map(|value| inexact_token(token, value));
        problem.with_advice(near_miss).with_advice([Advice::RivalInstead])
    }
}

/// Leaves them out, since they are remote text and may be tokens.
impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Values({})", self.0.len())
    }
}
