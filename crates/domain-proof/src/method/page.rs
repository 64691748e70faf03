//! The content of a 200 response.

use std::borrow::Cow;
use std::io::Read;

use domainkit_types::text::{self, Escaped};
use flate2::read::MultiGzDecoder;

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
        let was_read_whole = response.body().len() < accept.read_limit();
        let mut body = decode(response, was_read_whole, accept.max_len)
            .map_err(|cause| Problem::new(cause).with_advice([Advice::bad_response(&target)]))?;
        let is_whole = was_read_whole && body.len() <= accept.max_len;
        body.truncate(accept.max_len);
        Ok(Self {
            target,
            media_types,
            #[cfg(feature = "html")]
            charset,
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

    /// The first content type that is not one of these, or `none` if there is no type at all.
    pub(crate) fn other_type_than(&self, wanted: &[&str]) -> Option<Remote> {
        let is_other = |found: &&Vec<u8>| wanted.iter().all(|wanted| wanted.as_bytes() != *found);
        match self.media_types.iter().find(is_other) {
            Some(other) => Some(Remote::from_bytes(other)),
            None => self.media_types.is_empty().then(|| Remote::new("none")),
        }
    }

    #[cfg(feature = "html")]
    pub(crate) fn charset(&self) -> Option<&[u8]> {
        self.charset.as_deref()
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
        let advice = if self.is_html() { Advice::web_page() } else { Advice::large_file() };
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

/// The body, or a little more of it than `max_len`.
fn decode(response: Response, was_read_whole: bool, max_len: usize) -> Result<Vec<u8>, Cause> {
    check_framing(&response, was_read_whole)?;
    let mut codings = header::members(&response, "content-encoding");
    codings.retain(|coding| coding != b"identity");
    match &codings[..] {
        [] => Ok(response.into_body()),
        [only] if only == b"gzip" || only == b"x-gzip" => {
            let limit = u64::try_from(max_len).unwrap_or(u64::MAX).saturating_add(1);
            let mut body = Vec::new();
            let read = MultiGzDecoder::new(response.body()).take(limit).read_to_end(&mut body);
            if read.is_err() && was_read_whole { Err(Cause::Malformed) } else { Ok(body) }
        }
        several => Err(Cause::UnknownCoding(Remote::from_bytes(&several.join(&b", "[..])))),
    }
}

/// RFC 9112 6. A fetcher removes the chunks, and no other transfer coding.
fn check_framing(response: &Response, was_read_whole: bool) -> Result<(), Cause> {
    let codings = header::members(response, "transfer-encoding");
    if let Some(other) =
        codings.iter().find(|coding| !matches!(&coding[..], b"chunked" | b"identity"))
    {
        return Err(Cause::UnknownCoding(Remote::from_bytes(other)));
    }
    let is_chunked = codings.iter().any(|coding| coding == b"chunked");
    let lengths = header::members(response, "content-length");
    let mut stated =
        lengths.iter().filter_map(|text| str::from_utf8(text).ok()?.parse::<usize>().ok());
    let Some(length) = stated.next().filter(|_| !is_chunked) else { return Ok(()) };
    let is_cut_off = was_read_whole && length > response.body().len();
    if is_cut_off || stated.any(|other| other != length) { Err(Cause::Malformed) } else { Ok(()) }
}
