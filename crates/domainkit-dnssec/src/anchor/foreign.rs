//! Recognises the other formats in which anchors are handed out, to name them in an error.

use domainkit_types::text;

use super::TrustAnchorsError;

const BIND_KEYWORDS: [&str; 7] = [
    "trust-anchors",
    "managed-keys",
    "trusted-keys",
    "initial-key",
    "initial-ds",
    "static-key",
    "static-ds",
];

/// Only for a file that is not zone text, in which such a word could be a name.
pub(super) fn recognise(file: &[u8]) -> Option<TrustAnchorsError> {
    let (decoded, _) = text::decode(file).ok()?;
    if decoded.trim_ascii_start().starts_with(b"<") {
        return Some(TrustAnchorsError::Xml);
    }
    text::lines(&decoded).any(has_bind_keyword).then_some(TrustAnchorsError::BindClause)
}

fn has_bind_keyword(line: &[u8]) -> bool {
    let before_comment = line.split(|&byte| byte == b';').next().unwrap_or_default();
    let mut words = before_comment.split(|&byte| byte.is_ascii_whitespace() || byte == b'{');
    words.any(|word| BIND_KEYWORDS.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes())))
}
