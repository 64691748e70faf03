use std::fmt;

use appspecific_name::FileNameError;
use domainkit_types::{Domain, text::Escaped};

use crate::value::Method;

/// Why a [`Form`](crate::Form) cannot be made, or a challenge does not fit it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct FormError {
    method: Method,
    key: FormKey,
    kind: FormErrorKind,
    is_in_challenge: bool,
}

/// A part of a [`Form`](crate::Form). As text it is the key in a provider file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FormKey {
    /// The method.
    Method,
    /// The name of the record, tag or file, or of the provider in verify.txt.
    Name,
    /// The path of an `http-file`.
    Path,
    /// The value.
    Value,
    /// The anchor.
    Anchor,
    /// The matching.
    Match,
}

/// What is wrong with one part of a [`Form`](crate::Form).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormErrorKind {
    /// The method has no usual name, so one must be given.
    #[error("is missing")]
    Missing,
    /// It has no text.
    #[error("is empty")]
    Empty,
    /// It is over this many bytes.
    #[error("is longer than {0} bytes")]
    TooLong(usize),
    /// It has this character, which its place cannot hold.
    #[error("must not have the character {0:?}")]
    Character(char),
    /// It starts or ends with a space, which DNS panels and editors drop.
    #[error("must not start or end with a space")]
    OuterSpace,
    /// It has this `{word}`.
    #[error("has {{{}}}; expected {{token}}, {{id}} or {{domain}}", Escaped::excerpt(.0))]
    UnknownPlaceholder(String),
    /// The value lacks `{token}`.
    #[error("must hold {{token}}, or else one record would prove every token")]
    NoToken,
    /// The value lacks `{domain}`, at a place that many claims share.
    #[error("must hold {{domain}}, since all subdomains share the registrable domain's record")]
    NoDomain,
    /// It has `{id}`, and the challenge has no id.
    #[error("has {{id}}, and the challenge has no id")]
    NoId,
    /// The token would be in a URL, by `{token}`, inside the id or written out.
    #[error("must not hold the token, since a page that echoes its URL would prove it")]
    TokenInUrl,
    /// It is not a DNS name.
    #[error(
        "must be a DNS name of at most 253 octets, in labels of 1 to 63 letters, digits, '-' or '_'"
    )]
    DnsName,
    /// It is not a plain absolute path.
    #[error("must start with one '/', have no '.' or '..' segment, and use '%' only for an escape")]
    Path,
    /// It is not an appspecific file name.
    #[error("is not an appspecific file name: {0}")]
    FileName(FileNameError),
    /// The file name does not belong to this domain, the provider's.
    #[error("must start with the provider's domain, {0}, in reverse")]
    ForeignFileName(Domain),
    /// Only the DNS methods have an anchor.
    #[error("applies only to dns-txt and dns-cname")]
    NotDns,
    /// The method was left out of this build.
    #[error("needs the html feature")]
    Unavailable,
    /// Only a TXT record can be matched by the word.
    #[error("applies only to dns-txt")]
    NotTxt,
    /// The value has a space, and is to be matched as one word.
    #[error("has a space, so it cannot be matched as one word")]
    NotOneWord,
    /// The name has `{token}`, in a form that is read or is a sole provider's.
    #[error(
        "must not hold {{token}} for a reading or with sole, since no other value could be found"
    )]
    TokenInName,
    /// The value has `{token}` more than once, in a form that is read or is a sole provider's.
    #[error("must hold {{token}} only once for a reading or with sole")]
    TokenTwice,
}

impl FormError {
    pub(crate) fn new(method: Method, key: FormKey, kind: FormErrorKind) -> Self {
        Self { method, key, kind, is_in_challenge: false }
    }

    pub(crate) fn in_challenge(self) -> Self {
        Self { is_in_challenge: true, ..self }
    }

    /// The form's method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The part that is at fault.
    pub fn key(&self) -> FormKey {
        self.key
    }

    /// What is wrong with it.
    pub fn kind(&self) -> &FormErrorKind {
        &self.kind
    }
}

impl fmt::Display for FormError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { method, key, kind, is_in_challenge } = self;
        let filled = if *is_in_challenge { ", with this token, id and domain," } else { "" };
        write!(f, "the {key} of the {method} form{filled} {kind}")
    }
}

impl fmt::Display for FormKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Method => "method",
            Self::Name => "name",
            Self::Path => "path",
            Self::Value => "value",
            Self::Anchor => "anchor",
            Self::Match => "match",
        })
    }
}
