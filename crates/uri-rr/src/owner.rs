use alloc::{format, string::String};
use core::fmt;

use domainkit_types::dns::{Name, NameError};
use domainkit_types::{Domain, text::Escaped};

/// The name at which a service's URI records stand
/// ([RFC 7553 4.1](https://www.rfc-editor.org/rfc/rfc7553#section-4.1)).
///
/// A tag may be given with or without its underscore. For a ready name, use `From<Name>`.
///
/// ```
/// # use uri_rr::Owner;
/// let domain = "example.com".parse()?;
/// assert_eq!(Owner::service(&domain, "ftp", "tcp")?.to_string(), "_ftp._tcp.example.com.");
/// assert_eq!(Owner::enumservice(&domain, "A:B:C")?.to_string(), "_C._B._A.example.com.");
/// assert_eq!(Owner::label(&domain, "kerberos")?.to_string(), "_kerberos.example.com.");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Owner(Name);

/// Why an [`Owner`] cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OwnerError {
    /// A tag is empty or has other characters.
    #[error("expected a tag of letters, digits and hyphens, found \"{}\"", Escaped::excerpt(.0))]
    Tag(String),
    /// The name would be too long.
    #[error(transparent)]
    Name(#[from] NameError),
}

impl Owner {
    /// `_service._protocol.domain`.
    ///
    /// # Errors
    /// A tag is bad, or the name is too long.
    pub fn service(domain: &Domain, service: &str, protocol: &str) -> Result<Self, OwnerError> {
        Self::under(domain, [protocol, service])
    }

    /// An Enumservice such as `type:subtype`, reversed: `_subtype._type.domain`.
    ///
    /// # Errors
    /// A tag is bad, or the name is too long.
    pub fn enumservice(domain: &Domain, enumservice: &str) -> Result<Self, OwnerError> {
        Self::under(domain, enumservice.split(':'))
    }

    /// One label, as in `_kerberos.domain` and `_did.domain`.
    ///
    /// # Errors
    /// The tag is bad, or the name is too long.
    pub fn label(domain: &Domain, service: &str) -> Result<Self, OwnerError> {
        Self::under(domain, [service])
    }

    fn under<'a>(
        domain: &Domain,
        tags: impl IntoIterator<Item = &'a str>,
    ) -> Result<Self, OwnerError> {
        tags.into_iter().try_fold(Self(domain.to_name()), |Self(parent), tag| {
            let bare = tag.strip_prefix('_').unwrap_or(tag);
            if bare.is_empty() || !bare.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'-') {
                return Err(OwnerError::Tag(tag.into()));
            }
            Ok(Self(parent.child(format!("_{bare}"))?))
        })
    }

    /// The name.
    pub fn name(&self) -> &Name {
        &self.0
    }
}

impl From<Name> for Owner {
    fn from(name: Name) -> Self {
        Self(name)
    }
}

impl fmt::Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
