//! Recognises what was published in place of the token, for the sake of a hint.

use crate::Reason;
use crate::report::Failure;

/// The text without straight or curly quotes.
pub(super) fn unquoted(text: &[u8]) -> String {
    String::from_utf8_lossy(text).replace(['"', '\'', '`', '‘', '’', '“', '”', '„', '«', '»'], "")
}

/// One word, and not another service's `key=value` or a server's `OK`.
pub(super) fn looks_like_token(text: &[u8]) -> bool {
    let unpadded = text.strip_suffix(b"==").or(text.strip_suffix(b"=")).unwrap_or(text);
    unpadded.len() > 2 && unpadded.iter().all(|&byte| byte.is_ascii_graphic() && byte != b'=')
}

pub(super) fn mismatch(message: impl std::fmt::Display) -> Failure {
    Failure::new(Reason::Mismatch, message)
}
