use std::{fmt, str::FromStr};

use domainkit_types::text::Escaped;

/// A way to publish a proof. As text: `dns-txt`, `appspecific`, `verify-txt`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Method {
    /// A TXT record at `_PROVIDER-challenge.DOMAIN`.
    DnsTxt,
    /// A file under `/.well-known/appspecific/`.
    Appspecific,
    /// A line in `/verify.txt`.
    VerifyTxt,
}

/// Text that names no [`Method`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected dns-txt, appspecific or verify-txt, found \"{}\"", Escaped::excerpt(.0))]
pub struct UnknownMethod(String);

impl Method {
    /// Every method. DNS is first, so that a caller who checks one place at a time is not held up
    /// by a web server.
    pub const ALL: &[Self] = &[Self::DnsTxt, Self::Appspecific, Self::VerifyTxt];

    /// The method's name.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::DnsTxt => "dns-txt",
            Self::Appspecific => "appspecific",
            Self::VerifyTxt => "verify-txt",
        }
    }
}

impl FromStr for Method {
    type Err = UnknownMethod;

    fn from_str(text: &str) -> Result<Self, UnknownMethod> {
        let found = Self::ALL.iter().find(|method| method.as_str().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| UnknownMethod(text.into()))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
