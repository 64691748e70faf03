mod error;
mod pasted;
mod syntax;

use alloc::borrow::Cow;
use alloc::{boxed::Box, format, string::String};
use core::{cmp::Ordering, fmt, str::FromStr};

use crate::dns::{Name, NameRef};
pub use error::{DomainError, DomainErrorKind};
pub(crate) use pasted::host_part;
pub(crate) use syntax::check_any_spelling;

/// A host name, held in lower-case ASCII with no final dot.
///
/// Labels are 1 to 63 letters, digits and inner hyphens, 253 bytes in all
/// ([RFC 1123 2.1](https://www.rfc-editor.org/rfc/rfc1123#section-2.1)). An IP address is a
/// [`Host`](crate::Host), never a `Domain`. Domains sort as DNS does, from the last label.
///
/// | Constructor | Takes |
/// |---|---|
/// | [`FromStr`] | The normal form only, in ASCII or Unicode |
/// | [`normalize`](Self::normalize) | Also capitals and a final dot |
/// | [`from_user_input`](Self::from_user_input) | Also outer spaces and a whole URL |
///
/// ```
/// # use domainkit_types::Domain;
/// let domain: Domain = "www.shop.example".parse()?;
/// assert_eq!(Domain::normalize("WWW.Shop.example.")?, domain);
/// assert!("WWW.Shop.example.".parse::<Domain>().is_err());
/// assert!(domain.is_within(&"shop.example".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
pub struct Domain(Box<str>);

impl Domain {
    /// Reads any spelling of a name: capitals, a final dot, or Unicode that UTS 46 maps.
    ///
    /// Pick it for a name from a file or another program. For what a person has typed, use
    /// [`from_user_input`](Self::from_user_input).
    ///
    /// # Errors
    /// The text is not a host name.
    #[inline]
    pub fn normalize(text: &str) -> Result<Self, DomainError> {
        if syntax::is_plain(text) { Ok(Self(text.into())) } else { Self::respell(text) }
    }

    fn respell(text: &str) -> Result<Self, DomainError> {
        let mut ascii = check_any_spelling(text)?.into_owned();
        ascii.make_ascii_lowercase();
        Ok(Self(ascii.into()))
    }

    /// Reads what people paste into a form. Where a URL would be a mistake, use
    /// [`normalize`](Self::normalize).
    ///
    /// ```
    /// # use domainkit_types::Domain;
    /// assert_eq!(Domain::from_user_input(" HTTPS://Example.org./a ")?.as_str(), "example.org");
    /// # Ok::<(), domainkit_types::DomainError>(())
    /// ```
    ///
    /// # Errors
    /// The error names an e-mail address, a wildcard, a port, an inner space or another fault.
    pub fn from_user_input(text: &str) -> Result<Self, DomainError> {
        Self::normalize(host_part(text)?)
    }

    /// The ASCII form. Store, compare and log this one, and keep `to_unicode` for display.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The Unicode form, for display only: two domains can look alike.
    ///
    /// For everything else, use [`as_str`](Self::as_str).
    #[cfg(feature = "idna")]
    pub fn to_unicode(&self) -> String {
        // A label can decode to text that starts with `xn--` again, and so names something else.
        let unicode = idna::domain_to_unicode(&self.0).0;
        if unicode.parse().as_ref() == Ok(self) { unicode } else { self.as_str().into() }
    }

    /// The labels, from the left.
    pub fn labels(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.0.split('.')
    }

    /// This domain without its first label.
    pub fn parent(&self) -> Option<Self> {
        self.0.split_once('.').map(|(_, parent)| Self(parent.into()))
    }

    /// This domain with `label` in front.
    ///
    /// # Errors
    /// The label is not in normal form, or the result is too long.
    pub fn child(&self, label: &str) -> Result<Self, DomainError> {
        format!("{label}.{self}").parse()
    }

    /// Whether this is `ancestor` or lies below it, by whole labels.
    pub fn is_within(&self, ancestor: &Self) -> bool {
        self.0.strip_suffix(ancestor.as_str()).is_some_and(|it| it.is_empty() || it.ends_with('.'))
    }

    /// The absolute DNS name.
    pub fn to_name(&self) -> Name {
        Name::from_domain(self)
    }
}

impl FromStr for Domain {
    type Err = DomainError;

    fn from_str(text: &str) -> Result<Self, DomainError> {
        syntax::check_normal_form(text).map(|ascii| Self(Cow::into(ascii)))
    }
}

impl TryFrom<&str> for Domain {
    type Error = DomainError;

    fn try_from(text: &str) -> Result<Self, DomainError> {
        text.parse()
    }
}

impl TryFrom<String> for Domain {
    type Error = DomainError;

    fn try_from(text: String) -> Result<Self, DomainError> {
        text.parse()
    }
}

impl TryFrom<NameRef<'_>> for Domain {
    type Error = DomainError;

    fn try_from(name: NameRef<'_>) -> Result<Self, DomainError> {
        // Odd octets print with a backslash, which no domain has.
        Self::normalize(&format!("{name}"))
    }
}

impl From<Domain> for String {
    fn from(domain: Domain) -> Self {
        domain.0.into()
    }
}

impl AsRef<str> for Domain {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl Ord for Domain {
    fn cmp(&self, other: &Self) -> Ordering {
        self.labels().rev().cmp(other.labels().rev())
    }
}

impl PartialOrd for Domain {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
