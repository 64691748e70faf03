use domainkit_types::dns::{DnsFailure, Question, Security};

/// Why an outcome is inconclusive. It is for the operator, since it can hold a resolver's own words.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// This lookup failed.
    #[error("{0}: {1}")]
    Lookup(Question, DnsFailure),
    /// DNSSEC was demanded, and this answer has this status.
    #[error("{0}: DNSSEC was demanded, and the answer is {1}")]
    NotSecure(Question, Security),
    /// This answer has over 2,048 records, or over 256 KiB of CAA data.
    #[error("{0}: the answer is too large")]
    TooLarge(Question),
    /// This answer has a malformed record, and no other that settles the matter.
    #[error("{0}: a record is malformed")]
    Malformed(Question),
    /// The name may have the addresses of one of your aliases, but none of those has any now.
    #[error("our own alias has no address to compare with")]
    AliasWithoutAddress,
}
