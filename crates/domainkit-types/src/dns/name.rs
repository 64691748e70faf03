mod borrowed;
mod text;

use alloc::string::{String, ToString};
use alloc::{boxed::Box, vec::Vec};
use core::{cmp::Ordering, fmt, hash, str::FromStr};

use crate::Domain;
pub use borrowed::NameRef;
pub(crate) use text::append_text_name;

/// The limits of [RFC 1035 2.3.4](https://www.rfc-editor.org/rfc/rfc1035#section-2.3.4).
const MAX_WIRE_LEN: usize = 255;
const MAX_LABEL_LEN: u8 = 63;

/// An absolute DNS name: any octets, with their case kept but not compared.
///
/// As text it is written as in a zone file. [`FromStr`] takes it with or without the final dot.
///
/// It owns its octets. To look at a name inside a message without copying it, use [`NameRef`]. For
/// the name of a host, use [`Domain`](crate::Domain).
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
pub struct Name(Box<[u8]>);

/// Why octets or text are not a DNS name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// Over 255 octets on the wire.
    #[error("the name is longer than 255 octets")]
    TooLong,
    /// A label over 63 octets.
    #[error("a label is longer than 63 octets")]
    LabelTooLong,
    /// No text, or a stray dot.
    #[error("the name has an empty label")]
    EmptyLabel,
    /// The data ends inside the name.
    #[error("the name is cut short")]
    Truncated,
    /// A compression pointer, which means nothing outside its message.
    #[error("the name is compressed")]
    Compressed,
    /// A backslash followed by neither a character nor `DDD` up to 255.
    #[error("expected \\X or \\DDD (000 to 255) after a backslash in the name")]
    Escape,
    /// A space, a control or a character outside ASCII, unescaped.
    #[error("the name has a space, a control or a non-ASCII character; use xn-- labels or \\DDD")]
    Character,
    /// A name without a final dot, where no origin is known.
    #[error("the name is relative and there is no origin; end it with a dot or set $ORIGIN")]
    NoOrigin,
}

impl Name {
    /// The root, `.`.
    pub fn root() -> Self {
        Self([0].into())
    }

    pub(crate) fn from_domain(domain: &Domain) -> Self {
        let mut wire = Vec::with_capacity(domain.as_str().len() + 2);
        for label in domain.labels() {
            wire.push(label.len().try_into().unwrap_or(MAX_LABEL_LEN));
            wire.extend_from_slice(label.as_bytes());
        }
        wire.push(0);
        Self(wire.into())
    }

    pub(crate) fn from_checked_wire(wire: &[u8]) -> Self {
        Self(wire.into())
    }

    /// A borrowed view.
    pub fn as_name_ref(&self) -> NameRef<'_> {
        NameRef::from_checked_wire(&self.0)
    }

    /// The uncompressed wire form.
    pub fn as_wire(&self) -> &[u8] {
        &self.0
    }

    /// The labels, from the left. The root has none.
    pub fn labels(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.as_name_ref().labels()
    }

    /// This name without its first label.
    pub fn parent(&self) -> Option<Self> {
        self.as_name_ref().parent().map(NameRef::to_name)
    }

    /// This name with one label in front.
    ///
    /// To put a whole name in front, use [`join`](Self::join).
    ///
    /// # Errors
    /// The label is empty or too long, or the result is too long.
    pub fn child(&self, label: impl AsRef<[u8]>) -> Result<Self, NameError> {
        let label = label.as_ref();
        match u8::try_from(label.len()) {
            Ok(0) => Err(NameError::EmptyLabel),
            Ok(len @ ..=MAX_LABEL_LEN) => Self::from_parts(&[&[len], label, &self.0]),
            _ => Err(NameError::LabelTooLong),
        }
    }

    /// This name's labels followed by those of `suffix`.
    ///
    /// To add a single label, use [`child`](Self::child).
    ///
    /// # Errors
    /// The result is too long.
    pub fn join(&self, suffix: &Self) -> Result<Self, NameError> {
        Self::from_parts(&[&self.0[..self.0.len() - 1], &suffix.0])
    }

    fn from_parts(parts: &[&[u8]]) -> Result<Self, NameError> {
        let wire = parts.concat();
        if wire.len() > MAX_WIRE_LEN { Err(NameError::TooLong) } else { Ok(Self(wire.into())) }
    }
}

impl FromStr for Name {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        let mut wire = Vec::new();
        append_text_name(&mut wire, text.as_bytes(), Some(NameRef::ROOT))?;
        Ok(Self(wire.into()))
    }
}

impl TryFrom<String> for Name {
    type Error = NameError;

    fn try_from(text: String) -> Result<Self, NameError> {
        text.parse()
    }
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        name.to_string()
    }
}

impl From<&Domain> for Name {
    fn from(domain: &Domain) -> Self {
        domain.to_name()
    }
}

/// Writes the final dot; the alternate form, `{:#}`, leaves it out.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_name_ref().fmt(f)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.as_name_ref() == other.as_name_ref()
    }
}

impl Eq for Name {}

impl hash::Hash for Name {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.as_name_ref().hash(state);
    }
}

/// The canonical order of [RFC 4034 6.1](https://www.rfc-editor.org/rfc/rfc4034#section-6.1).
impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_name_ref().cmp(&other.as_name_ref())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
