//! The content of a 200 response.

use std::borrow::Cow;
use std::io::Read;

use domainkit_types::text::{self, Escaped};
use flate2::read::MultiGzDecoder;

use crate::http::{Response, Target};
use crate::report::Failure;
use crate::{Hint, Reason};

pub(super) const BROKEN: &str = "the site's answer was malformed or cut off";

/// Tags that start a whole page, then those that give a fragment away.
const PAGE_TAGS: &[&str] = &["!doctype", "html", "head", "body"];
const OTHER_TAGS: &[&str] =
    &["script", "title", "meta", "div", "span", "p", "pre", "br", "a", "h1", "table", "textarea"];

/// A little over `max_len`, because gzip can be longer than what it holds.
pub(super) fn read_limit(max_len: usize) -> usize {
    max_len.saturating_add(max_len / 1024).saturating_add(1024)
}

pub(super) struct Page {
    pub(super) target: Target,
    /// Each `Content-Type`, in lower case and without parameters.
    pub(super) media_types: Vec<String>,
    /// Decoded. It is only the start of the body when that is over `max_len`.
    body: Vec<u8>,
    max_len: usize,
    whole: bool,
}

impl Page {
    pub(super) fn new(target: Target, response: Response, max_len: usize) -> Result<Self, Failure> {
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
    pub(super) fn whole_body(&self) -> Result<&[u8], Failure> {
        if self.whole {
            return Ok(&self.body);
        }
        let message = format!("the file is larger than {} bytes", self.max_len);
        Err(Failure::new(Reason::TooLarge, message).with_hints(self.is_html().then(Hint::web_page)))
    }

    pub(super) fn has_html_type(&self) -> bool {
        self.media_types.iter().any(|media_type| media_type.contains("html"))
    }

    /// Whether it starts as a whole web page does.
    pub(super) fn starts_as_page(&self) -> bool {
        let text = self.text();
        let start = text.trim_ascii_start();
        starts_with_tag(start, PAGE_TAGS) || (self.has_html_type() && start.starts_with(b"<"))
    }

    /// Whether it is HTML by type, or by any of its looks.
    pub(super) fn is_html(&self) -> bool {
        let text = self.text();
        let is_tag = |at| [PAGE_TAGS, OTHER_TAGS].iter().any(|it| starts_with_tag(&text[at..], it));
        self.has_html_type()
            || text.trim_ascii_start().starts_with(b"<")
            || memchr::memchr_iter(b'<', &text).any(is_tag)
    }

    fn text(&self) -> Cow<'_, [u8]> {
        text::decode(&self.body).map(|(text, _)| text).unwrap_or_default()
    }
}

fn starts_with_tag(text: &[u8], tags: &[&str]) -> bool {
    tags.iter().any(|tag| match text.split_at_checked(1 + tag.len()) {
        Some(([b'<', name @ ..], [after, ..])) => {
            name.eq_ignore_ascii_case(tag.as_bytes())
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
