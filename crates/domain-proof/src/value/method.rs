use std::{fmt, str::FromStr};

use domainkit_types::text::Escaped;

/// A way to publish a proof. As text: `dns-txt`, `appspecific`, `verify-txt`, `dns-cname`,
/// `html-meta`, `http-file`.
///
/// ```
/// # use domain_proof::Method;
/// let method: Method = "dns-cname".parse()?;
/// assert_eq!(method, Method::DnsCname);
/// assert!(method.is_dns());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
// Stored forms hold a method's position, so a new one goes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Method {
    /// A TXT record, usually at `_PROVIDER-challenge.DOMAIN`.
    DnsTxt,
    /// A file under `/.well-known/appspecific/`.
    Appspecific,
    /// A line in `/verify.txt`.
    VerifyTxt,
    /// A CNAME record.
    DnsCname,
    /// A `meta` tag in the head of the home page.
    HtmlMeta,
    /// A file at a path of the provider's choice.
    HttpFile,
}

/// Text that names no [`Method`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {names}, found \"{}\"", Escaped::excerpt(.0), names = all_names())]
pub struct UnknownMethod(String);

fn all_names() -> String {
    Method::ALL.iter().map(|method| method.as_str()).collect::<Vec<_>>().join(", ")
}

impl Method {
    /// Every method. A provider has forms for the first three unless it lists its own.
    pub const ALL: &[Self] = &[
        Self::DnsTxt,
        Self::Appspecific,
        Self::VerifyTxt,
        Self::DnsCname,
        Self::HtmlMeta,
        Self::HttpFile,
    ];

    /// Those of a provider that lists no forms of its own.
    pub(crate) const USUAL: [Self; 3] = [Self::DnsTxt, Self::Appspecific, Self::VerifyTxt];

    /// The method's name.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::DnsTxt => "dns-txt",
            Self::Appspecific => "appspecific",
            Self::VerifyTxt => "verify-txt",
            Self::DnsCname => "dns-cname",
            Self::HtmlMeta => "html-meta",
            Self::HttpFile => "http-file",
        }
    }

    /// Whether its proof is in DNS, so that a check of it makes no HTTP request.
    pub fn is_dns(self) -> bool {
        matches!(self, Self::DnsTxt | Self::DnsCname)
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
