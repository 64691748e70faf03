//! The one gate between text that others control and a report.
//!
//! A message or a hint holds only [`Shown`] text, and only a [`Screen`] makes that. A [`Remote`]
//! value can be opened by nothing else. So no server can put markup or the token before a customer.

use std::borrow::Cow;
use std::fmt::{self, Write};

use domainkit_types::dns::Name;
use domainkit_types::text::Escaped;

use crate::value::Token;

/// Enough for any host name.
const MAX_VALUE_LEN: usize = 300;

/// Text from a server, a DNS record or an adapter.
#[derive(Clone)]
pub(crate) struct Remote(Vec<u8>);

/// Text without the token, controls, `<` or `>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shown(Box<str>);

/// A retrieval has no token to keep out.
#[derive(Clone, Debug)]
pub(crate) struct Screen(Option<Token>);

impl Remote {
    pub(crate) fn new(text: impl fmt::Display) -> Self {
        Self(text.to_string().into())
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }
}

impl Shown {
    /// Text that passed the screen when it was stored.
    #[cfg(feature = "serde")]
    pub(crate) fn from_stored(text: String) -> Self {
        Self(text.into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl Screen {
    pub(crate) fn new(token: Option<&Token>) -> Self {
        Self(token.cloned())
    }

    pub(crate) fn token(&self) -> Option<&Token> {
        self.0.as_ref()
    }

    /// Strikes the token, cuts the text short, and percent-encodes what is not plain ASCII.
    pub(crate) fn value(&self, remote: &Remote) -> Shown {
        let struck = self.strike(&remote.0);
        let (kept, rest) = struck.split_at(struck.len().min(MAX_VALUE_LEN));
        let mut text = encode(kept, b"<>\"`");
        text += if rest.is_empty() { "" } else { "..." };
        self.sentence(text)
    }

    /// For our own wording, around values that have passed. It holds even if one has not.
    pub(crate) fn sentence(&self, text: String) -> Shown {
        let encoded = encode(&self.strike(text.as_bytes()), b"<>");
        Shown(self.redact(&encoded).into_owned().into())
    }

    /// For the operator: without the token or controls, and cut short, but otherwise as it came.
    /// Give it the whole text, since a token that a cut has split is no longer found.
    pub(crate) fn evidence(&self, text: &str) -> String {
        Escaped::excerpt(&*self.redact(text)).to_string()
    }

    pub(crate) fn redact<'a>(&self, text: &'a str) -> Cow<'a, str> {
        self.0.as_ref().map_or(text.into(), |token| token.redact(text))
    }

    pub(crate) fn name(&self, name: &Name) -> Name {
        let mut dotted = Vec::with_capacity(name.as_wire().len());
        for label in name.labels() {
            dotted.extend_from_slice(label);
            dotted.push(b'.');
        }
        dotted.pop();
        let Cow::Owned(struck) = self.strike(&dotted) else { return name.clone() };
        let labels = struck.rsplit(|&byte| byte == b'.');
        labels.fold(Name::root(), |parent, label| parent.child(label).unwrap_or(parent))
    }

    fn strike<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        self.0.as_ref().map_or(text.into(), |token| token.strike(text))
    }
}

fn encode(text: &[u8], reserved: &[u8]) -> String {
    let mut encoded = String::with_capacity(text.len());
    for &byte in text {
        if matches!(byte, b' '..=b'~') && !reserved.contains(&byte) {
            encoded.push(byte.into());
        } else {
            write!(encoded, "%{byte:02X}").ok();
        }
    }
    encoded
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Remote(..)")
    }
}
