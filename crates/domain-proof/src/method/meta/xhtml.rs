//! Finds the `meta` tags of a page that a browser reads as XML.
//!
//! There `<script/>` ends by itself, and CDATA is text wherever it stands. A browser stops at the
//! first error, and this stops at the first in the nesting or the syntax of tags.

use std::ops::ControlFlow;

use encoding_rs::Encoding;
use html5ever::tendril::StrTendril;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{Namespace, ResolveResult};
use quick_xml::{NsReader, XmlVersion};

use super::encoding;
use super::scan::{End, Seen};

const XHTML: ResolveResult<'_> = ResolveResult::Bound(Namespace("http://www.w3.org/1999/xhtml"));
/// Looking for a repeated attribute takes time, and no real tag has this many.
const MAX_ATTRIBUTES: usize = 256;

pub(super) fn scan(xml: &[u8], mut take: impl FnMut(Seen) -> ControlFlow<()>) -> End {
    let text = String::from_utf8_lossy(xml);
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

/// The one that the XML declaration names.
pub(super) fn declared_encoding(xml: &[u8]) -> Option<&'static Encoding> {
    let declaration = String::from_utf8_lossy(&xml[..=memchr::memchr(b'>', xml)?]);
    let Ok(Event::Decl(declaration)) = NsReader::from_str(&declaration).read_event() else {
        return None;
    };
    encoding::for_own_label(declaration.encoding()?.ok()?.as_bytes())
}

fn read_meta(tag: &BytesStart<'_>, is_in_head: bool) -> Option<Seen> {
    let attributes: Vec<_> =
        tag.attributes().take(MAX_ATTRIBUTES).collect::<Result<_, _>>().ok()?;
    let value = |key: &str| -> Option<StrTendril> {
        let attribute = attributes.iter().find(|attribute| attribute.key.0 == key)?;
        Some((&*attribute.normalized_value(XmlVersion::Implicit1_0).ok()?).into())
    };
    let Some(name) = value("name") else {
        let is_refresh = value("http-equiv")?.eq_ignore_ascii_case("refresh");
        return value("content").filter(|_| is_refresh).map(Seen::Refresh);
    };
    Some(Seen::Meta { name, content: value("content")?, is_in_head })
}
