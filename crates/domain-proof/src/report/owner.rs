use std::fmt;

/// Whose problem it is that an attempt did not verify.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[expect(clippy::exhaustive_enums, reason = "theirs, ours and unknown are all there is")]
pub enum ProblemOwner {
    /// The customer's: a record, a server or a certificate. Only this can be a miss.
    Domain,
    /// Yours: your settings, resolver, proxy, limits or vantage points. The attempt is inconclusive
    /// and has no hint, and the report starts no grace period.
    Service,
    /// It could be either, as with a timeout. The attempt is inconclusive.
    Unknown,
}

impl fmt::Display for ProblemOwner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Domain => "domain",
            Self::Service => "service",
            Self::Unknown => "unknown",
        })
    }
}
