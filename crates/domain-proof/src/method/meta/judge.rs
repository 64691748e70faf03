use std::ops::ControlFlow;

use domain_equivalence::Rule;

use super::super::mistakes::{has_other_token, holds, near_miss, visible};
use super::super::sieve::Sieve;
use super::scan::{self, End, Seen};
use super::{encoding, refresh, xhtml};
use crate::method::{Found, Page, Place};
use crate::report::{Advice, Cause, Problem};
use crate::value::{Expected, Token};

const HTML: &str = "text/html";
const XHTML: &str = "application/xhtml+xml";
/// Enough of a warning for the customer to know it again.
const EXCERPT_LEN: usize = 80;
/// A page that only forwards is short, and may have its refresh anywhere.
const MAX_FORWARDER_LEN: usize = 8192;

/// What a page has shown so far.
struct Search<'a> {
    place: &'a Place,
    page: &'a Page,
    html: &'a [u8],
    /// Known once the head has ended.
    body: Option<Body>,
    sieve: Sieve,
    advice: Option<Advice>,
    has_other_token: bool,
    forwarding: Option<Advice>,
}

/// How the body began.
struct Body {
    element: String,
    /// Its text up to the page's own doctype or head.
    text: String,
    /// Whether the page's own doctype or head came only afterwards.
    is_before_page: bool,
}

pub(super) fn judge(place: &Place, page: &Page) -> Result<Found, Problem> {
    if let Some(advice) = page.advice_on_type(&[HTML, XHTML]) {
        let cause = Cause::WrongContentType("the home page is not served as HTML");
        let has_token = holds(page.start_of_body(), place.token());
        return Err(Problem::new(cause).with_advice([advice]).showing_token(has_token));
    }
    let is_xml = page.is_read_as(XHTML);
    let declared = if is_xml { xhtml::declared_encoding } else { encoding::declared_in_html };
    let html = encoding::decode(place, page, declared)?;
    let mut search = Search {
        place,
        page,
        html: &html,
        body: None,
        sieve: Sieve::new(place),
        advice: None,
        has_other_token: false,
        forwarding: page.refresh().and_then(|value| refresh::advice(page.target(), value)),
    };
    let take = |seen| search.take(seen);
    let end = if is_xml { xhtml::scan(&html, take) } else { scan::scan(&html, take) };
    // While the head is still open, the tag or a rival of it may yet come.
    let unread = match end {
        _ if search.body.is_some() || search.sieve.is_decided() => None,
        End::TooComplex => Some(Cause::TooComplex),
        End::Finished => (!page.is_whole()).then_some(Cause::TooLarge(super::MAX_LEN)),
    };
    if let Some(cause) = unread {
        return Err(Problem::new(cause).with_advice([Advice::LongHead]));
    }
    search.sieve.finish().unwrap_or_else(|| {
        let cause = Cause::Mismatch("the head of the home page does not have the tag");
        Err(Problem::new(cause).with_advice(search.into_advice()))
    })
}

impl Search<'_> {
    fn take(&mut self, seen: Seen) -> ControlFlow<()> {
        match (seen, &mut self.body) {
            (Seen::Meta { name, content, is_in_head }, _) => {
                return self.take_tag(&name, &content, is_in_head);
            }
            (Seen::EndOfHead { element }, body) => {
                *body = Some(Body::new(element));
                // The verdict is known. The body matters only if it can give a hint.
                let may_tell =
                    self.html.len() <= MAX_FORWARDER_LEN || holds(self.html, self.place.token());
                if self.advice.is_some() || !may_tell {
                    return ControlFlow::Break(());
                }
            }
            (Seen::TextBeforePage(text), Some(body)) => body.text.push_str(&text),
            (Seen::LateStartOfPage, Some(body)) => body.is_before_page = true,
            (Seen::LateBody, Some(body)) if body.is_before_page => {
                *body = Body::new("body".into());
            }
            (Seen::Refresh(value), _) if self.forwarding.is_none() => {
                self.forwarding = refresh::advice(self.page.target(), &value);
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn take_tag(&mut self, name: &str, content: &str, is_in_head: bool) -> ControlFlow<()> {
        let content = content.as_bytes();
        let is_named = |expected: &&Expected| expected.name().eq_ignore_ascii_case(name);
        let named = self.place.expectations().iter().filter(is_named);
        if is_in_head {
            self.sieve.offer(named.clone().map(|expected| (expected, content)));
        }
        if self.sieve.is_decided() {
            return ControlFlow::Break(());
        }
        for expected in named {
            if !is_in_head && expected.has_value(content) {
                self.advice = self.body.as_ref().map(|body| body.advice(self.place));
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
        let token = self.place.token();
        if self.advice.is_some() {
            self.advice
        } else if holds(self.html, token) {
            Some(Advice::NotATag)
        } else if holds(self.page.start_of_body(), token) {
            Some(Advice::MisnamedEncoding)
        } else if self.has_other_token {
            Some(Advice::OtherToken)
        } else {
            // Another host's home page may well forward to the claim's.
            self.forwarding.filter(|_| self.place.rule() == Rule::SameHost)
        }
    }
}

impl Body {
    fn new(element: String) -> Self {
        Self { element, text: String::new(), is_before_page: false }
    }

    fn advice(&self, place: &Place) -> Advice {
        let element = self.element.clone();
        match (self.is_before_page, element.as_str()) {
            (false, "body") => Advice::TagInBody,
            (false, "text") => Advice::TextAboveTag,
            (false, _) => Advice::ElementAboveTag { element },
            _ if !visible(&self.text).is_empty() => {
                Advice::TextBeforePage { element, before: self.excerpt(place.token()) }
            }
            (true, "text") => Advice::MarkBeforePage { element },
            (true, _) => Advice::ElementBeforePage { element },
        }
    }

    /// The screen would percent-encode a word that is not ASCII, so those are left out.
    fn excerpt(&self, token: &Token) -> String {
        // The token is struck before the cut, which could otherwise leave most of it.
        let text = token.redact(&self.text);
        let words = text.split_whitespace().take(EXCERPT_LEN);
        let mut words: Vec<_> =
            words.map(|word| if word.is_ascii() { word } else { "..." }).collect();
        words.dedup();
        words.join(" ").chars().take(EXCERPT_LEN).collect()
    }
}
