use domainkit_types::{text::Escaped, zone::ZoneError};

/// Why a built-in adapter cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// The system names no usable DNS server.
    #[error("the system's DNS configuration cannot be used: {0}")]
    SystemResolver(String),
    /// The trust anchor is not valid zone text.
    #[error("in the trust anchor: {0}")]
    AnchorText(ZoneError),
    /// The DNSKEY record on this line of the trust anchor is malformed.
    #[error("in the trust anchor: line {0}: expected DNSKEY FLAGS 3 ALGORITHM BASE64, not revoked")]
    AnchorKey(usize),
    /// The trust anchor has no DNSKEY record.
    #[error("the trust anchor has no DNSKEY record (a DS record is not enough)")]
    NoAnchorKey,
    /// There are no usable root certificates.
    #[error("the root certificates cannot be used: {}", Escaped::excerpt(.0))]
    Roots(String),
}
