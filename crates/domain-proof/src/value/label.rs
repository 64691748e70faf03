/// Letters, digits, `-` and `_`: what every DNS panel takes, and what needs no escape in a zone file
/// or a URL.
pub(crate) fn is_plain_label(text: &str, max_len: usize) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    (1..=max_len).contains(&text.len()) && text.bytes().all(is_allowed)
}
