use std::ops::ControlFlow;

use super::super::file;
use super::super::mistakes::{has_other_token, holds, near_miss};
use super::scan::{self, End, Seen};
use super::xhtml;
use crate::method::{Page, Place, Proof};
use crate::report::{Advice, Cause, Difference, Problem};
use crate::value::Expected;

const HTML: &str = "text/html";
const XHTML: &str = "application/xhtml+xml";

/// What a page has shown so far.
struct Search<'a> {
    place: &'a Place,
    html: &'a [u8],
    /// What ended the head, once something has.
    head_ender: Option<String>,
    is_proven: bool,
    advice: Option<Advice>,
    has_other_token: bool,
}

pub(super) fn judge(place: &Place, page: &Page) -> Result<Proof, Problem> {
    if let Some(found) = page.other_type_than(&[HTML, XHTML]) {
        let has_token = holds(page.start_of_body(), place.token());
        let advice = Advice::content_type(found, HTML).showing_token(has_token);
        let cause = Cause::WrongContentType("the home page is not served as HTML");
        return Err(Problem::new(cause).with_advice([advice]));
    }
    let html = file::decode(place, page.start_of_body())?;
    let mut search = Search {
        place,
        html: &html,
        head_ender: None,
        is_proven: false,
        advice: None,
        has_other_token: false,
    };
    let take = |seen| search.take(seen);
    let end =
        if page.is_read_as(XHTML) { xhtml::scan(page, take) } else { scan::scan(&html, take) };
    if search.is_proven {
        return Ok(Proof(()));
    }
    // While the head is still open, the tag may yet come.
    match (&search.head_ender, end) {
        (None, End::TooComplex) => {
            Err(Problem::new(Cause::TooComplex).with_advice([Advice::long_head()]))
        }
        (None, _) if !page.is_whole() => {
            Err(Problem::new(Cause::TooLarge(super::MAX_LEN)).with_advice([Advice::long_head()]))
        }
        _ => {
            let cause = Cause::Mismatch("the head of the home page does not have the tag");
            Err(Problem::new(cause).with_advice(search.into_advice()))
        }
    }
}

impl Search<'_> {
    fn take(&mut self, seen: Seen) -> ControlFlow<()> {
        match seen {
            Seen::Meta { name, content, is_in_head } => self.take_tag(&name, &content, is_in_head),
            Seen::EndOfHead { element } => {
                self.head_ender = Some(element);
                // The verdict is known. The body matters only if it can give a hint.
                let may_tell = self.advice.is_none() && holds(self.html, self.place.token());
                if may_tell { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            }
        }
    }

    fn take_tag(&mut self, name: &str, content: &str, is_in_head: bool) -> ControlFlow<()> {
        let content = content.as_bytes();
        let is_named = |expected: &&Expected| expected.name().eq_ignore_ascii_case(name);
        for expected in self.place.expectations().iter().filter(is_named) {
            if expected.has_value(content) {
                self.is_proven = is_in_head;
                self.advice = self.head_ender.as_deref().map(Advice::outside_head);
                return ControlFlow::Break(());
            }
            let expectations = std::slice::from_ref(expected);
            self.advice = self
                .advice
                .take()
                .or_else(|| near_miss(self.place.token(), expectations, [content]));
            self.has_other_token |= is_in_head && has_other_token(expectations, content);
        }
        ControlFlow::Continue(())
    }

    fn into_advice(self) -> Option<Advice> {
        let is_inert = || holds(self.html, self.place.token());
        self.advice
            .or_else(|| is_inert().then(|| Advice::inexact_value(Difference::NotATag)))
            .or_else(|| self.has_other_token.then(Advice::other_token))
    }
}
