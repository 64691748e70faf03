use alloc::format;
use core::fmt;

use domainkit_types::{Finding, dns::Name, text::Escaped};

use crate::application::{is_namespace_id, is_scheme};

/// The zone that a rule is registered in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Root {
    /// `uri.arpa`, whose keys are URI schemes.
    UriArpa,
    /// `urn.arpa`, whose keys are URN namespace identifiers.
    UrnArpa,
}

/// What IANA's registry of schemes or namespaces says of a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeyStatus {
    /// A permanent scheme, or a registered namespace.
    Permanent,
    /// A provisional or historical scheme, which RFC 8958 does not admit.
    NotPermanent,
    /// It is not in the registry.
    Unregistered,
    /// The caller has no registry, and the check is left out.
    Unknown,
}

impl Root {
    /// Where a template is sent (section 5).
    pub fn address(self) -> &'static str {
        match self {
            Self::UriArpa => "register@URI.ARPA",
            Self::UrnArpa => "register@URN.ARPA",
        }
    }

    pub(super) fn name(self) -> Name {
        format!("{self}").parse().unwrap_or_else(|_| Name::root())
    }

    pub(super) fn owner(self, key: &str) -> Result<Name, Finding> {
        let (is_valid, expected) = match self {
            Self::UriArpa => (is_scheme(key), "a URI scheme (RFC 3986)"),
            Self::UrnArpa => (is_namespace_id(key), "a URN namespace identifier (RFC 8141)"),
        };
        let owner = format!("{key}.{self}").parse().ok().filter(|_| is_valid);
        let key = Escaped::excerpt(key);
        owner.ok_or_else(|| {
            Finding::error(format!("expected {expected} as the key, found \"{key}\""))
        })
    }
}

impl fmt::Display for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::UriArpa => "uri.arpa",
            Self::UrnArpa => "urn.arpa",
        })
    }
}
