//! The `appspecific` method: a file under `/.well-known/appspecific/`. Only its place sets it apart
//! from any other file.

use appspecific_name::FileName;
use domainkit_types::Domain;

use super::file::HttpFile;
use super::{Medium, Rules, WebMethod};
use crate::method::{Found, Instruction, Page, Place, UsualName};
use crate::report::Problem;
use crate::value::http::Accept;
use crate::value::{Expected, FormErrorKind, Policy};

const DIRECTORY: &str = "/.well-known/appspecific/";

pub(super) struct Appspecific;

impl Rules for Appspecific {
    fn medium(&self) -> Medium {
        Medium::Web(&Self)
    }

    fn usual_name(&self) -> Option<UsualName> {
        Some(UsualName::FileName)
    }

    fn has_name_in_url(&self) -> bool {
        true
    }

    fn check_name(&self, name: &str) -> Result<(), FormErrorKind> {
        name.parse::<FileName>().map(drop).map_err(FormErrorKind::FileName)
    }

    /// A provider may use only the names under its own domain (appspecific rule 1.1).
    fn check_owner(&self, name: &str, provider: &Domain) -> Result<(), FormErrorKind> {
        if name.parse::<FileName>().is_ok_and(|name| name.belongs_to(provider)) {
            Ok(())
        } else {
            Err(FormErrorKind::ForeignFileName(provider.clone()))
        }
    }

    fn instruction(&self, place: &Place, expected: &Expected) -> Instruction {
        HttpFile.instruction(place, expected)
    }
}

impl WebMethod for Appspecific {
    fn path(&self, name: &str) -> String {
        [DIRECTORY, name].concat()
    }

    fn accept(&self, policy: &Policy) -> Accept {
        HttpFile.accept(policy)
    }

    fn judge(&self, place: &Place, page: &Page) -> Result<Found, Problem> {
        HttpFile.judge(place, page)
    }
}
