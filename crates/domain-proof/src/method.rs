//! Each method has one file, which says where its proof is, what to publish, how to judge what is
//! there, and which mistakes are usual. A new method is such a file and a line in the table below.

mod appspecific;
mod cname;
pub(crate) mod dns_name;
mod file;
mod meta;
mod mistakes;
mod txt;
mod verify_txt;

use std::panic::RefUnwindSafe;
use std::{fmt, str::FromStr};

use domainkit_types::dns::{Answer, RecordType};
use domainkit_types::{Domain, Host, text::Escaped};

use crate::failure::Failure;
use crate::form::Proof;
use crate::hint::Advice;
use crate::place::{self, Probe};
use crate::web::{Page, Wish};
use crate::{Equivalence, FormErrorKind, FormKey, Instruction, Policy, Provider, Rule};
pub(crate) use verify_txt::read_listing;

macro_rules! methods {
    ($($(#[$doc:meta])* $variant:ident => $rules:path,)*) => {
        /// A way to publish a proof. As text: `dns-txt`, `appspecific`, `verify-txt`, `dns-cname`,
        /// `html-meta`, `http-file`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$doc])* $variant,)*
        }

        impl Method {
            /// Every method. A provider has forms for the first three unless it lists its own.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn rules(self) -> &'static dyn Rules {
                match self {
                    $(Self::$variant => &$rules,)*
                }
            }
        }
    };
}

// Stored forms hold a method's position, so a new one goes last.
methods! {
    /// A TXT record, usually at `_PROVIDER-challenge.DOMAIN`.
    DnsTxt => txt::Txt,
    /// A file under `/.well-known/appspecific/`.
    Appspecific => appspecific::Appspecific,
    /// A line in `/verify.txt`.
    VerifyTxt => verify_txt::VerifyTxt,
    /// A CNAME record.
    DnsCname => cname::Cname,
    /// A `meta` tag in the head of the home page.
    HtmlMeta => meta::Meta,
    /// A file at a path of the provider's choice.
    HttpFile => file::HttpFile,
}

/// What every method says of itself.
pub(crate) trait Rules: Sync {
    fn name(&self) -> &'static str;

    fn medium(&self) -> Medium;

    fn is_available(&self) -> bool {
        true
    }

    /// What a provider file calls the form's name.
    fn name_key(&self) -> FormKey {
        FormKey::Name
    }

    fn usual_name(&self) -> Option<fn(&Provider) -> &str> {
        None
    }

    fn has_name_in_url(&self) -> bool {
        false
    }

    fn check_name(&self, name: &str) -> Result<(), FormErrorKind>;

    fn check_owner(&self, _name: &str, _provider: &Provider) -> Result<(), FormErrorKind> {
        Ok(())
    }

    fn check_value(&self, _value: &str) -> Result<(), FormErrorKind> {
        Ok(())
    }

    /// What to publish for one of a place's proofs.
    fn instruction(&self, probe: &Probe, proof: &Proof) -> Instruction;
}

#[derive(Clone, Copy)]
pub(crate) enum Medium {
    Dns(&'static dyn DnsMethod),
    Web(&'static dyn WebMethod),
}

pub(crate) trait DnsMethod: Sync + RefUnwindSafe {
    fn record_type(&self) -> RecordType;

    /// Judges an answer that is not a failure.
    fn judge(&self, probe: &Probe, answer: &Answer) -> Result<(), Failure>;

    /// Other types under which the proof is entered by mistake.
    fn mistaken_types(&self) -> &'static [RecordType] {
        &[]
    }

    /// Looks at the records of one such type at the right name.
    fn find_mistake(&self, _probe: &Probe, _found: RecordType, _answer: &Answer) -> Option<Advice> {
        None
    }
}

pub(crate) trait WebMethod: Sync + RefUnwindSafe {
    /// The hosts that may stand for the claim, nearest first.
    fn hosts(&self, rules: &Equivalence, claim: &Host) -> Vec<(Host, Rule)> {
        let hosts = claim.domain().into_iter().flat_map(|claim| place::hosts(rules, claim));
        hosts.map(|(domain, rule): (Domain, Rule)| (domain.into(), rule)).collect()
    }

    fn path(&self, name: &str) -> String;

    fn wish(&self, policy: &Policy) -> Wish;

    fn judge(&self, probe: &Probe, page: &Page) -> Result<(), Failure>;
}

/// Text that names no [`Method`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {names}, found \"{}\"", Escaped::excerpt(.0), names = all_names())]
pub struct UnknownMethod(String);

fn all_names() -> String {
    Method::ALL.iter().map(|method| method.as_str()).collect::<Vec<_>>().join(", ")
}

impl Method {
    /// The method's name.
    pub fn as_str(self) -> &'static str {
        self.rules().name()
    }

    /// Whether its proof is in DNS, so that a check of it makes no HTTP request.
    pub fn is_dns(self) -> bool {
        matches!(self.rules().medium(), Medium::Dns(_))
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
