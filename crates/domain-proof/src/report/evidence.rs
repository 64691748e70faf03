use std::{fmt, net::IpAddr};

use domainkit_types::dns::{Name, Question, Security};

/// One thing that an attempt did, for the operator. Remote text in it is escaped and cut short,
/// and the token is struck out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// A DNS question.
    #[non_exhaustive]
    Lookup {
        /// What was asked.
        question: Question,
        /// The aliases that were followed.
        aliases: Vec<Name>,
        /// The DNSSEC status.
        security: Security,
        /// What came back, in words.
        outcome: String,
    },
    /// Addresses that the guard refused.
    #[non_exhaustive]
    Refused {
        /// The addresses.
        addresses: Vec<IpAddr>,
    },
    /// An HTTP request that was answered.
    #[non_exhaustive]
    Response {
        /// The URL.
        url: String,
        /// The address that answered or, if the fetcher did not say, those that it was given.
        addresses: Vec<IpAddr>,
        /// The status code.
        status: u16,
    },
    /// An HTTP request that was not.
    #[non_exhaustive]
    NoResponse {
        /// The URL.
        url: String,
        /// The addresses that the fetcher was given.
        addresses: Vec<IpAddr>,
        /// What went wrong, in the fetcher's words.
        error: String,
    },
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lookup { question, aliases, security, outcome } => {
                write!(f, "{question}")?;
                aliases.iter().try_for_each(|alias| write!(f, " -> {alias}"))?;
                write!(f, ": {outcome} ({security})")
            }
            Self::Refused { addresses } => write!(f, "refused {addresses:?}"),
            Self::Response { url, addresses, status } => {
                write!(f, "GET {url} at {addresses:?}: {status}")
            }
            Self::NoResponse { url, addresses, error } => {
                write!(f, "GET {url} at {addresses:?}: {error}")
            }
        }
    }
}
