use alloc::{string::String, sync::Arc, vec, vec::Vec};
use core::{fmt, str::FromStr};

use domainkit_types::Domain;

use super::Transport::{self, Dtls, Tls};
use super::plan::{Identity, Plan, Source};
use super::rules::{Claim, Offer, Rules, SRV_OR_HOST};
use super::{ProfileError, ServerQuery, transport};

const KNOWN: &[Transport] = &[Tls, Dtls];
const PORT: u16 = 2083;

/// Finds the RADIUS servers of a realm
/// ([RFC 7585 3.4.3](https://www.rfc-editor.org/rfc/rfc7585#section-3.4.3)).
///
/// SRV records are tried if no NAPTR record has the service. The realm's own address never is.
/// Steps 19 and 20, which refuse your own address and back off, are left to you.
///
/// ```
/// # use naptr_ddds::profile::{Radius, RadiusService};
/// let radius = Radius::new("alice@example.edu")?.with_service(RadiusService::Eduroam);
/// # Ok::<(), naptr_ddds::profile::ProfileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Radius {
    realm: Domain,
    written_realm: String,
    service: RadiusService,
    transports: Vec<Transport>,
}

/// What a RADIUS server is wanted for. As text: `auth`, `acct`, `dynauth` or `eduroam`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RadiusService {
    /// `aaa+auth`.
    #[default]
    Authentication,
    /// `aaa+acct`.
    Accounting,
    /// `aaa+dynauth`.
    DynamicAuthorization,
    /// `x-eduroam`. SRV records are not tried, since they name servers outside the consortium.
    Eduroam,
}

impl Radius {
    /// Takes a realm, or a user name whose realm follows its last `@`. The service is
    /// authentication, over TLS or DTLS.
    ///
    /// # Errors
    /// The realm is not a domain.
    pub fn new(user_or_realm: &str) -> Result<Self, ProfileError> {
        let written = user_or_realm.rsplit('@').next().unwrap_or_default();
        let realm = Domain::normalize(written)?;
        let written_realm = written.trim_end_matches(['.', '。', '．', '｡']).into();
        Ok(Self {
            realm,
            written_realm,
            service: RadiusService::default(),
            transports: KNOWN.into(),
        })
    }

    /// Sets the service.
    #[must_use]
    pub fn with_service(self, service: RadiusService) -> Self {
        Self { service, ..self }
    }

    /// Sets the transports that the client speaks, best first: of TLS and DTLS.
    ///
    /// # Errors
    /// The list is empty or has another transport.
    pub fn with_transports(
        self,
        transports: impl IntoIterator<Item = Transport>,
    ) -> Result<Self, ProfileError> {
        Ok(Self { transports: transport::chosen(transports, KNOWN)?, ..self })
    }
}

impl From<Radius> for ServerQuery {
    fn from(Radius { realm, written_realm, service, transports }: Radius) -> Self {
        let offers = transports.iter().flat_map(|&transport| {
            protocol_tags(transport).map(|protocol| Offer {
                service: service.tag().into(),
                protocol: Some(protocol),
                transport,
            })
        });
        let rules = Rules::new(realm.to_name(), SRV_OR_HOST, offers, Claim::WantedService);
        let mut sources = vec![Source::Naptr(Arc::new(rules))];
        if service != RadiusService::Eduroam {
            sources.push(Source::srv(&realm, &transports, srv_labels));
        }
        let identity = Identity::Realm(realm, written_realm);
        Self::following(Plan { sources, last_resort: None, default_port: |_| PORT, identity })
    }
}

/// The second of each is older than the RFC, and is what eduroam publishes.
fn protocol_tags(transport: Transport) -> [&'static str; 2] {
    match transport {
        Dtls => ["radius.dtls.udp", "radius.dtls"],
        _ => ["radius.tls.tcp", "radius.tls"],
    }
}

/// As section 2.1.2 registers them. Step 13 misspells the one for DTLS.
fn srv_labels(transport: Transport) -> [&'static str; 2] {
    match transport {
        Dtls => ["_radiusdtls", "_udp"],
        _ => ["_radiustls", "_tcp"],
    }
}

impl RadiusService {
    fn tag(self) -> &'static str {
        match self {
            Self::Authentication => "aaa+auth",
            Self::Accounting => "aaa+acct",
            Self::DynamicAuthorization => "aaa+dynauth",
            Self::Eduroam => "x-eduroam",
        }
    }
}

impl FromStr for RadiusService {
    type Err = ProfileError;

    /// Takes the short name or the whole tag, in any case.
    fn from_str(text: &str) -> Result<Self, ProfileError> {
        match text.to_ascii_lowercase().as_str() {
            "auth" | "aaa+auth" => Ok(Self::Authentication),
            "acct" | "aaa+acct" => Ok(Self::Accounting),
            "dynauth" | "aaa+dynauth" => Ok(Self::DynamicAuthorization),
            "eduroam" | "x-eduroam" => Ok(Self::Eduroam),
            _ => Err(ProfileError::RadiusService(text.into())),
        }
    }
}

impl fmt::Display for RadiusService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.tag().trim_start_matches("aaa+").trim_start_matches("x-"))
    }
}
