use alloc::{boxed::Box, string::String};
use core::{fmt, hash, str::FromStr};

use domainkit_types::{dns::NameError, text::Escaped};

/// The name of a service or protocol, such as `sip`, `email:mailto` or `x-s5-gtp+nc-nr`. Case is
/// not compared.
#[derive(Clone, Debug, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
pub struct Tag(Box<str>);

/// Why an application cannot start from its input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// This text is not a [`Tag`].
    #[error("expected a tag of letters, digits and + - . _ : found \"{}\"", Escaped::excerpt(.0))]
    Tag(String),
    /// This text is not an absolute URI.
    #[error("expected a URI with a scheme, no spaces and no stray %, found \"{}\"", Escaped::excerpt(.0))]
    Uri(String),
    /// The URI is over 8 KiB.
    #[error("the URI is longer than 8192 bytes")]
    UriTooLong,
    /// A `urn:` URI lacks a valid namespace or what follows it.
    #[error("expected urn:NID:NAME, with a NID of 2 to 32 letters, digits and inner hyphens")]
    Urn,
    /// A number has this character.
    #[error("expected digits, spaces, dashes, dots and brackets in the number, found {0:?}")]
    NumberCharacter(char),
    /// A number has no digits, or an E.164 number has over 15.
    #[error("expected a number of 1 to 15 digits, found {0}")]
    NumberLength(usize),
    /// A number under `e164.arpa` lacks its `+`, or has a `(0)` that is not part of it.
    #[error("expected the international form: a +, the country code, and no (0)")]
    NotInternational,
    /// The first key would not be a DNS name.
    #[error("the input gives no valid key: {0}")]
    Key(#[from] NameError),
}

impl Tag {
    /// The tag, as it was written.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether a part of a services field is this tag.
    pub fn matches(&self, field: &[u8]) -> bool {
        self.0.as_bytes().eq_ignore_ascii_case(field)
    }

    /// The parts between colons.
    pub(super) fn parts(&self) -> impl Iterator<Item = Self> {
        self.0.split(':').map(|part| Self(part.into()))
    }
}

impl FromStr for Tag {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"+-._".contains(&byte);
        let is_part = |part: &str| !part.is_empty() && part.bytes().all(is_allowed);
        match text.len() <= 255 && text.split(':').all(is_part) {
            true => Ok(Self(text.into())),
            false => Err(InputError::Tag(text.into())),
        }
    }
}

impl TryFrom<String> for Tag {
    type Error = InputError;

    fn try_from(text: String) -> Result<Self, InputError> {
        text.parse()
    }
}

impl From<Tag> for String {
    fn from(tag: Tag) -> Self {
        tag.0.into()
    }
}

impl AsRef<str> for Tag {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl PartialEq for Tag {
    fn eq(&self, other: &Self) -> bool {
        self.matches(other.0.as_bytes())
    }
}

impl hash::Hash for Tag {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.0.to_ascii_lowercase().hash(state);
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Tag {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        Ok(<&str>::arbitrary(u)?.parse().unwrap_or_else(|_| Self("sip".into())))
    }
}

/// The shape of a tag in each application's grammar: 1 to 32 letters, digits and `marks`.
pub(super) fn is_word(word: &[u8], marks: &[u8]) -> bool {
    let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || marks.contains(byte);
    (1..=32).contains(&word.len()) && word.iter().all(is_allowed)
}

/// A word that starts with a letter.
pub(super) fn is_name(word: &[u8], marks: &[u8]) -> bool {
    is_word(word, marks) && word[0].is_ascii_alphabetic()
}
