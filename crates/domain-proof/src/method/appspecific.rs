//! The `appspecific` method: a file under `/.well-known/appspecific/`. Only its place sets it apart
//! from any other file.

use super::file::HttpFile;
use super::{Medium, Rules, WebMethod};
use crate::failure::Failure;
use crate::form::Proof;
use crate::place::Probe;
use crate::web::{Page, Wish};
use crate::{FileName, FormErrorKind, Instruction, Policy, Provider};

const DIRECTORY: &str = "/.well-known/appspecific/";

pub(super) struct Appspecific;

impl Rules for Appspecific {
    fn name(&self) -> &'static str {
        "appspecific"
    }

    fn medium(&self) -> Medium {
        Medium::Web(&Self)
    }

    fn usual_name(&self) -> Option<fn(&Provider) -> &str> {
        Some(|provider| provider.file_name().as_str())
    }

    fn has_name_in_url(&self) -> bool {
        true
    }

    fn check_name(&self, name: &str) -> Result<(), FormErrorKind> {
        name.parse::<FileName>().map(drop).map_err(FormErrorKind::FileName)
    }

    /// Rule 1.1.
    fn check_owner(&self, name: &str, provider: &Provider) -> Result<(), FormErrorKind> {
        if name.parse::<FileName>().is_ok_and(|name| name.belongs_to(provider.domain())) {
            Ok(())
        } else {
            Err(FormErrorKind::ForeignFileName(provider.domain().clone()))
        }
    }

    fn instruction(&self, probe: &Probe, proof: &Proof) -> Instruction {
        HttpFile.instruction(probe, proof)
    }
}

impl WebMethod for Appspecific {
    fn path(&self, name: &str) -> String {
        [DIRECTORY, name].concat()
    }

    fn wish(&self, policy: &Policy) -> Wish {
        HttpFile.wish(policy)
    }

    fn judge(&self, probe: &Probe, page: &Page) -> Result<(), Failure> {
        HttpFile.judge(probe, page)
    }
}
