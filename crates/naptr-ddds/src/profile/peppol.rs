use alloc::{sync::Arc, vec};

use data_encoding::BASE32_NOPAD;
use domainkit_types::dns::Name;
use sha2::{Digest, Sha256};

use super::plan::{Identity, Plan, Source};
use super::rules::{Claim, Offer, Rules};
use super::{ProfileError, ServerQuery, Transport};
use crate::Terminal;

const DEFAULT_SCHEME: &str = "iso6523-actorid-upis";
const DEFAULT_APEX: &str = "participant.sml.prod.tech.peppol.org.";

/// Finds the service metadata publisher (SMP) of a Peppol participant, as a
/// [URL](super::Server::uri), through the U-NAPTR record for `Meta:SMP`.
///
/// ```
/// # use naptr_ddds::profile::Peppol;
/// let participant = Peppol::under("0088:123ABC", &"sml.example.org".parse()?)?;
/// assert_eq!(
///     participant.key().to_string(),
///     "y7dzfxaf3d4cjz4kcgrxtec6twvcga4ky7zwa5boif6mswd4tdrq.iso6523-actorid-upis.sml.example.org.",
/// );
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Peppol {
    key: Name,
}

impl Peppol {
    /// Takes `ID` or `SCHEME::ID`, in the production network. The default scheme is
    /// `iso6523-actorid-upis`.
    ///
    /// For the test network or any other, use [`under`](Self::under).
    ///
    /// # Errors
    /// The scheme or the identifier is not valid.
    pub fn new(participant: &str) -> Result<Self, ProfileError> {
        Self::under(participant, &DEFAULT_APEX.parse()?)
    }

    /// Looks under another apex, such as the test network's.
    ///
    /// For the production network, use [`new`](Self::new).
    ///
    /// # Errors
    /// The scheme or the identifier is not valid, or the name would be too long.
    pub fn under(participant: &str, apex: &Name) -> Result<Self, ProfileError> {
        let participant = participant.trim().to_lowercase();
        let (scheme, id) = participant.split_once("::").unwrap_or((DEFAULT_SCHEME, &participant));
        if !is_scheme(scheme) {
            return Err(ProfileError::ParticipantScheme(scheme.into()));
        }
        if !is_id(scheme, id) {
            return Err(ProfileError::Participant(id.into()));
        }
        let hash = BASE32_NOPAD.encode(&Sha256::digest(id)).to_ascii_lowercase();
        Ok(Self { key: apex.child(scheme)?.child(hash)? })
    }

    /// The name of the participant's NAPTR record.
    pub fn key(&self) -> &Name {
        &self.key
    }
}

impl From<Peppol> for ServerQuery {
    fn from(Peppol { key }: Peppol) -> Self {
        let smp =
            Offer { service: "Meta".into(), protocol: Some("SMP"), transport: Transport::Https };
        let rules = Rules::new(key, &[('U', Terminal::Uri)], [smp], Claim::Usable);
        let sources = vec![Source::Naptr(Arc::new(rules))];
        Self::following(Plan {
            sources,
            last_resort: None,
            default_port: |_| 443,
            identity: Identity::EachServer,
        })
    }
}

fn is_scheme(scheme: &str) -> bool {
    !scheme.is_empty() && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}

/// A mistyped identifier would hash to a name that merely does not exist, so it is caught here.
fn is_id(scheme: &str, id: &str) -> bool {
    let has_issuer = id.split_once(':').is_some_and(|(issuer, value)| {
        issuer.len() == 4 && issuer.bytes().all(|byte| byte.is_ascii_digit()) && !value.is_empty()
    });
    let is_printable = !id.contains(|c: char| c.is_whitespace() || c.is_control());
    !id.is_empty() && is_printable && (has_issuer || scheme != DEFAULT_SCHEME)
}
