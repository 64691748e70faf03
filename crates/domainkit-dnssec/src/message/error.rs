use domainkit_types::dns::DnsFailure;

/// Why a message gives neither records nor their absence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplyError {
    /// It has another id or another question, or is not a reply.
    #[error("the server's reply is for another question")]
    Unrelated,
    /// It breaks off or has a bad name, at this offset.
    #[error("the server's reply is garbled at byte {0}")]
    Garbled(usize),
    /// Its names expand to more than 1 MiB.
    #[error("the server's reply expands to more than 1 MiB")]
    TooLarge,
    /// It did not fit, so ask again over TCP.
    #[error("the server's reply is truncated")]
    Truncated,
    /// It has a response code other than NOERROR and NXDOMAIN.
    #[error("{}", DnsFailure::ResponseCode(*.0))]
    ResponseCode(u16),
    /// It only says which other servers to ask.
    #[error("the server gave a referral; it must be a recursive one")]
    Referral,
    /// It claims no authority, and the server offers no recursion or was asked for none.
    #[error("the server is neither recursive nor authoritative")]
    Lame,
    /// It has records at a name, and says that the name does not exist.
    #[error("the server's reply has records for a name that it says does not exist")]
    Contradictory,
    /// The question is for type ANY, which no one set of records answers.
    #[error("a question for type ANY is not supported")]
    AnyQuestion,
}

impl From<ReplyError> for DnsFailure {
    fn from(error: ReplyError) -> Self {
        match error {
            ReplyError::ResponseCode(code) => Self::ResponseCode(code),
            other => Self::Other(other.to_string()),
        }
    }
}
