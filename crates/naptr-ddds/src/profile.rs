//! Finds the servers of the protocols that are deployed on NAPTR, SRV and URI records.
//!
//! Each profile says where its protocol's standard looks, and in which order. A [`ServerQuery`]
//! looks in one place after another, and goes on to the next only when the last is certainly empty.
//! A DNS failure never leads from NAPTR to SRV, or from SRV to the host. The client's other
//! transports are still tried, so list only encrypted ones if you need encryption.
//!
//! ```
//! use naptr_ddds::profile::{ServerQuery, Sip};
//! use naptr_ddds::types::{Timestamp, zone::Zone};
//! use naptr_ddds::Step;
//!
//! // A zone stands in for DNS here. Any resolver will do.
//! let dns: Zone = "_sips._tcp.example.com. SRV 0 0 5061 pbx.example.com.".parse()?;
//! let now = Timestamp::UNIX_EPOCH;
//!
//! let mut step = ServerQuery::new(Sip::new("sips:alice@example.com")?).start(now, || 4);
//! let server = loop {
//!     step = match step {
//!         Step::Lookup(lookup) => {
//!             let answers: Vec<_> = lookup.questions().iter().map(|q| dns.answer(q)).collect();
//!             lookup.resume(answers, now)
//!         }
//!         Step::Found(found) => break found.candidate().clone(),
//!         Step::Done(_) => return Err("the domain has no SIP server".into()),
//!     };
//! };
//! assert_eq!(server.to_string(), "tls pbx.example.com:5061");
//! assert_eq!(server.certificate_name(), Some(&"example.com".parse()?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod diameter;
mod error;
mod evidence;
mod kerberos;
mod locator;
#[cfg(feature = "peppol")]
mod peppol;
mod plan;
mod query;
mod radius;
mod rules;
mod server;
mod sip;
mod transport;

pub use diameter::Diameter;
pub use error::ProfileError;
pub use kerberos::Kerberos;
#[cfg(feature = "peppol")]
pub use peppol::Peppol;
pub use query::ServerQuery;
pub use radius::{Radius, RadiusService};
pub use server::Server;
pub use sip::Sip;
pub(crate) use sip::is_sip_service;
pub use transport::Transport;
