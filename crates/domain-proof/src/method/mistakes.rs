//! Recognises what was published in place of the proof, for the sake of a hint.

use memchr::memmem;

use crate::report::Advice;
use crate::value::{Expected, Token};

const QUOTES: [char; 10] = ['"', '\'', '`', '‘', '’', '“', '”', '„', '«', '»'];

/// Says how the first value that holds the token differs from the proof.
pub(super) fn near_miss<'a>(
    token: &Token,
    expectations: &[Expected],
    values: impl IntoIterator<Item = &'a [u8]>,
) -> Option<Advice> {
    let (found, found_visible) = values.into_iter().find_map(|value| {
        let found_visible = visible(&String::from_utf8_lossy(value));
        holds(found_visible.as_bytes(), token).then_some((value, found_visible))
    })?;
    if expectations.iter().any(|expected| unquoted(found) == unquoted(expected.value().as_bytes()))
    {
        return Some(Advice::QuotedValue);
    }
    let wanted: Vec<_> = expectations.iter().map(|expected| visible(expected.value())).collect();
    Some(difference(&found_visible, &wanted))
}

/// The same for a value that has been read, and is not the token. With further text it may well be
/// somebody else's, as `joanna` is not `ann`.
pub(super) fn inexact_token(token: &Token, value: &str) -> Option<Advice> {
    let (found, token) = (visible(value), token.as_str());
    if unquoted(value.as_bytes()) == token {
        return Some(Advice::QuotedValue);
    }
    found.eq_ignore_ascii_case(token).then(|| difference(&found, &[token.into()]))
}

/// Compares a text that holds the token with the proofs. None has anything invisible left in it.
pub(super) fn difference(found: &str, wanted: &[String]) -> Advice {
    let lower_found = found.to_ascii_lowercase();
    let mut lower_wanted = wanted.iter().map(|value| value.to_ascii_lowercase());
    if wanted.iter().any(|value| value == found) {
        Advice::InvisibleText
    } else if lower_wanted.clone().any(|value| value == lower_found) {
        Advice::Capitals
    } else if lower_wanted.clone().any(|value| value.contains(&lower_found)) {
        Advice::MissingText
    } else if lower_wanted.any(|value| lower_found.contains(&value)) {
        Advice::AddedText
    } else {
        Advice::ChangedText
    }
}

/// Whether the whole token is somewhere in the text, in whatever capitals.
pub(super) fn holds(text: &[u8], token: &Token) -> bool {
    let token = token.as_str().as_bytes();
    // A file can have a million short lines, and each must not cost the length of the token.
    text.len() >= token.len()
        && memmem::find(&text.to_ascii_lowercase(), &token.to_ascii_lowercase()).is_some()
}

/// Whether a value has the shape of one of the proofs, around some other token.
pub(super) fn has_other_token(expectations: &[Expected], value: &[u8]) -> bool {
    expectations.iter().any(|expected| match expected.inside_frame(value) {
        Some(inner) if expected.is_bare() => looks_like_token(inner),
        Some(inner) => !inner.is_empty() && inner.iter().all(u8::is_ascii_graphic),
        None => false,
    })
}

/// The text without straight or curly quotes.
pub(super) fn unquoted(text: &[u8]) -> String {
    String::from_utf8_lossy(text).replace(QUOTES, "")
}

/// The text without spaces, controls, and the marks that editors and chat programs slip in.
pub(super) fn visible(text: &str) -> String {
    let is_invisible = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
    };
    text.replace(is_invisible, "")
}

/// One word, and not another service's `key=value` or a server's `OK`.
fn looks_like_token(text: &[u8]) -> bool {
    let unpadded = text.strip_suffix(b"==").or(text.strip_suffix(b"=")).unwrap_or(text);
    unpadded.len() > 2 && unpadded.iter().all(|&byte| byte.is_ascii_graphic() && byte != b'=')
}
