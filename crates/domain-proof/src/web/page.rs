//! The content of a 200 response.

use std::borrow::Cow;
use std::io::Read;

use domainkit_types::text::{self, Escaped};
use flate2::read::MultiGzDecoder;

use crate::http::{Response, Target};
use crate::report::Failure;
use crate::{Hint, Reason};

pub(crate) const BROKEN: &str = "the site's answer was malformed or cut off";

/// The marks of a whole page, then tags that give a fragment away without being closed.
const PAGE_TAGS: &[&str] = &["!doctype html", "html"];
const OPEN_TAGS: &[&str] = &[
    "head", "body", "script", "meta", "link", "div", "p", "pre", "br", "hr", "li", "img", "input",
];

/// A little over `max_len`, because gzip can be longer than what it holds.
pub(crate) fn read_limit(max_len: usize) -> usize {
    max_len.saturating_add(max_len / 1024).saturating_add(1024)
}

pub(crate) struct Page {
    pub(crate) target: Target,
    /// Each `Content-Type`, in lower case and without parameters.
    pub(crate) media_types: Vec<String>,
    /// Decoded. It is only the start of the body when that is over `max_len`.
    body: Vec<u8>,
    max_len: usize,
    whole: bool,
}

impl Page {
    pub(crate) fn new(target: Target, response: Response, max_len: usize) -> Result<Self, Failure> {
        let content_types = response.header("content-type");
        let media_types = content_types.filter_map(|it| it.split(|&byte| byte == b';').next());
        let media_types = media_types.map(lower_case).collect();
        let read_whole = response.body.len() < read_limit(max_len);
        let stated_len = response.header("content-length").next().and_then(parse_len);
        let is_framed_by_len = response.header("transfer-encoding").next().is_none();
        if read_whole && is_framed_by_len && stated_len.is_some_and(|it| it > response.body.len()) {
            return Err(Failure::new(Reason::BadResponse, BROKEN));
        }
        let body = match coding(&response)? {
            Coding::Identity => response.body,
            Coding::Gzip => {
                let limit = u64::try_from(max_len).unwrap_or(u64::MAX).saturating_add(1);
                let mut body = Vec::new();
                let read = MultiGzDecoder::new(response.body()).take(limit).read_to_end(&mut body);
                if read.is_err() && read_whole {
                    return Err(Failure::new(Reason::BadResponse, BROKEN));
                }
                body
            }
        };
        Ok(Self { target, media_types, whole: read_whole && body.len() <= max_len, body, max_len })
    }

    /// The only way to the content, so nothing can match on a body that was cut off.
    pub(crate) fn whole_body(&self) -> Result<&[u8], Failure> {
        if self.whole {
            return Ok(&self.body);
        }
        let message = format!("the file is larger than {} bytes", self.max_len);
        Err(Failure::new(Reason::TooLarge, message).with_hints(self.is_html().then(Hint::web_page)))
    }

    pub(crate) fn has_html_type(&self) -> bool {
        self.media_types.iter().any(|media_type| media_type.contains("html"))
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

enum Coding {
    Identity,
    Gzip,
}

fn coding(response: &Response) -> Result<Coding, Failure> {
    let listed = response.header("content-encoding").flat_map(|it| it.split(|&byte| byte == b','));
    let mut codings = listed.map(lower_case).filter(|it| !it.is_empty() && it != "identity");
    match (codings.next().as_deref(), codings.next()) {
        (None, _) => Ok(Coding::Identity),
        (Some("gzip" | "x-gzip"), None) => Ok(Coding::Gzip),
        (Some(other), _) => {
            let message = format!("the file came in an encoding that was not asked for: {other}");
            Err(Failure::new(Reason::BadResponse, message))
        }
    }
}

fn lower_case(text: &[u8]) -> String {
    Escaped::excerpt(text.trim_ascii()).to_string().to_ascii_lowercase()
}

fn parse_len(text: &[u8]) -> Option<usize> {
    str::from_utf8(text).ok()?.parse().ok()
}
