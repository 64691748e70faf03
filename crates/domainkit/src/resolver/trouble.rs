use std::io;

use domainkit_dnssec::ReplyError;
use domainkit_types::dns::{Answer, DnsFailure};

use crate::runtime::{self, NoRuntime};

/// Why a request, or a whole exchange, brought no reply that can be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Trouble {
    #[error("no DNS server answered in time")]
    Silence,
    #[error(transparent)]
    Reply(#[from] ReplyError),
    /// The text is the system's or a transport's, and may name an address.
    #[error("the DNS server could not be reached, or broke off")]
    Transport(String),
    #[error("the process has too many open files (descriptors); lower the concurrency")]
    OutOfDescriptors,
    #[error(transparent)]
    NoRuntime(NoRuntime),
    #[error("there is no DNS server to ask")]
    NoServer,
    #[cfg(feature = "fetcher-no-provider")]
    #[error("the proxy failed")]
    Proxy(crate::proxy::TunnelError),
    #[error(transparent)]
    Gateway(GatewayTimeout),
}

/// A server for DNS over HTTPS whose own resolver gave no answer, as when the domain's servers hang.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(super) struct GatewayTimeout(pub(super) String);

impl Trouble {
    pub(super) fn to_failure(&self) -> DnsFailure {
        match self {
            Self::Silence | Self::Gateway(_) => DnsFailure::Timeout,
            Self::Reply(error) => (*error).into(),
            Self::Transport(text) => DnsFailure::Other(text.clone()),
            #[cfg(feature = "fetcher-no-provider")]
            Self::Proxy(error) => DnsFailure::Proxy(error.to_string()),
            other => DnsFailure::Other(other.to_string()),
        }
    }

    /// What the failure's kind leaves unsaid.
    pub(super) fn cause(&self) -> Option<&Self> {
        (!matches!(self, Self::Silence | Self::Reply(ReplyError::ResponseCode(_)))).then_some(self)
    }
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        if runtime::is_out_of_descriptors(&error) {
            return Self::OutOfDescriptors;
        }
        #[cfg(feature = "fetcher-no-provider")]
        let error = match error.downcast() {
            Ok(tunnel) => return Self::Proxy(tunnel),
            Err(other) => other,
        };
        let error = match error.downcast() {
            Ok(timeout) => return Self::Gateway(timeout),
            Err(other) => other,
        };
        error.downcast().map_or_else(|other| Self::Transport(other.to_string()), Self::NoRuntime)
    }
}

impl From<Trouble> for Answer {
    fn from(trouble: Trouble) -> Self {
        let answer = Self::failure(trouble.to_failure());
        trouble.cause().into_iter().fold(answer, Self::with_cause)
    }
}
