use std::fmt;

/// What went wrong with TLS, for [`FetchError::tls`](super::FetchError::tls).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum TlsFault {
    /// A certificate has expired.
    Expired,
    /// A certificate is not valid yet.
    NotYetValid,
    /// The certificate is for another name.
    WrongName,
    /// The chain leads to no trusted root, or is unfit in some other way.
    Untrusted,
    /// Not the certificate: versions, ciphers, plain HTTP on the port, or a demand for a client's.
    Handshake,
}

impl TlsFault {
    pub(super) const ALL: [Self; 5] =
        [Self::Expired, Self::NotYetValid, Self::WrongName, Self::Untrusted, Self::Handshake];

    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Expired => "the certificate has expired",
            Self::NotYetValid => "the certificate is not valid yet",
            Self::WrongName => "the certificate is for another name",
            Self::Untrusted => "the certificate is not trusted",
            Self::Handshake => "the handshake did not finish",
        }
    }
}

impl fmt::Display for TlsFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
