//! Finds the host in what someone pasted.

use super::{DomainError, DomainErrorKind};

/// Drops outer spaces, a scheme and a path. What is left still has to be checked.
pub(crate) fn host_part(pasted: &str) -> Result<&str, DomainError> {
    let invisible =
        |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}');
    let text = pasted.trim_matches(invisible);
    // A second URL after a space must not pass for the first one's path.
    if text.contains(char::is_whitespace) {
        return Err(DomainError::new(text, DomainErrorKind::Space));
    }
    let rest = match text.split_once("://") {
        Some((scheme, rest)) if scheme.bytes().all(|byte| byte.is_ascii_alphabetic()) => rest,
        _ => text,
    };
    // In `https//example.org`, the part before the slashes is not the host.
    let is_mistyped_scheme =
        |host: &str| !host.contains(['.', ':']) && rest[host.len()..].starts_with("//");
    match rest.split(['/', '?', '#']).next() {
        Some(host) if !host.is_empty() && !is_mistyped_scheme(host) => Ok(host),
        _ => Ok(text),
    }
}
