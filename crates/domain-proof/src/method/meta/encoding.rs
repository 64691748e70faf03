//! Decodes a page as a browser does: by its byte-order mark, else its header, else its own word.
//!
//! It matters although markup is ASCII. In ISO-2022-JP half a character can be `"` or `<`, and in
//! Shift_JIS it can be `]`, so a page that is misread can hide a tag or show one that it lacks.

use std::borrow::Cow;
use std::ops::ControlFlow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::super::file;
use super::scan::{self, Seen};
use super::xhtml;
use crate::method::{Page, Place};
use crate::report::Problem;

/// How much of a page a browser searches for an encoding even if the head has ended.
const PRESCAN_LEN: usize = 1024;
/// With this byte ISO-2022-JP leaves ASCII.
const ESCAPE: u8 = 0x1b;

/// `declared` reads the page's own word from its bytes. Bad UTF-8 stays as it is.
pub(super) fn decode<'a>(
    place: &Place,
    page: &'a Page,
    declared: fn(&[u8]) -> Option<&'static Encoding>,
) -> Result<Cow<'a, [u8]>, Problem> {
    let body = page.start_of_body();
    if Encoding::for_bom(body).is_some() {
        return file::decode(place, body);
    }
    let named = page.charset().and_then(Encoding::for_label);
    let encoding = named.or_else(|| declared(body)).unwrap_or(UTF_8);
    if !is_utf16(encoding) {
        // This refuses UTF-16 that nothing names, and says why.
        let text = file::decode(place, body)?;
        if encoding == UTF_8 {
            return Ok(text);
        }
    }
    Ok(encoding.decode_without_bom_handling(body).0.into_owned().into_bytes().into())
}

/// A page whose own word can be read as ASCII is not in UTF-16, whatever it says.
pub(super) fn for_own_label(label: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_label(label).map(|encoding| if is_utf16(encoding) { UTF_8 } else { encoding })
}

fn is_utf16(encoding: &'static Encoding) -> bool {
    [UTF_16BE, UTF_16LE].contains(&encoding)
}

/// The first known encoding that a `meta` tag names, or else an XML declaration.
pub(super) fn declared_in_html(html: &[u8]) -> Option<&'static Encoding> {
    let start = &html[..html.len().min(PRESCAN_LEN)];
    // A second pass over the whole head is worth it only where the encoding can change the markup.
    let in_rest_of_head = || {
        memchr::memchr(ESCAPE, html)?;
        first_declared(html, ControlFlow::Break(()))
    };
    first_declared(start, ControlFlow::Continue(()))
        .or_else(in_rest_of_head)
        .or_else(|| xhtml::declared_encoding(start))
}

fn first_declared(html: &[u8], at_end_of_head: ControlFlow<()>) -> Option<&'static Encoding> {
    let mut found = None;
    scan::scan(html, |seen| {
        match seen {
            Seen::Encoding(label) => found = for_own_label(label.as_bytes()),
            Seen::EndOfHead { .. } => return at_end_of_head,
            _ => {}
        }
        if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    found
}
