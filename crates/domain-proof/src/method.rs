//! Each method has one file, which says where its proof is, what to publish, how to judge what is
//! there, and which mistakes are usual. A new method is such a file and a line in the table below.

mod appspecific;
mod body;
mod cname;
pub(crate) mod dns_name;
mod file;
mod instruction;
mod meta;
mod mistakes;
mod page;
mod place;
mod sieve;
mod txt;
mod verify_txt;

use std::panic::RefUnwindSafe;

use domain_equivalence::{Equivalence, Rule};
use domainkit_types::dns::{Answer, RecordType};
use domainkit_types::{Domain, Host};

use crate::report::{Advice, Problem};
use crate::value::http::Accept;
use crate::value::{Expected, FormErrorKind, FormKey, Method, Policy};
pub use instruction::{DnsRecord, Instruction, MetaTag};
pub(crate) use page::Page;
pub(crate) use place::{DnsLocation, IfAlias, Location, Place, Terms, nearest_hosts};
pub(crate) use sieve::{Found, Proof, Values};
pub(crate) use verify_txt::read_listing;

pub(crate) fn rules_of(method: Method) -> &'static dyn Rules {
    match method {
        Method::DnsTxt => &txt::Txt,
        Method::Appspecific => &appspecific::Appspecific,
        Method::VerifyTxt => &verify_txt::VerifyTxt,
        Method::DnsCname => &cname::Cname,
        Method::HtmlMeta => &meta::Meta,
        Method::HttpFile => &file::HttpFile,
    }
}

/// What every method says of itself.
pub(crate) trait Rules: Sync {
    fn medium(&self) -> Medium;

    fn is_available(&self) -> bool {
        true
    }

    /// What a provider file calls the form's name.
    fn name_key(&self) -> FormKey {
        FormKey::Name
    }

    fn usual_name(&self) -> Option<UsualName> {
        None
    }

    fn has_name_in_url(&self) -> bool {
        false
    }

    fn check_name(&self, name: &str) -> Result<(), FormErrorKind>;

    fn check_owner(&self, _name: &str, _provider: &Domain) -> Result<(), FormErrorKind> {
        Ok(())
    }

    fn check_value(&self, _value: &str) -> Result<(), FormErrorKind> {
        Ok(())
    }

    /// What to publish for one of a place's proofs.
    fn instruction(&self, place: &Place, expected: &Expected) -> Instruction;
}

/// Which of a provider's names a form has when it gives none.
#[derive(Clone, Copy)]
pub(crate) enum UsualName {
    TxtLabel,
    FileName,
    Domain,
}

#[derive(Clone, Copy)]
pub(crate) enum Medium {
    Dns(&'static dyn DnsMethod),
    Web(&'static dyn WebMethod),
}

pub(crate) trait DnsMethod: Sync + RefUnwindSafe {
    fn record_type(&self) -> RecordType;

    /// Judges an answer that is not a failure.
    fn judge(&self, place: &Place, answer: &Answer) -> Result<Found, Problem>;

    /// Other types under which the proof is entered by mistake.
    fn mistaken_types(&self) -> &'static [RecordType] {
        &[]
    }

    /// Looks at the records of one such type at the right name.
    fn find_mistake(&self, _place: &Place, _found: RecordType, _answer: &Answer) -> Option<Advice> {
        None
    }
}

pub(crate) trait WebMethod: Sync + RefUnwindSafe {
    /// The hosts that may stand for the claim, nearest first.
    fn hosts(&self, rules: &Equivalence, claim: &Host) -> Vec<(Host, Rule)> {
        let hosts = claim.domain().into_iter().flat_map(|claim| nearest_hosts(rules, claim));
        hosts.map(|(domain, rule): (Domain, Rule)| (domain.into(), rule)).collect()
    }

    fn path(&self, name: &str) -> String;

    fn accept(&self, policy: &Policy) -> Accept;

    fn judge(&self, place: &Place, page: &Page) -> Result<Found, Problem>;
}
