//! The content of a 200 response.

use std::borrow::Cow;

use domainkit_types::text::{self, Escaped};

use super::body;
use crate::report::{Advice, Cause, Problem, Remote};
use crate::value::http::{Accept, Response, Target, header};

/// The marks of a whole page, then tags that give a fragment away without being closed.
const PAGE_TAGS: &[&str] = &["!doctype html", "html"];
const OPEN_TAGS: &[&str] = &[
    "head", "body", "script", "meta", "link", "div", "p", "pre", "br", "hr", "li", "img", "input",
];

pub(crate) struct Page {
    target: Target,
    /// Each `Content-Type`, in lower case and without parameters.
    media_types: Vec<Vec<u8>>,
    #[cfg(feature = "html")]
    charset: Option<Vec<u8>>,
    #[cfg(feature = "html")]
    refresh: Option<String>,
    /// Decoded, and cut at the limit.
    body: Vec<u8>,
    max_len: usize,
    is_whole: bool,
}

impl Page {
    pub(crate) fn new(target: Target, response: Response, accept: Accept) -> Result<Self, Problem> {
        let media_types = header::members(&response, "content-type");
        #[cfg(feature = "html")]
        let charset = header::charset(&response);
        #[cfg(feature = "html")]
        let refresh =
            response.header("refresh").next().map(String::from_utf8_lossy).map(Into::into);
        let was_read_whole = response.body().len() < accept.read_limit();
        let mut body = body::decode(response, was_read_whole, accept.max_len).map_err(|cause| {
            Problem::new(cause).with_advice([Advice::BadResponse { url: target.clone() }])
        })?;
        let is_whole = was_read_whole && body.len() <= accept.max_len;
        body.truncate(accept.max_len);
        Ok(Self {
            target,
            media_types,
            #[cfg(feature = "html")]
            charset,
            #[cfg(feature = "html")]
            refresh,
            body,
            max_len: accept.max_len,
            is_whole,
        })
    }

    pub(crate) fn target(&self) -> &Target {
        &self.target
    }

    pub(crate) fn media_type(&self) -> Option<String> {
        self.media_types.first().map(|media_type| Escaped::excerpt(media_type).to_string())
    }

    /// Gives `None` if it has a content type, and no other than these. The first is the usual one.
    pub(crate) fn advice_on_type(&self, allowed: &[&'static str]) -> Option<Advice> {
        let wanted = allowed.first()?;
        let is_other = |found: &&Vec<u8>| allowed.iter().all(|listed| listed.as_bytes() != *found);
        match self.media_types.iter().find(is_other) {
            Some(other) => {
                Some(Advice::OtherContentType { found: Remote::from_bytes(other), wanted })
            }
            None => self.media_types.is_empty().then_some(Advice::NoContentType { wanted }),
        }
    }

    #[cfg(feature = "html")]
    pub(crate) fn charset(&self) -> Option<&[u8]> {
        self.charset.as_deref()
    }

    #[cfg(feature = "html")]
    pub(crate) fn refresh(&self) -> Option<&str> {
        self.refresh.as_deref()
    }

    /// Of several content types, a browser goes by the last.
    #[cfg(feature = "html")]
    pub(crate) fn is_read_as(&self, media_type: &str) -> bool {
        self.media_types.last().is_some_and(|last| last == media_type.as_bytes())
    }

    #[cfg(feature = "html")]
    pub(crate) fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The way to a file's content, so that no line can match that was cut off at the limit.
    pub(crate) fn whole_body(&self) -> Result<&[u8], Problem> {
        if self.is_whole {
            return Ok(&self.body);
        }
        let advice = if self.is_html() { Advice::WebPage } else { Advice::LargeFile };
        Err(Problem::new(Cause::TooLarge(self.max_len)).with_advice([advice]))
    }

    /// As much as the limit allows. It may end anywhere.
    pub(crate) fn start_of_body(&self) -> &[u8] {
        &self.body
    }

    fn has_html_type(&self) -> bool {
        self.media_types
            .iter()
            .any(|media_type| memchr::memmem::find(media_type, b"html").is_some())
    }

    /// Whether it is a whole web page, and not text or XML that has some markup in it.
    pub(crate) fn is_web_page(&self) -> bool {
        let text = self.text();
        let has_page_tag = tags(&text).any(|tag| is_one_of(tag, PAGE_TAGS));
        let starts_with_tag = text.trim_ascii_start().starts_with(b"<");
        let signs = [self.has_html_type(), starts_with_tag, has_page_tag];
        signs.into_iter().filter(|&sign| sign).count() >= 2
    }

    /// Whether it is HTML by type, or by any of its looks.
    pub(crate) fn is_html(&self) -> bool {
        let text = self.text();
        let is_markup = |tag: &[u8]| {
            tag.starts_with(b"/") || is_one_of(tag, PAGE_TAGS) || is_one_of(tag, OPEN_TAGS)
        };
        self.has_html_type()
            || text.trim_ascii_start().starts_with(b"<")
            || tags(&text).any(is_markup)
    }

    fn text(&self) -> Cow<'_, [u8]> {
        text::decode(&self.body).map(|(text, _)| text).unwrap_or_default()
    }
}

/// What follows each `<`.
fn tags(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memchr_iter(b'<', text).map(|at| &text[at + 1..])
}

fn is_one_of(tag: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| match tag.split_at_checked(name.len()) {
        Some((start, [after, ..])) => {
            start.eq_ignore_ascii_case(name.as_bytes())
                && (after.is_ascii_whitespace() || b"/>".contains(after))
        }
        _ => false,
    })
}
