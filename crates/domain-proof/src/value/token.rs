mod spelling;

use std::{fmt, hash, str::FromStr, sync::Arc};

use subtle::ConstantTimeEq;

/// The longest value that verify.txt advises.
pub(crate) const MAX_LEN: usize = 4096;
/// What reports show in place of a token.
pub(crate) const MASK: &str = "{token}";

/// The value that a customer publishes. It stays out of `Debug`, and has no `Display`.
///
/// Make a new one with [`from_entropy`](Self::from_entropy), and parse one that you have already.
/// Then put it in a [`Challenge`](crate::Challenge).
///
/// ```
/// # use domain_proof::{Token, TokenError};
/// # let random_bytes = [7; 20];
/// assert_eq!(Token::from_entropy(random_bytes).as_str().len(), 32);
///
/// let token: Token = "k7qm2vx9pl4tr8wz3nb6cy5dha".parse()?;
/// assert_eq!(format!("{token:?}"), "Token(..)");
/// assert_eq!("two words".parse::<Token>(), Err(TokenError::Character(' ')));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
pub struct Token(Arc<str>);

/// Why some text is not a [`Token`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TokenError {
    /// It is empty, which any empty file would prove.
    #[error("the token is empty")]
    Empty,
    /// It is over 4096 bytes.
    #[error("the token is longer than 4096 bytes")]
    TooLong,
    /// It has whitespace, a control or a byte-order mark.
    #[error("a token must not have whitespace or controls, found {0:?}")]
    Character(char),
}

impl Token {
    /// Makes a token from 160 bits, which must come from a secure random source.
    ///
    /// It is lower-case base32, which survives DNS panels that change case or trip on `=` and `-`.
    pub fn from_entropy(entropy: [u8; 20]) -> Self {
        Self(data_encoding::BASE32_NOPAD.encode(&entropy).to_ascii_lowercase().into())
    }

    /// For a reading, which knows no token. It fits every form, and nobody has cause to publish it.
    /// No outcome depends on it.
    pub(crate) fn stand_in() -> Self {
        Self("q0-z9_xj".into())
    }

    /// The text to publish.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Takes a token of the caller's own. It should hold at least 128 random bits and serve one domain.
impl FromStr for Token {
    type Err = TokenError;

    fn from_str(text: &str) -> Result<Self, TokenError> {
        match text.len() {
            0 => Err(TokenError::Empty),
            1..=MAX_LEN => {
                let odd = |&c: &char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
                text.chars().find(odd).map(TokenError::Character).map_or(Ok(Self(text.into())), Err)
            }
            _ => Err(TokenError::TooLong),
        }
    }
}

impl TryFrom<String> for Token {
    type Error = TokenError;

    fn try_from(text: String) -> Result<Self, TokenError> {
        text.parse()
    }
}

impl From<Token> for String {
    fn from(token: Token) -> Self {
        token.as_str().into()
    }
}

impl AsRef<str> for Token {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_bytes().ct_eq(other.0.as_bytes()).into()
    }
}

impl hash::Hash for Token {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Token {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        <&str>::arbitrary(u)?.parse().or_else(|_| u.arbitrary().map(Self::from_entropy))
    }
}
