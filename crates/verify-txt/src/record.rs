use alloc::borrow::Cow;
use core::fmt;

use crate::{DomainError, Host};

/// One line's claim: this domain has this account with this provider.
///
/// Records are equal when the domains name the same host and the rest is the same byte for byte.
/// `Display` gives the line without its ending; `Debug` leaves out the value, which may be a token.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Record<'a> {
    domain: Cow<'a, str>,
    provider: Cow<'a, str>,
    value: Option<Cow<'a, str>>,
}

/// A field of a [`Record`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The second field.
    Provider,
    /// The optional third field.
    Value,
}

/// Why a line or some fields are not a [`Record`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// The line is not UTF-8.
    #[error("the line is not valid UTF-8")]
    NotUtf8,
    /// The line has one field.
    #[error("expected DOMAIN PROVIDER [VALUE], found one field")]
    TooFewFields,
    /// The line has a fourth field.
    #[error(
        "expected DOMAIN PROVIDER [VALUE], found a fourth field (a comment needs its own line)"
    )]
    TooManyFields,
    /// The first field is neither a domain nor an IP address.
    #[error(transparent)]
    Domain(#[from] DomainError),
    /// A field is empty.
    #[error("the {0} is empty")]
    Empty(Field),
    /// A field has whitespace or a control character.
    #[error("the {0} must not have whitespace or controls, found {1:?}")]
    Character(Field, char),
}

impl<'a> Record<'a> {
    /// Checks the fields, so that the record reads back as it is written.
    ///
    /// # Errors
    /// `domain` is not a host, or another field is empty or has whitespace or controls.
    pub fn new(
        domain: &'a str,
        provider: &'a str,
        value: Option<&'a str>,
    ) -> Result<Self, RecordError> {
        Host::validate(domain)?;
        check(Field::Provider, provider)?;
        value.map_or(Ok(()), |value| check(Field::Value, value))?;
        // IDNA ignores this mark, and a reader drops it from the start of a line.
        let domain = domain.trim_start_matches('\u{feff}').into();
        Ok(Self { domain, provider: provider.into(), value: value.map(Cow::from) })
    }

    /// The domain or IP address, as it is written. To compare it, use [`host`](Self::host).
    pub fn domain(&self) -> &str {
        &self.domain
    }

    /// The domain or IP address, in normal form. To quote the file, use [`domain`](Self::domain).
    #[expect(clippy::expect_used, reason = "the constructor made the same check")]
    pub fn host(&self) -> Host {
        Host::normalize(&self.domain).expect("a valid host")
    }

    /// The service provider.
    pub fn provider(&self) -> &str {
        &self.provider
    }

    /// The value that the provider assigned.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }

    /// A record that borrows nothing.
    pub fn into_owned(self) -> Record<'static> {
        let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        Record {
            domain: own(self.domain),
            provider: own(self.provider),
            value: self.value.map(own),
        }
    }
}

fn check(field: Field, text: &str) -> Result<(), RecordError> {
    match text.chars().find(|c| c.is_whitespace() || c.is_control()) {
        Some(odd) => Err(RecordError::Character(field, odd)),
        None if text.is_empty() => Err(RecordError::Empty(field)),
        None => Ok(()),
    }
}

impl PartialEq for Record<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.provider == other.provider && self.value == other.value && self.host() == other.host()
    }
}

impl Eq for Record<'_> {}

impl core::hash::Hash for Record<'_> {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        (self.host(), &self.provider, &self.value).hash(state);
    }
}

impl fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.domain, self.provider)?;
        self.value.iter().try_for_each(|value| write!(f, " {value}"))
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("domain", &self.domain)
            .field("provider", &self.provider)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Provider => "provider",
            Self::Value => "value",
        })
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Record<'_> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use alloc::string::String;

        #[derive(serde::Deserialize)]
        #[serde(rename = "Record")]
        struct Fields {
            domain: String,
            provider: String,
            value: Option<String>,
        }
        let Fields { domain, provider, value } = Fields::deserialize(deserializer)?;
        let record = Record::new(&domain, &provider, value.as_deref());
        record.map(Record::into_owned).map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Record<'a> {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let (host, provider, value): (Host, &str, Option<&str>) = u.arbitrary()?;
        let provider = check(Field::Provider, provider).map_or("provider", |()| provider);
        let value = value.filter(|value| check(Field::Value, value).is_ok()).map(Cow::from);
        Ok(Self { domain: Cow::Owned(host.into()), provider: provider.into(), value })
    }
}
