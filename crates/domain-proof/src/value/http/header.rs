//! A header's values mean the same on separate lines as joined by commas (RFC 9110 5.3).

use crate::value::http::Response;

/// Each member of a list, in lower case and without its parameters.
pub(crate) fn members(response: &Response, name: &'static str) -> Vec<Vec<u8>> {
    let members = response.header(name).flat_map(|value| split_unquoted(value, b','));
    let bare = members.filter_map(|member| member.split(|&byte| byte == b';').next());
    bare.map(|member| member.trim_ascii().to_ascii_lowercase())
        .filter(|member| !member.is_empty())
        .collect()
}

/// As a browser has it: the first `charset` of the last content type that has one, without quotes.
#[cfg(feature = "html")]
pub(crate) fn charset(response: &Response) -> Option<Vec<u8>> {
    let members = response.header("content-type").flat_map(|value| split_unquoted(value, b','));
    let values = members.filter_map(|member| {
        split_unquoted(member, b';').find_map(|part| {
            Some(part.trim_ascii().to_ascii_lowercase().strip_prefix(b"charset=")?.to_vec())
        })
    });
    Some(values.last()?.into_iter().filter(|&byte| byte != b'"').collect())
}

fn split_unquoted(value: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut quoting = Quoting::Outside;
    value.split(move |&byte| quoting.is_outside_after(byte) && byte == separator)
}

/// Each `Location`. A URL can hold a comma, but a proxy joins with a comma and a space.
pub(crate) fn locations(response: &Response) -> Vec<&[u8]> {
    response.header("location").flat_map(split_location).collect()
}

fn split_location(joined: &[u8]) -> Vec<&[u8]> {
    let Some(comma) = memchr::memmem::find(joined, b", ") else { return vec![joined] };
    let (first, rest) = (&joined[..comma], &joined[comma + 2..]);
    if rest.chunks(first.len() + 2).all(|next| next.strip_suffix(b", ").unwrap_or(next) == first) {
        vec![first]
    } else if [&b"/"[..], b"http:", b"https:"].iter().any(|start| rest.starts_with(start)) {
        vec![first, rest]
    } else {
        vec![joined]
    }
}

#[derive(Clone, Copy)]
enum Quoting {
    Outside,
    Inside,
    Escaped,
}

impl Quoting {
    fn is_outside_after(&mut self, byte: u8) -> bool {
        *self = match (*self, byte) {
            (Self::Outside, b'"') | (Self::Escaped, _) => Self::Inside,
            (Self::Inside, b'"') => Self::Outside,
            (Self::Inside, b'\\') => Self::Escaped,
            (same, _) => same,
        };
        matches!(self, Self::Outside)
    }
}
