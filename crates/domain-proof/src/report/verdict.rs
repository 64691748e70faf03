use std::fmt;

use crate::report::Attempt;

/// Whether control was shown.
///
/// ```
/// # use domain_proof::{Reason, Verdict};
/// fn keeps_access(had_access: bool, verdict: Verdict) -> bool {
///     match verdict {
///         Verdict::Verified => true,
///         Verdict::NotVerified => false,
///         Verdict::Inconclusive => had_access,
///     }
/// }
///
/// assert!(keeps_access(true, Reason::DnsFailure.verdict()));
/// assert!(!keeps_access(true, Reason::Absent.verdict()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[expect(clippy::exhaustive_enums, reason = "yes, no and unknown are all there is")]
pub enum Verdict {
    /// The proof is there.
    Verified,
    /// We looked, and it is not there.
    NotVerified,
    /// We could not tell. Try again later, and take nothing away.
    Inconclusive,
}

/// Why an attempt did not verify.
///
/// ```
/// # use domain_proof::{Reason, Verdict};
/// assert_eq!(Reason::Mismatch.verdict(), Verdict::NotVerified);
/// assert_eq!(Reason::TlsFailure.verdict(), Verdict::Inconclusive);
/// assert_eq!(Reason::TlsFailure.to_string(), "tls-failure");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Reason {
    /// There is no such file, record or address.
    Absent,
    /// Something is there, and it is not the proof.
    Mismatch,
    /// The file came as a type that does not count.
    WrongContentType,
    /// The file is over the size limit.
    TooLarge,
    /// A redirect leads where the policy does not go.
    RedirectRefused,
    /// The redirects repeat, or are too many.
    RedirectLoop,
    /// The guard refused every address.
    AddressRefused,
    /// The claim is a public suffix.
    PublicSuffix,
    /// DNSSEC was demanded, and the answer is known to be unsigned.
    Unsigned,
    /// The challenge has expired, so no place was looked at.
    Expired,
    /// No enabled method applies to the claim.
    NoMethod,
    /// DNS failed, or the answer is bogus.
    DnsFailure,
    /// No address answered.
    ConnectFailure,
    /// The handshake or the certificate failed.
    TlsFailure,
    /// The deadline passed.
    Timeout,
    /// A status that is neither content, absence nor a redirect.
    HttpStatus,
    /// The response was malformed, cut off or could not be decoded.
    BadResponse,
    /// The limit on requests was reached.
    TooManyRequests,
    /// The egress proxy refused, failed or could not be reached.
    ProxyFailure,
    /// The record is on only some of its zone's servers.
    Propagating,
    /// Too many vantage points found that the proof is not there.
    Uncorroborated,
    /// Too few vantage points could confirm the proof.
    Unconfirmed,
    /// DNSSEC was demanded, and your resolver did not validate the answer.
    Unvalidated,
    /// Your policy lacks a place that had to be looked at, or none of your forms fits the challenge.
    NotChecked,
    /// A reason that a later release stored. [`Attempt::reason_name`] and [`Attempt::verdict`] have
    /// what it was.
    Unrecognized,
    /// For a sole proof: an earlier place has something that could not be taken, so this one cannot
    /// count yet.
    Outranked,
}

impl Verdict {
    pub(super) fn of(attempts: &[Attempt]) -> Self {
        let some_is = |verdict: &Self| attempts.iter().any(|attempt| attempt.verdict() == *verdict);
        [Self::Verified, Self::Inconclusive].into_iter().find(some_is).unwrap_or(Self::NotVerified)
    }
}

impl Reason {
    /// The verdict that this reason gives.
    pub fn verdict(self) -> Verdict {
        self.describe().1
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.describe().0
    }

    fn describe(self) -> (&'static str, Verdict) {
        use Verdict::{Inconclusive, NotVerified};
        match self {
            Self::Absent => ("absent", NotVerified),
            Self::Mismatch => ("mismatch", NotVerified),
            Self::WrongContentType => ("wrong-content-type", NotVerified),
            Self::TooLarge => ("too-large", NotVerified),
            Self::RedirectRefused => ("redirect-refused", NotVerified),
            Self::RedirectLoop => ("redirect-loop", NotVerified),
            Self::AddressRefused => ("address-refused", NotVerified),
            Self::PublicSuffix => ("public-suffix", NotVerified),
            Self::Unsigned => ("unsigned", NotVerified),
            Self::Expired => ("expired", NotVerified),
            Self::NoMethod => ("no-method", NotVerified),
            Self::DnsFailure => ("dns-failure", Inconclusive),
            Self::ConnectFailure => ("connect-failure", Inconclusive),
            Self::TlsFailure => ("tls-failure", Inconclusive),
            Self::Timeout => ("timeout", Inconclusive),
            Self::HttpStatus => ("http-status", Inconclusive),
            Self::BadResponse => ("bad-response", Inconclusive),
            Self::TooManyRequests => ("too-many-requests", Inconclusive),
            Self::ProxyFailure => ("proxy-failure", Inconclusive),
            Self::Propagating => ("propagating", Inconclusive),
            Self::Uncorroborated => ("uncorroborated", NotVerified),
            Self::Unconfirmed => ("unconfirmed", Inconclusive),
            Self::Unvalidated => ("unvalidated", Inconclusive),
            Self::NotChecked => ("not-checked", Inconclusive),
            Self::Unrecognized => ("unrecognized", Inconclusive),
            Self::Outranked => ("outranked", Inconclusive),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Verified => "verified",
            Self::NotVerified => "not-verified",
            Self::Inconclusive => "inconclusive",
        })
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
