use alloc::vec;

use domainkit_types::{Domain, dns::Name};

use super::Transport::{self, Tcp, Udp};
use super::plan::{Identity, Plan, Source};
use super::{ProfileError, ServerQuery};

/// Finds the key distribution centres of a Kerberos realm.
///
/// The URI records at `_kerberos.REALM` count if any is a [`KdcTarget`](uri_rr::KdcTarget).
/// Otherwise the SRV records of [RFC 4120 7.2.3](https://www.rfc-editor.org/rfc/rfc4120#section-7.2.3)
/// do, for UDP and then TCP.
///
/// ```
/// let kerberos = naptr_ddds::profile::Kerberos::new("EXAMPLE.COM")?;
/// # Ok::<(), naptr_ddds::profile::ProfileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Kerberos {
    realm: Domain,
    owner: Name,
}

impl Kerberos {
    /// Takes a realm in any case.
    ///
    /// # Errors
    /// The realm is not a domain, or is too long to have records.
    pub fn new(realm: &str) -> Result<Self, ProfileError> {
        let realm = Domain::normalize(realm)?;
        Ok(Self { owner: realm.to_name().child("_kerberos")?, realm })
    }
}

impl From<Kerberos> for ServerQuery {
    fn from(Kerberos { realm, owner }: Kerberos) -> Self {
        let sources = vec![Source::Kdcs(owner), Source::srv(&realm, &[Udp, Tcp], srv_labels)];
        Self::following(Plan {
            sources,
            last_resort: None,
            default_port: |_| 88,
            identity: Identity::EachServer,
        })
    }
}

fn srv_labels(transport: Transport) -> [&'static str; 2] {
    ["_kerberos", if transport == Udp { "_udp" } else { "_tcp" }]
}
