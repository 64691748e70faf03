use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::{fmt, str::FromStr};

use crate::{Domain, FileNameError};

const DIRECTORY: &str = "/.well-known/appspecific/";
const MAX_LEN: usize = 255;
const MAX_PART_LEN: usize = 63;

/// A valid file name: a reversed domain, then any extra parts, then usually an extension.
///
/// Parsing checks the form. Whether the first part is a top-level domain changes with time, so
/// [`check_tld`](Self::check_tld) asks the caller.
///
/// Build your own name with [`new`](Self::new), and parse one that you are given.
///
/// ```
/// # use appspecific_name::FileName;
/// let name = FileName::new(&"widgets.example".parse()?, &["key"], "pem")?;
/// assert_eq!(name, "example.widgets.key.pem".parse()?);
/// assert_eq!(name.path(), "/.well-known/appspecific/example.widgets.key.pem");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
pub struct FileName(Box<str>);

impl FileName {
    /// Builds a name from the application's domain, extra parts (rule 1.5) and an extension.
    ///
    /// # Errors
    /// The domain has one label, or a part breaks rule 1.2 or 1.3.
    pub fn new(
        application: &Domain,
        extra_parts: &[&str],
        extension: &str,
    ) -> Result<Self, FileNameError> {
        let mut parts: Vec<_> = application.labels().rev().collect();
        if parts.len() < 2 {
            return Err(FileNameError::NoDomain);
        }
        parts.extend(extra_parts);
        parts.push(extension);
        parts.join(".").parse()
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The parts between the dots.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.0.split('.')
    }

    /// The absolute path on a web server.
    pub fn path(&self) -> String {
        format!("{DIRECTORY}{self}")
    }

    /// The HTTPS URL on a client's domain.
    pub fn url(&self, client: &Domain) -> String {
        format!("https://{client}{DIRECTORY}{self}")
    }

    /// Whether the name starts with `application` reversed, by whole labels.
    pub fn belongs_to(&self, application: &Domain) -> bool {
        let mut parts = self.parts();
        application.labels().rev().all(|label| parts.next() == Some(label))
    }

    /// Checks rule 1.4 with the caller's knowledge of top-level domains.
    ///
    /// # Errors
    /// `is_tld` does not know the first part.
    pub fn check_tld(&self, is_tld: impl FnOnce(&str) -> bool) -> Result<(), FileNameError> {
        let first = self.parts().next().unwrap_or_default();
        if is_tld(first) { Ok(()) } else { Err(FileNameError::UnknownTld(first.into())) }
    }
}

impl FromStr for FileName {
    type Err = FileNameError;

    fn from_str(text: &str) -> Result<Self, FileNameError> {
        if text.len() > MAX_LEN {
            return Err(FileNameError::TooLong);
        }
        match text.chars().find(|c| !matches!(c, 'a'..='z' | '0'..='9' | '-' | '.')) {
            Some(odd) if odd.is_ascii() => return Err(FileNameError::Character(odd)),
            Some(odd) => return Err(FileNameError::NotPunycode(odd)),
            None => {}
        }
        for (part, number) in text.split('.').zip(1..) {
            if !(1..=MAX_PART_LEN).contains(&part.len()) || part.trim_matches('-') != part {
                return Err(FileNameError::Part(number));
            } else if part.starts_with("xn--") && part.parse::<Domain>().is_err() {
                return Err(FileNameError::BadPunycode(number));
            }
        }
        if text.contains('.') { Ok(Self(text.into())) } else { Err(FileNameError::NoDomain) }
    }
}

impl TryFrom<String> for FileName {
    type Error = FileNameError;

    fn try_from(text: String) -> Result<Self, FileNameError> {
        text.parse()
    }
}

impl From<FileName> for String {
    fn from(name: FileName) -> Self {
        name.0.into()
    }
}

impl AsRef<str> for FileName {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for FileName {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let name = Self::new(&u.arbitrary()?, &[], u.choose(&["txt", "json", "3p.pem"])?);
        name.or_else(|_| "corp.application.txt".parse())
            .map_err(|_| arbitrary::Error::IncorrectFormat)
    }
}
