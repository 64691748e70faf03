//! The `html-meta` method: a tag in the head of the home page.

#[cfg(feature = "html")]
mod judge;
#[cfg(feature = "html")]
mod scan;
#[cfg(feature = "html")]
mod sink;

use super::{Medium, Rules, WebMethod};
use crate::method::{Instruction, MetaTag, Page, Probe};
use crate::report::Failure;
use crate::value::http::Wish;
use crate::value::{FormErrorKind, Policy, Proof};

/// The part of a page that is read.
const MAX_LEN: usize = 1 << 20;

pub(super) struct Meta;

impl Rules for Meta {
    fn medium(&self) -> Medium {
        Medium::Web(&Self)
    }

    fn is_available(&self) -> bool {
        cfg!(feature = "html")
    }

    fn check_name(&self, _name: &str) -> Result<(), FormErrorKind> {
        Ok(())
    }

    fn instruction(&self, probe: &Probe, proof: &Proof) -> Instruction {
        let tag = MetaTag::new(proof.name(), proof.value());
        let (url, html) = (probe.address(), tag.to_html());
        let text = format!(
            "Add a tag to your home page, at the start of its head section:\n  \
             URL:  {url}\n  Tag:  {html}"
        );
        Instruction::new(probe, html, text).with_tag(tag)
    }
}

impl WebMethod for Meta {
    fn path(&self, _name: &str) -> String {
        "/".into()
    }

    fn wish(&self, _policy: &Policy) -> Wish {
        Wish::html(MAX_LEN)
    }

    #[cfg(feature = "html")]
    fn judge(&self, probe: &Probe, page: &Page) -> Result<(), Failure> {
        judge::judge(probe, page)
    }

    /// No form of this method can be made in such a build.
    #[cfg(not(feature = "html"))]
    fn judge(&self, _probe: &Probe, _page: &Page) -> Result<(), Failure> {
        Err(crate::report::Problem::Mismatch("this build cannot read HTML").into())
    }
}
