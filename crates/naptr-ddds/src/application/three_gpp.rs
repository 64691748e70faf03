//! The suffixes of 3GPP's protocol tags (TS 29.303 B.3 and B.4).
//!
//! `x-s5-gtp+ue-1.20+nc-smf.nr` is the interface `x-s5-gtp`, for the usage types 1 and 20, with the
//! network capabilities `smf` and `nr`.

use crate::Tag;

pub(super) fn is_service(service: &Tag) -> bool {
    strip_prefix(service.as_str().as_bytes(), b"x-3gpp-").is_some()
}

/// Whether `offered` has the interface of `wanted`, and every value of its suffixes.
///
/// A tag with no suffix is satisfied only by itself: a node that is set aside for some kinds of
/// device must not be handed to the others.
pub(super) fn satisfies(offered: &[u8], wanted: &[u8]) -> bool {
    let mut wanted = parts(wanted, b'+').peekable();
    let is_same_interface = wanted
        .next()
        .zip(parts(offered, b'+').next())
        .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b));
    is_same_interface && wanted.peek().is_some() && wanted.all(|suffix| has_suffix(offered, suffix))
}

fn has_suffix(offered: &[u8], suffix: &[u8]) -> bool {
    [b"ue-", b"nc-"].into_iter().any(|kind| {
        let on_offer = || {
            let lists = parts(offered, b'+').skip(1).filter_map(|part| strip_prefix(part, kind));
            lists.flat_map(|list| parts(list, b'.'))
        };
        let is_offered = |value: &[u8]| on_offer().any(|offer| offer.eq_ignore_ascii_case(value));
        strip_prefix(suffix, kind).is_some_and(|list| parts(list, b'.').all(is_offered))
    })
}

fn parts(text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    text.split(move |&byte| byte == separator)
}

fn strip_prefix<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}
