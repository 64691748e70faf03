use alloc::{string::String, vec::Vec};
use core::{fmt, net::IpAddr};

use domainkit_types::dns::{Security, SrvRecord};
use domainkit_types::{Host, HostPort, Timestamp, text::Escaped};

use super::{Transport, evidence::Evidence};

/// One server to try. `Display` gives its transport and its place, and is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Server {
    pub(super) transport: Transport,
    pub(super) host: Host,
    pub(super) port: u16,
    pub(super) uri: Option<String>,
    pub(super) certificate_name: Option<Host>,
    pub(super) nai_realm: Option<String>,
    pub(super) is_primary: bool,
    pub(super) srv: Option<SrvRecord>,
    pub(super) addresses: Option<Vec<IpAddr>>,
    pub(super) evidence: Evidence,
}

impl Server {
    pub(super) fn new(transport: Transport, host: Host, port: u16) -> Self {
        Self {
            transport,
            host,
            port,
            uri: None,
            certificate_name: None,
            nai_realm: None,
            is_primary: false,
            srv: None,
            addresses: None,
            evidence: Evidence::default(),
        }
    }

    /// How to reach it.
    pub fn transport(&self) -> Transport {
        self.transport
    }

    /// Its name, or its address if no name was given.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// The port that was published, or else the transport's usual one.
    pub fn port(&self) -> u16 {
        self.port
    }

    /// The URL of a Peppol publisher or a Kerberos proxy.
    pub fn uri(&self) -> Option<&str> {
        self.uri.as_deref()
    }

    /// The name that its certificate must have, if the transport is encrypted.
    ///
    /// For SIP, RADIUS and Diameter this is the domain that you asked for, and not the host, which
    /// anyone who can forge DNS could choose. For a [URL](Self::uri) it is the URL's host, which is
    /// only as trustworthy as [`security`](Self::security) says.
    ///
    /// A RADIUS client checks [`nai_realm`](Self::nai_realm) instead.
    pub fn certificate_name(&self) -> Option<&Host> {
        self.certificate_name.as_ref()
    }

    /// For RADIUS, the realm as you gave it, in UTF-8 and without a final dot.
    ///
    /// Compare it byte by byte with the certificate's NAIRealm names, and not with its host names
    /// ([RFC 7585 2.1.1.3.1](https://www.rfc-editor.org/rfc/rfc7585#section-2.1.1.3.1) and 2.2).
    pub fn nai_realm(&self) -> Option<&str> {
        self.nai_realm.as_deref()
    }

    /// Whether a Kerberos realm marks it as a primary.
    pub fn is_primary(&self) -> bool {
        self.is_primary
    }

    /// The SRV record that named it, if one did.
    pub fn srv(&self) -> Option<&SrvRecord> {
        self.srv.as_ref()
    }

    /// Its IPv4 and then its IPv6 addresses, if they were
    /// [asked for](super::ServerQuery::with_addresses). A failed lookup adds none, and becomes the
    /// resolution's [error](crate::Resolution::error).
    pub fn addresses(&self) -> Option<&[IpAddr]> {
        self.addresses.as_deref()
    }

    /// The weakest DNSSEC status of the answers that led here, including the absences that caused a
    /// fallback. It is `Unchecked` if DNS was not needed.
    pub fn security(&self) -> Security {
        self.evidence.security().unwrap_or_default()
    }

    /// When the first of the answers that led here expires, or `None` if DNS was not needed. An
    /// absence that caused a fallback lasts five minutes.
    pub fn expires_at(&self) -> Option<Timestamp> {
        self.evidence.expires_at()
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.uri {
            Some(uri) => write!(f, "{} {}", self.transport, Escaped::new(uri)),
            None => {
                write!(
                    f,
                    "{} {}",
                    self.transport,
                    HostPort::new(self.host.clone(), Some(self.port))
                )
            }
        }
    }
}
