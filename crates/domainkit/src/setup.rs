#[cfg(feature = "resolver")]
use domainkit_dnssec::TrustAnchorsError;
use domainkit_types::{dns::Name, text::Escaped, zone::ZoneError};

/// Why a built-in adapter cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The system names no usable DNS server.
    #[error("the system's DNS configuration cannot be used: {0}")]
    SystemResolver(String),
    /// The trust anchor is not valid zone text.
    #[error("in the trust anchor, which takes DNSKEY or DS records as zone text: {0}")]
    AnchorText(ZoneError),
    /// The DNSKEY or DS record on this line of the trust anchor is malformed.
    #[error(
        "in the trust anchor: line {0}: expected DNSKEY FLAGS 3 ALGORITHM BASE64 for a zone key \
         that is not revoked, or DS TAG ALGORITHM DIGEST-TYPE HEX"
    )]
    AnchorKey(usize),
    /// The trust anchor has no DNSKEY or DS record.
    #[error("the trust anchor has no DNSKEY or DS record")]
    NoAnchorKey,
    /// There are no usable root certificates.
    #[error("the root certificates cannot be used: {}", Escaped::excerpt(.0))]
    Roots(String),
    /// Every anchor for this name uses an algorithm or a digest that cannot be checked.
    #[error("no trust anchor for {0:#} uses a supported algorithm and digest")]
    AnchorAlgorithm(Name),
    /// The blocking client's thread cannot be started.
    #[error("the blocking client cannot start: {0}")]
    Runtime(String),
    /// The proxy's URL is bad, for this cause. The URL is left out, since it may hold a password.
    #[error("expected a proxy of the form http://[USER:PASSWORD@]HOST:PORT: {0}")]
    ProxyUrl(String),
    /// The URL of a server for DNS over HTTPS is bad, for this cause.
    #[error("expected a resolver of the form https://HOST[:PORT]/PATH: {0}")]
    ResolverUrl(String),
    /// The trust anchor is in another tool's format, which this names.
    #[error("in the trust anchor: {0}")]
    AnchorFormat(String),
    /// TLS has no crypto provider, as can be with the feature `fetcher-no-provider`, or one that
    /// has no usable cipher suite.
    #[error("TLS needs a usable crypto provider: {0}")]
    CryptoProvider(String),
}

#[cfg(feature = "resolver")]
impl From<TrustAnchorsError> for SetupError {
    fn from(error: TrustAnchorsError) -> Self {
        match error {
            TrustAnchorsError::Text(error) => Self::AnchorText(error),
            TrustAnchorsError::Record(line) => Self::AnchorKey(line),
            TrustAnchorsError::Unsupported(name) => Self::AnchorAlgorithm(name),
            TrustAnchorsError::Xml | TrustAnchorsError::BindClause => {
                Self::AnchorFormat(error.to_string())
            }
            _ => Self::NoAnchorKey,
        }
    }
}
