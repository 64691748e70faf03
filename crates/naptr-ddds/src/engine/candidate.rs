use alloc::string::String;
use core::fmt;

use domainkit_types::{Domain, Timestamp, dns::Security, text::Escaped};

use crate::{NaptrRecord, Tag};

/// One result of a resolution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub(super) endpoint: Endpoint,
    pub(super) record: NaptrRecord<'static>,
    pub(super) protocol: Option<Tag>,
    pub(super) security: Security,
    pub(super) expires_at: Timestamp,
}

/// Where to go. `Display` is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Endpoint {
    /// From flag `U`, an absolute URI. From flag `D`, a URI record's target as it was published.
    Uri(String),
    /// From flag `S`, a host and port. From flag `A`, a host, on the protocol's default port.
    Host(Domain, Option<u16>),
    /// From flag `P`, the rule's output. What comes next is up to its protocol.
    Handoff(String),
}

impl Candidate {
    /// Where to go.
    pub fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    /// The terminal rule, whose services say what is offered there.
    pub fn record(&self) -> &NaptrRecord<'static> {
        &self.record
    }

    /// The protocol that was being searched for, if the application takes them one at a time.
    pub fn protocol(&self) -> Option<&Tag> {
        self.protocol.as_ref()
    }

    /// The weakest DNSSEC status on the whole path.
    pub fn security(&self) -> Security {
        self.security
    }

    /// When the first of the records on its path expires.
    pub fn expires_at(&self) -> Timestamp {
        self.expires_at
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uri(text) | Self::Handoff(text) => write!(f, "{}", Escaped::new(text)),
            Self::Host(host, Some(port)) => write!(f, "{host}:{port}"),
            Self::Host(host, None) => write!(f, "{host}"),
        }
    }
}
