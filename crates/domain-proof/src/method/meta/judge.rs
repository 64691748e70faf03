use std::ops::ControlFlow;

use super::super::file;
use super::super::mistakes::{has_other_token, holds, near_miss};
use super::scan::{self, End, Seen};
use crate::method::{Page, Probe};
use crate::report::{Advice, Difference, Failure, Problem};
use crate::value::Proof;

const HTML_TYPES: [&str; 2] = ["text/html", "application/xhtml+xml"];

/// What a page has shown so far.
struct Search<'a> {
    probe: &'a Probe,
    html: &'a [u8],
    /// What ended the head, once something has.
    head_ender: Option<String>,
    is_proven: bool,
    advice: Option<Advice>,
    has_other_token: bool,
}

pub(super) fn judge(probe: &Probe, page: &Page) -> Result<(), Failure> {
    if let Some(found) = page.other_type_than(&HTML_TYPES) {
        let has_token = holds(page.start_of_body(), probe.token());
        let advice = Advice::content_type(found, HTML_TYPES[0]).showing_token(has_token);
        let problem = Problem::WrongContentType("the home page is not served as HTML");
        return Err(Failure::new(problem).with_advice([advice]));
    }
    let html = file::decode(probe, page.start_of_body())?;
    let mut search = Search {
        probe,
        html: &html,
        head_ender: None,
        is_proven: false,
        advice: None,
        has_other_token: false,
    };
    let end = scan::scan(&html, |seen| search.take(seen));
    if search.is_proven {
        return Ok(());
    }
    // While the head is still open, the tag may yet come.
    match (&search.head_ender, end) {
        (None, End::TooComplex) => {
            Err(Failure::new(Problem::TooComplex).with_advice([Advice::long_head()]))
        }
        (None, _) if !page.is_whole() => {
            Err(Failure::new(Problem::TooLarge(super::MAX_LEN)).with_advice([Advice::long_head()]))
        }
        _ => {
            let problem = Problem::Mismatch("the head of the home page does not have the tag");
            Err(Failure::new(problem).with_advice(search.into_advice()))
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
                let may_tell = self.advice.is_none() && holds(self.html, self.probe.token());
                if may_tell { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            }
        }
    }

    fn take_tag(&mut self, name: &str, content: &str, is_in_head: bool) -> ControlFlow<()> {
        let content = content.as_bytes();
        let is_named = |proof: &&Proof| proof.name().eq_ignore_ascii_case(name);
        for proof in self.probe.proofs().iter().filter(is_named) {
            if proof.has_value(content) {
                self.is_proven = is_in_head;
                self.advice = self.head_ender.as_deref().map(Advice::outside_head);
                return ControlFlow::Break(());
            }
            let proofs = std::slice::from_ref(proof);
            self.advice =
                self.advice.take().or_else(|| near_miss(self.probe.token(), proofs, [content]));
            self.has_other_token |= is_in_head && has_other_token(proofs, content);
        }
        ControlFlow::Continue(())
    }

    fn into_advice(self) -> Option<Advice> {
        let is_inert = || holds(self.html, self.probe.token());
        self.advice
            .or_else(|| is_inert().then(|| Advice::inexact_value(Difference::NotATag)))
            .or_else(|| self.has_other_token.then(Advice::other_token))
    }
}
