//! People paste the quotes along with the token.

/// The text without straight or curly quotes.
pub(super) fn unquoted(text: &[u8]) -> String {
    String::from_utf8_lossy(text).replace(['"', '\'', '`', '‘', '’', '“', '”', '„', '«', '»'], "")
}
