use alloc::{boxed::Box, string::ToString};

use crate::text::Escaped;

/// Why some text is not a domain.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{text}\" is not a domain: {kind}")]
pub struct DomainError {
    text: Box<str>,
    kind: DomainErrorKind,
}

impl DomainError {
    #[cold]
    pub(crate) fn new(text: &str, kind: DomainErrorKind) -> Self {
        Self { text: Escaped::excerpt(text).to_string().into(), kind }
    }

    /// The fault.
    pub fn kind(&self) -> DomainErrorKind {
        self.kind
    }
}

/// The fault behind a [`DomainError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum DomainErrorKind {
    /// There is no text.
    #[error("it is empty")]
    Empty,
    /// Over 253 bytes in ASCII.
    #[error("it is longer than 253 characters")]
    TooLong,
    /// Two dots in a row, or a dot in front.
    #[error("it has an empty label (a stray dot)")]
    EmptyLabel,
    /// A label over 63 bytes in ASCII.
    #[error("a label is longer than 63 characters")]
    LabelTooLong,
    /// A label starts or ends with a hyphen.
    #[error("a label starts or ends with a hyphen")]
    OuterHyphen,
    /// A character that no host name has.
    #[error("expected letters, digits, hyphens and dots, found {0:?}")]
    Character(char),
    /// An IP address, or a name that URL parsers would take for one.
    #[error("it is an IP address, or ends in a number like one")]
    IpAddress,
    /// An e-mail address, or a URL with a user name.
    #[error("it is an e-mail address or has a user name; give only the part after the @")]
    EmailAddress,
    /// A `*`.
    #[error("it has a wildcard; give one name, without the *")]
    Wildcard,
    /// A port after the name.
    #[error("it has a port; give the name alone")]
    Port,
    /// Whitespace.
    #[error("it has a space in it")]
    Space,
    /// Capitals, a final dot or unmapped Unicode, given to the strict constructor.
    #[error("expected the normal form, in lower case and with no final dot")]
    NotNormal,
    /// UTS 46 refuses the name.
    #[error("it is not a valid internationalised name (UTS 46)")]
    Idna,
    /// Unicode, in a build without the `idna` feature.
    #[error("this build takes only the ASCII (xn--) form: the `idna` feature is off")]
    IdnaUnavailable,
}
