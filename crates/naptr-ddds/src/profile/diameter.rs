use alloc::{format, sync::Arc, vec, vec::Vec};

use domainkit_types::Domain;

use super::Transport::{self, Dtls, Sctp, Tcp, Tls};
use super::plan::{Identity, Plan, Source};
use super::rules::{Claim, Offer, Rules, SRV_OR_HOST};
use super::{ProfileError, ServerQuery, transport};

/// In the order of RFC 6733 2.1.
const KNOWN: &[Transport] = &[Tls, Dtls, Tcp, Sctp];

/// Finds a realm's Diameter peers for one application
/// ([RFC 6408 5](https://www.rfc-editor.org/rfc/rfc6408#section-5), then
/// [RFC 6733 5.2](https://www.rfc-editor.org/rfc/rfc6733#section-5.2)).
///
/// A realm that names any application (`aaa+ap4`) is taken at its word about them all. Otherwise
/// its plain `aaa` records count, then `AAA+D2T` and `AAA+D2S` of RFC 3588, and without those, its
/// SRV records.
///
/// ```
/// # use naptr_ddds::profile::{Diameter, Transport};
/// let credit_control = Diameter::new("example.com", 4)?.with_transports([Transport::Sctp])?;
/// # Ok::<(), naptr_ddds::profile::ProfileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diameter {
    realm: Domain,
    application: u32,
    transports: Vec<Transport>,
}

impl Diameter {
    /// Takes a realm and an application's identifier. The client speaks TLS, DTLS, TCP and SCTP.
    ///
    /// # Errors
    /// The realm is not a domain.
    pub fn new(realm: &str, application: u32) -> Result<Self, ProfileError> {
        Ok(Self { realm: Domain::normalize(realm)?, application, transports: KNOWN.into() })
    }

    /// Sets the transports that the client speaks, best first: of TLS, DTLS, TCP and SCTP.
    ///
    /// # Errors
    /// The list is empty or has another transport.
    pub fn with_transports(
        self,
        transports: impl IntoIterator<Item = Transport>,
    ) -> Result<Self, ProfileError> {
        Ok(Self { transports: transport::chosen(transports, KNOWN)?, ..self })
    }

    /// A record that lists no transport fits them all (steps c and e).
    fn rules(&self, service: &str, claim: Claim) -> Source {
        let offers = self.transports.iter().flat_map(|&transport| {
            let protocols = protocol_tags(transport).iter().copied().map(Some).chain([None]);
            protocols.map(move |protocol| Offer { service: service.into(), protocol, transport })
        });
        self.source(offers, claim)
    }

    /// These cannot name TLS or DTLS, so a client that can use none of them still tries SRV.
    fn rules_of_rfc_3588(&self) -> Source {
        let offers = self.transports.iter().filter_map(|&transport| {
            let service = match transport {
                Tcp => "AAA+D2T",
                Sctp => "AAA+D2S",
                _ => return None,
            };
            Some(Offer { service: service.into(), protocol: None, transport })
        });
        self.source(offers, Claim::Usable)
    }

    fn source(&self, offers: impl Iterator<Item = Offer>, claim: Claim) -> Source {
        Source::Naptr(Arc::new(Rules::new(self.realm.to_name(), SRV_OR_HOST, offers, claim)))
    }
}

impl From<Diameter> for ServerQuery {
    fn from(diameter: Diameter) -> Self {
        let extended = format!("aaa+ap{}", diameter.application);
        let sources = vec![
            // Steps b and c, then d and e, then f.
            diameter.rules(&extended, Claim::Service(names_an_application)),
            diameter.rules("aaa", Claim::WantedService),
            diameter.rules_of_rfc_3588(),
            Source::srv(&diameter.realm, &diameter.transports, srv_labels),
        ];
        let identity = Identity::Host(diameter.realm.into());
        Self::following(Plan { sources, last_resort: None, default_port, identity })
    }
}

fn names_an_application(service: &[u8]) -> bool {
    service.split_at_checked("aaa+ap".len()).is_some_and(|(prefix, digits)| {
        prefix.eq_ignore_ascii_case(b"aaa+ap")
            && (1..=10).contains(&digits.len())
            && digits.iter().all(u8::is_ascii_digit)
    })
}

/// RFC 6733 5.2 prints the tag for DTLS without its `.sctp`.
fn protocol_tags(transport: Transport) -> &'static [&'static str] {
    match transport {
        Tls => &["diameter.tls.tcp"],
        Dtls => &["diameter.dtls.sctp", "diameter.dtls"],
        Sctp => &["diameter.sctp"],
        _ => &["diameter.tcp"],
    }
}

fn srv_labels(transport: Transport) -> [&'static str; 2] {
    let service = if transport.is_encrypted() { "_diameters" } else { "_diameter" };
    [service, if matches!(transport, Sctp | Dtls) { "_sctp" } else { "_tcp" }]
}

/// RFC 6733 prints 5658, which its errata and IANA's registry correct.
fn default_port(transport: Transport) -> u16 {
    if transport.is_encrypted() { 5868 } else { 3868 }
}
