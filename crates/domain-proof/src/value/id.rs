use std::{fmt, str::FromStr};

use domainkit_types::text::Escaped;

use crate::value::is_plain_label;

const MAX_LEN: usize = 128;

/// The `{id}` of a [`Form`](crate::Form): a second value beside the token, which is no secret. It
/// is an account's name, or random.
///
/// Parse an account's name, or make a random one with [`from_entropy`](Self::from_entropy). Then
/// give it to [`Challenge::try_new`](crate::Challenge::try_new).
///
/// ```
/// # use domain_proof::Id;
/// assert_eq!("customer-17".parse::<Id>()?.as_str(), "customer-17");
/// assert!("ada@shop.example".parse::<Id>().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
pub struct Id(Box<str>);

/// Text that is not an [`Id`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "expected an id of 1 to 128 letters, digits, '-' or '_', found \"{}\"",
    Escaped::excerpt(.0)
)]
pub struct IdError(String);

impl Id {
    /// Makes an id of 16 lower-case letters and digits, which fits in a DNS label and a file name.
    pub fn from_entropy(entropy: [u8; 10]) -> Self {
        Self(data_encoding::BASE32_NOPAD.encode(&entropy).to_ascii_lowercase().into())
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Id {
    type Err = IdError;

    fn from_str(text: &str) -> Result<Self, IdError> {
        if is_plain_label(text, MAX_LEN) {
            Ok(Self(text.into()))
        } else {
            Err(IdError(text.into()))
        }
    }
}

impl TryFrom<String> for Id {
    type Error = IdError;

    fn try_from(text: String) -> Result<Self, IdError> {
        text.parse()
    }
}

impl From<Id> for String {
    fn from(id: Id) -> Self {
        id.0.into()
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Id {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        <&str>::arbitrary(u)?.parse().or_else(|_| u.arbitrary().map(Self::from_entropy))
    }
}
