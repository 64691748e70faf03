//! Finds the `meta` tags of a page that a browser reads as XML.
//!
//! There `<script/>` ends by itself, and CDATA is text wherever it stands. A browser stops at the
//! first error, and this stops at the first in the nesting or the syntax of tags.

use std::ops::ControlFlow;

use encoding_rs::{Encoding, UTF_8};
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{Namespace, ResolveResult};
use quick_xml::{NsReader, XmlVersion};

use super::scan::{End, Seen};
use crate::method::Page;

const XHTML: ResolveResult<'_> = ResolveResult::Bound(Namespace("http://www.w3.org/1999/xhtml"));
/// Looking for a repeated attribute takes time, and no real tag has this many.
const MAX_ATTRIBUTES: usize = 256;

pub(super) fn scan(page: &Page, mut take: impl FnMut(Seen) -> ControlFlow<()>) -> End {
    let (text, ..) = encoding_of(page).decode(page.start_of_body());
    let mut reader = NsReader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let mut depth: usize = 0;
    let (mut has_head_begun, mut has_head_ended) = (false, false);
    while let Ok((namespace, event)) = reader.read_resolved_event() {
        let tag = match event {
            Event::Start(tag) => tag,
            Event::End(_) if depth > 1 => {
                depth -= 1;
                continue;
            }
            // Nothing may follow the root.
            Event::End(_) | Event::Eof => break,
            Event::Text(stray) if depth == 0 && !stray.trim_ascii().is_empty() => break,
            _ => continue,
        };
        depth += 1;
        let name = tag.local_name().into_inner();
        let is = |wanted: &str| namespace == XHTML && name == wanted;
        let seen = match depth {
            1 if !is("html") => break,
            2 if is("head") && !has_head_begun => {
                has_head_begun = true;
                None
            }
            // The head is the root's first child, so any other ends it.
            2 if !has_head_ended => {
                has_head_ended = true;
                Some(Seen::EndOfHead { element: name.into() })
            }
            // Deeper in the head, a tag is inside a template or the like.
            3.. if is("meta") && (depth == 3 || has_head_ended) => read_meta(&tag, !has_head_ended),
            _ => None,
        };
        if seen.is_some_and(|seen| take(seen).is_break()) {
            break;
        }
    }
    End::Finished
}

/// The one that the header names, or else the XML declaration. A byte-order mark overrides both.
///
/// In Shift_JIS and its like, half a character can be `]`. Read as UTF-8, that would end CDATA early.
fn encoding_of(page: &Page) -> &'static Encoding {
    let declared = || {
        let body = page.start_of_body();
        let declaration = String::from_utf8_lossy(&body[..=memchr::memchr(b'>', body)?]);
        let Ok(Event::Decl(declaration)) = NsReader::from_str(&declaration).read_event() else {
            return None;
        };
        // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        Encoding::for_label(declaration.encoding()?.ok()?.as_bytes()).map(Encoding::output_encoding)
    };
    page.charset().and_then(Encoding::for_label).or_else(declared).unwrap_or(UTF_8)
}

fn read_meta(tag: &BytesStart<'_>, is_in_head: bool) -> Option<Seen> {
    let attributes: Vec<_> =
        tag.attributes().take(MAX_ATTRIBUTES).collect::<Result<_, _>>().ok()?;
    let value = |key: &str| {
        let attribute = attributes.iter().find(|attribute| attribute.key.0 == key)?;
        Some((&*attribute.normalized_value(XmlVersion::Implicit1_0).ok()?).into())
    };
    Some(Seen::Meta { name: value("name")?, content: value("content")?, is_in_head })
}
