use alloc::string::String;
use core::net::{IpAddr, Ipv6Addr};
use core::{fmt, str::FromStr};

use crate::{DomainError, Host, text::Escaped};

/// A host with or without a port, as a URI writes them. The host may be in any spelling.
///
/// ```
/// # use domainkit_types::HostPort;
/// let server: HostPort = "KDC.example.com.:88".parse()?;
/// assert_eq!(server.to_string(), "kdc.example.com:88");
/// assert_eq!("[2001:db8::1]".parse::<HostPort>()?.port(), None);
/// # Ok::<(), domainkit_types::HostPortError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct HostPort {
    host: Host,
    port: Option<u16>,
}

/// Why some text is not a [`HostPort`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HostPortError {
    /// The host is neither a domain nor an address.
    #[error(transparent)]
    Host(#[from] DomainError),
    /// This follows the colon.
    #[error("expected a port from 1 to 65535, found \"{}\"", Escaped::excerpt(.0))]
    Port(String),
}

impl HostPort {
    /// A host and its port, if it has one.
    pub fn new(host: Host, port: Option<u16>) -> Self {
        Self { host, port }
    }

    /// The host.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// The port, if one was given.
    pub fn port(&self) -> Option<u16> {
        self.port
    }
}

impl FromStr for HostPort {
    type Err = HostPortError;

    fn from_str(text: &str) -> Result<Self, HostPortError> {
        let is_address_alone = text.ends_with(']') || text.parse::<Ipv6Addr>().is_ok();
        match text.rsplit_once(':').filter(|_| !is_address_alone) {
            // Without brackets, nobody could tell an IPv6 address's last group from its port.
            Some((host, _)) if host.parse::<Ipv6Addr>().is_ok() => {
                Ok(Self::new(Host::normalize(text)?, None))
            }
            Some((host, digits)) => {
                let port = port(digits)?;
                Ok(Self::new(Host::normalize(host)?, Some(port)))
            }
            None => Ok(Self::new(Host::normalize(text)?, None)),
        }
    }
}

fn port(digits: &str) -> Result<u16, HostPortError> {
    match digits.parse() {
        Ok(port @ 1..) if !digits.starts_with('+') => Ok(port),
        _ => Err(HostPortError::Port(digits.into())),
    }
}

impl fmt::Display for HostPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.host {
            Host::Ip(IpAddr::V6(address)) => write!(f, "[{address}]")?,
            host => write!(f, "{host}")?,
        }
        self.port.map_or(Ok(()), |port| write!(f, ":{port}"))
    }
}
