use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::{fmt, time::Duration};

use super::Name;
use crate::text::Escaped;

/// What DNS said to one [`Question`](super::Question).
///
/// ```
/// # use domainkit_types::dns::{Answer, Security};
/// # use std::time::Duration;
/// let answer = Answer::records([vec![192, 0, 2, 1]], Duration::from_secs(300))
///     .with_aliases(["cdn.example.".parse()?])
///     .with_security(Security::Secure);
/// assert_eq!(answer.rdata().len(), 1);
/// # Ok::<(), domainkit_types::dns::NameError>(())
/// ```
#[derive(Clone, Debug, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Answer {
    outcome: Outcome,
    aliases: Vec<Name>,
    ttl: Duration,
    security: Security,
    cause: Option<String>,
    is_insecurity_assumed: bool,
}

/// What stands at the end of an [`Answer`]'s aliases.
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Outcome {
    /// The uncompressed RDATA of each record of the type asked for.
    Records(Vec<Vec<u8>>),
    /// The name exists and has no record of this type.
    NoData,
    /// The name does not exist.
    NoSuchName,
    /// Nothing is known. This is never the same as absence.
    Failure(DnsFailure),
}

/// Why DNS gave no usable answer.
///
/// `Display` escapes a resolver's words and cuts them short. With `{:#}` they are whole and as they
/// came, so that a secret can be struck from them first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum DnsFailure {
    /// No reply came in time.
    Timeout,
    /// A response code other than NOERROR and NXDOMAIN, such as 2 for SERVFAIL.
    ResponseCode(u16),
    /// DNSSEC validation failed.
    Bogus,
    /// The aliases lead back to one of their own.
    AliasLoop,
    /// The chain of aliases is over the limit.
    TooManyAliases,
    /// The engine has asked all the questions that it may.
    TooManyQuestions,
    /// Anything else, in the resolver's words.
    Other(String),
    /// The egress proxy, through which the DNS server is reached, failed.
    Proxy(String),
}

impl fmt::Display for DnsFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, words) = match self {
            Self::Timeout => ("no DNS answer came in time", None),
            Self::ResponseCode(code) => {
                return write!(
                    f,
                    "the DNS server answered with error code {code}{}",
                    code_name(*code)
                );
            }
            Self::Bogus => ("the DNS answer failed DNSSEC validation", None),
            Self::AliasLoop => ("the aliases (CNAME records) form a loop", None),
            Self::TooManyAliases => ("the chain of aliases (CNAME records) is too long", None),
            Self::TooManyQuestions => ("the limit on DNS questions was reached", None),
            Self::Other(words) => ("the DNS lookup failed", Some(words)),
            Self::Proxy(words) => ("the proxy failed", Some(words)),
        };
        match words {
            None => f.write_str(what),
            Some(words) if f.alternate() => write!(f, "{what}: {words}"),
            Some(words) => write!(f, "{what}: {}", Escaped::excerpt(words)),
        }
    }
}

impl core::error::Error for DnsFailure {}

fn code_name(code: u16) -> &'static str {
    match code {
        1 => " (FORMERR)",
        2 => " (SERVFAIL)",
        4 => " (NOTIMP)",
        5 => " (REFUSED)",
        _ => "",
    }
}

/// The DNSSEC status of an answer, ordered from weakest to strongest.
///
/// An answer that fails validation has none: it is [`DnsFailure::Bogus`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Security {
    /// Nobody looked.
    #[default]
    Unchecked,
    /// Checked, and not signed.
    Insecure,
    /// Signed and validated.
    Secure,
}

impl Answer {
    /// Records, with the least TTL among them and any aliases. An empty list is [`no_data`].
    ///
    /// [`no_data`]: Self::no_data
    pub fn records(rdata: impl IntoIterator<Item = Vec<u8>>, ttl: Duration) -> Self {
        let rdata: Vec<_> = rdata.into_iter().collect();
        let outcome = if rdata.is_empty() { Outcome::NoData } else { Outcome::Records(rdata) };
        Self { ttl, ..Self::of(outcome) }
    }

    /// An alias that was not followed. The engine will ask about `target` next.
    ///
    /// If you have followed it, give what you found, [`with_aliases`](Self::with_aliases).
    pub fn alias(target: Name, ttl: Duration) -> Self {
        Self::records([], ttl).with_aliases([target])
    }

    /// The name has no record of this type. For NXDOMAIN, use [`no_such_name`](Self::no_such_name).
    pub fn no_data() -> Self {
        Self::of(Outcome::NoData)
    }

    /// The name does not exist. If it only lacks this type, use [`no_data`](Self::no_data).
    pub fn no_such_name() -> Self {
        Self::of(Outcome::NoSuchName)
    }

    /// The lookup failed.
    pub fn failure(failure: DnsFailure) -> Self {
        Self::of(Outcome::Failure(failure))
    }

    fn of(outcome: Outcome) -> Self {
        let security = Security::Unchecked;
        Self {
            outcome,
            aliases: Vec::new(),
            ttl: Duration::ZERO,
            security,
            cause: None,
            is_insecurity_assumed: false,
        }
    }

    /// Sets the alias targets that led here, in order.
    ///
    /// No data behind aliases is taken for an unfinished chain, and the engine asks again.
    ///
    /// For an alias that you did not follow, use [`alias`](Self::alias).
    #[must_use]
    pub fn with_aliases(self, aliases: impl IntoIterator<Item = Name>) -> Self {
        Self { aliases: aliases.into_iter().collect(), ..self }
    }

    /// Sets the weakest DNSSEC status among the records and aliases.
    #[must_use]
    pub fn with_security(self, security: Security) -> Self {
        Self { security, is_insecurity_assumed: false, ..self }
    }

    /// Makes it [`Security::Insecure`] only because a server did not set the AD bit, which a server
    /// that validates nothing never does. A check then makes sure before it blames the domain.
    #[must_use]
    pub fn with_assumed_insecurity(self) -> Self {
        Self { security: Security::Insecure, is_insecurity_assumed: true, ..self }
    }

    /// Whether it was made [with assumed insecurity](Self::with_assumed_insecurity). `==` does not
    /// compare this.
    pub fn is_insecurity_assumed(&self) -> bool {
        self.is_insecurity_assumed
    }

    /// Says more about a failure than its kind does, such as which signature has expired.
    ///
    /// It is for the operator: a check puts it in the evidence, and never in a message or a hint.
    #[must_use]
    pub fn with_cause(self, cause: impl fmt::Display) -> Self {
        Self { cause: Some(Escaped::new(&cause.to_string()).to_string()), ..self }
    }

    /// What the resolver said about a failure. It is wording, so `==` does not compare it.
    pub fn cause(&self) -> Option<&str> {
        self.cause.as_deref()
    }

    /// Records, absence or failure.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The RDATA of each record. It is empty for a failure too, so look at [`failed`] first.
    ///
    /// [`failed`]: Self::failed
    pub fn rdata(&self) -> &[Vec<u8>] {
        match &self.outcome {
            Outcome::Records(rdata) => rdata,
            _ => &[],
        }
    }

    /// The failure, if this is one.
    pub fn failed(&self) -> Option<&DnsFailure> {
        match &self.outcome {
            Outcome::Failure(failure) => Some(failure),
            _ => None,
        }
    }

    /// The alias targets that led here, in order.
    pub fn aliases(&self) -> &[Name] {
        &self.aliases
    }

    /// How long the records may be relied on.
    pub fn ttl(&self) -> Duration {
        self.ttl
    }

    /// The DNSSEC status.
    pub fn security(&self) -> Security {
        self.security
    }

    /// Joins an unfinished chain to the answer for its last alias.
    pub(super) fn continued(mut self, rest: Self) -> Self {
        self.aliases.extend(rest.aliases);
        Self {
            aliases: self.aliases,
            ttl: self.ttl.min(rest.ttl),
            security: self.security.min(rest.security),
            is_insecurity_assumed: self.is_insecurity_assumed || rest.is_insecurity_assumed,
            ..rest
        }
    }

    pub(super) fn fail(&mut self, failure: DnsFailure, kept_aliases: usize) {
        self.outcome = Outcome::Failure(failure);
        self.cause = None;
        self.aliases.truncate(kept_aliases);
    }
}

impl PartialEq for Answer {
    fn eq(&self, other: &Self) -> bool {
        let Self { outcome, aliases, ttl, security, cause: _, is_insecurity_assumed: _ } = self;
        *outcome == other.outcome
            && *aliases == other.aliases
            && *ttl == other.ttl
            && *security == other.security
    }
}

/// Counts records and does not show them, since a TXT record may be a token.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Records(rdata) if rdata.len() == 1 => f.write_str("1 record"),
            Self::Records(rdata) => write!(f, "{} records", rdata.len()),
            Self::NoData => f.write_str("no data"),
            Self::NoSuchName => f.write_str("no such name"),
            Self::Failure(failure) => fmt::Display::fmt(failure, f),
        }
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Outcome({self})")
    }
}

impl fmt::Display for Security {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Unchecked => "unchecked",
            Self::Insecure => "insecure",
            Self::Secure => "secure",
        })
    }
}
