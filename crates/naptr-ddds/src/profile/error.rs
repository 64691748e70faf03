use alloc::{string::String, vec::Vec};

use domainkit_types::{DomainError, HostPortError, dns::NameError, text::Escaped};

use super::Transport;

/// Why a profile cannot start from its input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    /// The realm is not a domain.
    #[error(transparent)]
    Realm(#[from] DomainError),
    /// A SIP URI's host, port or `maddr` is not valid.
    #[error(transparent)]
    Host(#[from] HostPortError),
    /// A URI has this scheme.
    #[error("expected a sip: or sips: URI or a domain, found the scheme \"{}\"", Escaped::excerpt(.0))]
    Scheme(String),
    /// A SIP URI has this flaw.
    #[error("the SIP URI is not valid: {0}")]
    SipUri(&'static str),
    /// The protocol does not run over a transport.
    #[error("expected one of the transports {}, found \"{}\"", list(.known), Escaped::excerpt(.found))]
    #[non_exhaustive]
    Transport {
        /// The transport.
        found: String,
        /// Those that it runs over.
        known: &'static [Transport],
    },
    /// The list of transports is empty.
    #[error("expected at least one transport")]
    NoTransport,
    /// A SIP URI needs this transport, which is not among the client's.
    #[error("the URI needs the transport {0}, which is not among those given")]
    NeedsTransport(Transport),
    /// This text is not a [`RadiusService`](super::RadiusService).
    #[error("expected the service auth, acct, dynauth or eduroam, found \"{}\"", Escaped::excerpt(.0))]
    RadiusService(String),
    /// This text is not a Peppol participant's identifier.
    #[error("expected an identifier such as 0088:123abc, found \"{}\"", Escaped::excerpt(.0))]
    Participant(String),
    /// This text is not the scheme of a Peppol identifier.
    #[error("expected a scheme such as iso6523-actorid-upis, found \"{}\"", Escaped::excerpt(.0))]
    ParticipantScheme(String),
    /// The name to look up would be too long.
    #[error("the input gives no valid DNS name: {0}")]
    Key(#[from] NameError),
}

fn list(transports: &[Transport]) -> String {
    transports.iter().map(|transport| transport.as_str()).collect::<Vec<_>>().join(", ")
}
