//! Each method has one file, which says where its proof is, what to publish and how to judge it.

mod appspecific;
mod mistakes;
mod txt;
mod verify_txt;

use std::{fmt, str::FromStr};

use domainkit_types::dns::{Answer, RecordType};
use domainkit_types::text::Escaped;

use crate::place::{Place, Site};
use crate::report::Failure;
use crate::web::Page;
use crate::{Challenge, Equivalence, Instruction, Policy, Rule, Token};
pub(crate) use appspecific::Appspecific;

pub(crate) trait Rules: Sync {
    fn name(&self) -> &'static str;
    /// Nearest first.
    fn sites(&self, rules: &Equivalence, challenge: &Challenge) -> Vec<(Site, Rule)>;
    fn instruction(&self, policy: &Policy, challenge: &Challenge, place: &Place) -> Instruction;
}

pub(crate) trait DnsMethod: fmt::Debug + Sync {
    fn record_type(&self) -> RecordType;
    fn judge(&self, token: &Token, answer: &Answer) -> Result<(), Failure>;
}

pub(crate) trait WebMethod: fmt::Debug + Sync {
    fn max_len(&self, policy: &Policy) -> usize;
    fn judge(&self, policy: &Policy, challenge: &Challenge, page: &Page) -> Result<(), Failure>;
}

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
        self.rules().name()
    }

    pub(crate) fn rules(self) -> &'static dyn Rules {
        match self {
            Self::DnsTxt => &txt::Txt,
            Self::Appspecific => &Appspecific,
            Self::VerifyTxt => &verify_txt::VerifyTxt,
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
