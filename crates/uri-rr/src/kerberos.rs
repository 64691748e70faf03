//! The targets that a Kerberos realm publishes at `_kerberos.REALM`.

use alloc::string::String;
use core::str::FromStr;

use domainkit_types::{Host, HostPort, HostPortError, text::Escaped};

const KDC_PORT: u16 = 88;
const HTTPS_PORT: u16 = 443;

/// A key distribution centre (KDC), from a target of the form `krb5srv:FLAGS:TRANSPORT:PLACE`
/// ([draft-mccallum-kitten-krb-service-discovery](https://datatracker.ietf.org/doc/html/draft-mccallum-kitten-krb-service-discovery-03)).
///
/// ```
/// # use uri_rr::{KdcTarget, KdcTransport};
/// let kdc: KdcTarget = "krb5srv:m:tcp:kdc1.example.com".parse()?;
/// assert_eq!(kdc.transport(), KdcTransport::Tcp);
/// assert_eq!(kdc.port(), 88);
/// assert!(kdc.is_primary());
/// # Ok::<(), uri_rr::KdcTargetError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KdcTarget {
    is_primary: bool,
    transport: KdcTransport,
    server: HostPort,
    url: Option<String>,
}

/// How to speak to a [`KdcTarget`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KdcTransport {
    /// Kerberos over UDP.
    Udp,
    /// Kerberos over TCP.
    Tcp,
    /// The KDC proxy protocol, over HTTPS.
    Kkdcp,
}

/// Why a URI record's target is not a [`KdcTarget`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KdcTargetError {
    /// It has another scheme, or too few fields.
    #[error("expected krb5srv:FLAGS:TRANSPORT:PLACE")]
    Shape,
    /// It has this transport.
    #[error("expected the transport udp, tcp or kkdcp, found \"{}\"", Escaped::excerpt(.0))]
    Transport(String),
    /// It has this in place of a proxy's URL.
    #[error("expected an https URL for kkdcp, found \"{}\"", Escaped::excerpt(.0))]
    Url(String),
    /// Its host or port is not valid.
    #[error(transparent)]
    Server(#[from] HostPortError),
}

impl KdcTarget {
    /// Whether the flag `m` marks it as a primary, which has the latest passwords.
    pub fn is_primary(&self) -> bool {
        self.is_primary
    }

    /// How to speak to it.
    pub fn transport(&self) -> KdcTransport {
        self.transport
    }

    /// Its host, or its proxy's.
    pub fn host(&self) -> &Host {
        self.server.host()
    }

    /// Its port. The default is 88, or 443 for a proxy.
    pub fn port(&self) -> u16 {
        self.server.port().unwrap_or(match self.transport {
            KdcTransport::Udp | KdcTransport::Tcp => KDC_PORT,
            KdcTransport::Kkdcp => HTTPS_PORT,
        })
    }

    /// The proxy's URL, as it was published.
    pub fn uri(&self) -> Option<&str> {
        self.url.as_deref()
    }
}

impl FromStr for KdcTarget {
    type Err = KdcTargetError;

    fn from_str(text: &str) -> Result<Self, KdcTargetError> {
        let mut fields = text.splitn(4, ':');
        let mut field = || fields.next().ok_or(KdcTargetError::Shape);
        if !field()?.eq_ignore_ascii_case("krb5srv") {
            return Err(KdcTargetError::Shape);
        }
        // Other flags are passed over, so that new ones can be defined.
        let is_primary = field()?.contains(['m', 'M']);
        let transport = transport(field()?)?;
        let place = field()?;
        let url = (transport == KdcTransport::Kkdcp).then_some(place);
        let server = url.map_or(Ok(place), https_authority)?.parse()?;
        Ok(Self { is_primary, transport, server, url: url.map(String::from) })
    }
}

fn transport(name: &str) -> Result<KdcTransport, KdcTargetError> {
    match name.to_ascii_lowercase().as_str() {
        "udp" => Ok(KdcTransport::Udp),
        "tcp" => Ok(KdcTransport::Tcp),
        "kkdcp" => Ok(KdcTransport::Kkdcp),
        _ => Err(KdcTargetError::Transport(name.into())),
    }
}

fn https_authority(url: &str) -> Result<&str, KdcTargetError> {
    let parsed = fluent_uri::Uri::parse(url).ok();
    let https = parsed.filter(|uri| uri.scheme().as_str().eq_ignore_ascii_case("https"));
    let authority = https.and_then(|uri| uri.authority());
    authority.map(|authority| authority.as_str()).ok_or_else(|| KdcTargetError::Url(url.into()))
}
