use alloc::string::{String, ToString};
use core::net::IpAddr;
use core::{fmt, str::FromStr};

use crate::domain::{check_any_spelling, host_part};
use crate::{Domain, DomainError};

/// A domain or an IP address. It has the same three constructors as [`Domain`].
///
/// Take a `Host` for what a customer claims, and a [`Domain`] where an address would make no sense.
///
/// ```
/// # use domainkit_types::Host;
/// let host = Host::from_user_input(" https://Shop.example/cart ")?;
/// assert_eq!(host, "shop.example".parse()?);
/// assert_eq!(host.domain().unwrap().as_str(), "shop.example");
/// assert_eq!(Host::from_user_input("192.0.2.1")?.domain(), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[expect(clippy::exhaustive_enums, reason = "a host is a name or an address")]
pub enum Host {
    /// A name.
    Domain(Domain),
    /// An address. It prints without brackets.
    Ip(IpAddr),
}

impl Host {
    /// Reads an address, or a name as [`Domain::normalize`] does.
    ///
    /// Pick it for a name from a file or another program. For what a person has typed, use
    /// [`from_user_input`](Self::from_user_input), and to check text without keeping it, use
    /// [`validate`](Self::validate).
    ///
    /// # Errors
    /// The text is neither.
    pub fn normalize(text: &str) -> Result<Self, DomainError> {
        address(text).map_or_else(|| Domain::normalize(text).map(Self::Domain), |ip| Ok(ip.into()))
    }

    /// Reads an address, or a name as [`Domain::from_user_input`] does.
    ///
    /// Pick it for what a person has typed or pasted. Where a URL would be a mistake, use
    /// [`normalize`](Self::normalize).
    ///
    /// # Errors
    /// The text holds neither.
    pub fn from_user_input(text: &str) -> Result<Self, DomainError> {
        Self::normalize(host_part(text)?)
    }

    /// Checks text as [`normalize`](Self::normalize) does. Only an IDN or an error allocates.
    ///
    /// Pick it only if you do not need the host itself.
    ///
    /// # Errors
    /// The text is not a host.
    pub fn validate(text: &str) -> Result<(), DomainError> {
        address(text).map_or_else(|| check_any_spelling(text).map(drop), |_| Ok(()))
    }

    /// Whether `text` is a spelling of this host. ASCII text needs no allocation.
    pub fn matches(&self, text: &str) -> bool {
        match self {
            Self::Ip(ip) => address(text) == Some(*ip),
            Self::Domain(domain) if text.is_ascii() => {
                text.strip_suffix('.').unwrap_or(text).eq_ignore_ascii_case(domain.as_str())
            }
            Self::Domain(domain) => Domain::normalize(text).is_ok_and(|other| other == *domain),
        }
    }

    /// The domain, unless this is an address.
    pub fn domain(&self) -> Option<&Domain> {
        match self {
            Self::Domain(domain) => Some(domain),
            Self::Ip(_) => None,
        }
    }
}

fn address(text: &str) -> Option<IpAddr> {
    match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inner) => inner.parse().ok().map(IpAddr::V6),
        None => text.parse().ok(),
    }
}

impl FromStr for Host {
    type Err = DomainError;

    fn from_str(text: &str) -> Result<Self, DomainError> {
        address(text).map_or_else(|| text.parse().map(Self::Domain), |ip| Ok(ip.into()))
    }
}

impl TryFrom<String> for Host {
    type Error = DomainError;

    fn try_from(text: String) -> Result<Self, DomainError> {
        text.parse()
    }
}

impl From<Host> for String {
    fn from(host: Host) -> Self {
        host.to_string()
    }
}

impl From<Domain> for Host {
    fn from(domain: Domain) -> Self {
        Self::Domain(domain)
    }
}

impl From<IpAddr> for Host {
    fn from(address: IpAddr) -> Self {
        Self::Ip(address)
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Domain(domain) => domain.fmt(f),
            Self::Ip(address) => address.fmt(f),
        }
    }
}
