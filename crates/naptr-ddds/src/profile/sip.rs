mod uri;

use alloc::{sync::Arc, vec, vec::Vec};

use domainkit_types::{Domain, HostPort};

use super::Transport::{self, Sctp, Tcp, Tls, Udp, Ws, Wss};
use super::plan::{Identity, Plan, Source};
use super::rules::{Claim, Offer, Rules};
use super::{ProfileError, ServerQuery, transport};
use crate::Terminal;
use uri::SipUri;

const KNOWN: &[Transport] = &[Udp, Tcp, Tls, Sctp, Ws, Wss];

/// Finds the servers for a SIP URI
/// ([RFC 3263 4.1 and 4.2](https://www.rfc-editor.org/rfc/rfc3263#section-4.1), with the WebSockets
/// of [RFC 7118](https://www.rfc-editor.org/rfc/rfc7118)).
///
/// NAPTR records give the domain's order of transports. Without a usable one, SRV records are tried
/// in the client's order, and without those, the host itself.
///
/// ```
/// # use naptr_ddds::profile::{Sip, Transport};
/// let sip = Sip::new("sip:alice@example.com")?.with_transports([Transport::Tls, Transport::Tcp])?;
/// # Ok::<(), naptr_ddds::profile::ProfileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sip {
    uri: SipUri,
    /// Those that both the client and the URI allow, in the client's order. Never empty.
    transports: Vec<Transport>,
}

impl Sip {
    /// Takes a `sip:` or `sips:` URI, or a host with or without a port. The client speaks UDP, TCP
    /// and TLS, and any transport that the URI names.
    ///
    /// # Errors
    /// The text is not a SIP URI, or its transport is unknown or cannot carry `sips:`.
    pub fn new(uri: &str) -> Result<Self, ProfileError> {
        let uri: SipUri = uri.parse()?;
        let transports = uri.transport.map_or(vec![Udp, Tcp, Tls], |named| vec![named]);
        Self { uri, transports: Vec::new() }.with_transports(transports)
    }

    /// Sets the transports that the client speaks, best first: of UDP, TCP, TLS, SCTP, WS and WSS.
    ///
    /// # Errors
    /// SIP does not run over one of them, or the URI allows none.
    pub fn with_transports(
        self,
        transports: impl IntoIterator<Item = Transport>,
    ) -> Result<Self, ProfileError> {
        let mut transports = transport::chosen(transports, KNOWN)?;
        transports.retain(|&transport| self.uri.allows(transport));
        if transports.is_empty() {
            return Err(ProfileError::NeedsTransport(self.uri.transport.unwrap_or(Tls)));
        }
        Ok(Self { transports, ..self })
    }

    fn sources(&self, domain: &Domain) -> Vec<Source> {
        let srv = Source::srv(domain, &self.transports, srv_labels);
        if self.uri.transport.is_some() {
            return vec![srv];
        }
        let offers = self.transports.iter().map(|&transport| Offer {
            service: service(transport).into(),
            protocol: None,
            transport,
        });
        let rules = Rules::new(domain.to_name(), &[('S', Terminal::Srv)], offers, Claim::Usable);
        vec![Source::Naptr(Arc::new(rules)), srv]
    }

    /// UDP for `sip:` and TLS for `sips:`, unless the client lacks it.
    fn default_transport(&self) -> Transport {
        let usual = if self.uri.is_sips { Tls } else { Udp };
        match self.transports.first() {
            Some(&best) if !self.transports.contains(&usual) => best,
            _ => usual,
        }
    }
}

impl From<Sip> for ServerQuery {
    fn from(sip: Sip) -> Self {
        let target = sip.uri.maddr.as_ref().unwrap_or(sip.uri.place.host());
        let port = sip.uri.place.port();
        let sources = match target.domain() {
            Some(domain) if port.is_none() => sip.sources(domain),
            _ => Vec::new(),
        };
        Self::following(Plan {
            sources,
            last_resort: Some((sip.default_transport(), HostPort::new(target.clone(), port))),
            default_port,
            // RFC 5922 4: `maddr` changes where to go, and not whom to expect there.
            identity: Identity::Host(sip.uri.place.host().clone()),
        })
    }
}

pub(crate) fn is_sip_service(services: &[u8]) -> bool {
    KNOWN.iter().any(|&transport| service(transport).as_bytes().eq_ignore_ascii_case(services))
}

fn service(transport: Transport) -> &'static str {
    match transport {
        Udp => "SIP+D2U",
        Tcp => "SIP+D2T",
        Sctp => "SIP+D2S",
        Ws => "SIP+D2W",
        Wss => "SIPS+D2W",
        _ => "SIPS+D2T",
    }
}

fn srv_labels(transport: Transport) -> [&'static str; 2] {
    let protocol = match transport {
        Udp => "_udp",
        Sctp => "_sctp",
        Ws | Wss => "_ws",
        _ => "_tcp",
    };
    [if transport.is_encrypted() { "_sips" } else { "_sip" }, protocol]
}

fn default_port(transport: Transport) -> u16 {
    match transport {
        Tls => 5061,
        Ws => 80,
        Wss => 443,
        _ => 5060,
    }
}
