//! The `html-meta` method: a tag in the head of the home page.

#[cfg(feature = "html")]
mod encoding;
#[cfg(feature = "html")]
mod judge;
#[cfg(feature = "html")]
mod refresh;
#[cfg(feature = "html")]
mod scan;
#[cfg(feature = "html")]
mod sink;
#[cfg(feature = "html")]
mod xhtml;

use super::{Medium, Rules, WebMethod};
use crate::method::{Found, Instruction, MetaTag, Page, Place};
use crate::report::Problem;
use crate::value::http::Accept;
use crate::value::{Expected, FormErrorKind, Policy};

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

    fn instruction(&self, place: &Place, expected: &Expected) -> Instruction {
        let tag = MetaTag::new(expected.name(), expected.value());
        let (url, html) = (place.full_location(), tag.to_html());
        let text = format!(
            "Add a tag to your home page, at the start of its head section:\n  \
             URL:  {url}\n  Tag:  {html}"
        );
        Instruction::new(place, html, text).with_tag(tag)
    }
}

impl WebMethod for Meta {
    fn path(&self, _name: &str) -> String {
        "/".into()
    }

    fn accept(&self, _policy: &Policy) -> Accept {
        Accept::html(MAX_LEN)
    }

    #[cfg(feature = "html")]
    fn judge(&self, place: &Place, page: &Page) -> Result<Found, Problem> {
        judge::judge(place, page)
    }

    /// No form of this method can be made in such a build.
    #[cfg(not(feature = "html"))]
    fn judge(&self, _place: &Place, _page: &Page) -> Result<Found, Problem> {
        Err(crate::report::Cause::Mismatch("this build cannot read HTML").into())
    }
}
