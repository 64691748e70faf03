mod attempt;
mod evidence;
mod hint;
mod verdict;

use domainkit_types::dns::Security;
use domainkit_types::{Host, Timestamp};

use crate::challenge::Fingerprint;
pub use attempt::Attempt;
pub(crate) use attempt::{Failure, Outcome};
pub use evidence::Evidence;
pub use hint::{Hint, HintCode};
pub use verdict::{Reason, Verdict};

/// The result of one check. With `serde` it has a versioned stored form.
///
/// Messages and hints are safe to show the customer; [`Attempt::evidence`] is for the operator.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[must_use]
pub struct Report(#[cfg_attr(feature = "serde", serde(with = "crate::stored"))] pub(crate) Fields);

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub(crate) struct Fields {
    pub(crate) challenge: Fingerprint,
    pub(crate) host: Host,
    pub(crate) checked_at: Timestamp,
    #[cfg_attr(feature = "serde", serde(deserialize_with = "at_least_one"))]
    pub(crate) attempts: Vec<Attempt>,
}

impl Report {
    /// One verified attempt verifies. Otherwise one inconclusive attempt makes the whole so.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.attempts())
    }

    /// What was claimed.
    pub fn host(&self) -> &Host {
        &self.0.host
    }

    /// When the check began.
    pub fn checked_at(&self) -> Timestamp {
        self.0.checked_at
    }

    /// One attempt for each place. Once one has verified, the unfinished ones are left out.
    pub fn attempts(&self) -> &[Attempt] {
        &self.0.attempts
    }

    /// The attempt that verified, if one did.
    pub fn proof(&self) -> Option<&Attempt> {
        self.attempts().iter().find(|attempt| attempt.verdict() == Verdict::Verified)
    }

    /// What the customer should fix, each kind of mistake once. A verified report has none.
    pub fn hints(&self) -> Vec<&Hint> {
        let mut hints: Vec<&Hint> = Vec::new();
        if self.proof().is_none() {
            for hint in self.attempts().iter().flat_map(Attempt::hints) {
                if hints.iter().all(|listed| listed.code() != hint.code()) {
                    hints.push(hint);
                }
            }
        }
        hints
    }

    /// The DNSSEC status of the proof, or without one the weakest among the attempts.
    pub fn security(&self) -> Security {
        let weakest = || self.attempts().iter().map(Attempt::security).min();
        self.proof().map(Attempt::security).or_else(weakest).unwrap_or_default()
    }
}

#[cfg(feature = "serde")]
fn at_least_one<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Vec<Attempt>, D::Error> {
    let attempts: Vec<_> = serde::Deserialize::deserialize(from)?;
    match attempts.is_empty() {
        true => Err(serde::de::Error::invalid_length(0, &"at least one attempt")),
        false => Ok(attempts),
    }
}
