//! The smallest pieces of zone text: numbers, TTLs, classes and escapes.

use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take};
use nom::character::complete::{self as character, digit1, one_of};
use nom::combinator::{all_consuming, map_opt, map_parser};
use nom::multi::fold_many1;
use nom::sequence::preceded;
use nom::{Parser, number};

/// [RFC 2181 8](https://www.rfc-editor.org/rfc/rfc2181#section-8).
pub(super) const MAX_TTL: u32 = i32::MAX.unsigned_abs();

fn whole<'a, T>(
    parser: impl Parser<&'a [u8], Output = T, Error = ()>,
    text: &'a [u8],
) -> Option<T> {
    all_consuming(parser).parse(text).ok().map(|(_, value)| value)
}

pub(super) fn octet(text: &[u8]) -> Option<u8> {
    whole(character::u8, text)
}

pub(super) fn short(text: &[u8]) -> Option<u16> {
    whole(character::u16, text)
}

/// `TYPE256` or `CLASS1`.
pub(crate) fn numbered(prefix: &str, text: &[u8]) -> Option<u16> {
    whole(preceded(tag_no_case(prefix), character::u16), text)
}

pub(super) fn class(text: &[u8]) -> Option<u16> {
    let named = [("IN", 1), ("CH", 3), ("CHAOS", 3), ("HS", 4), ("HESIOD", 4)];
    let found = named.into_iter().find(|(name, _)| name.as_bytes().eq_ignore_ascii_case(text));
    found.map(|(_, code)| code).or_else(|| numbered("CLASS", text))
}

/// Seconds, or terms with units such as `1h30m`.
pub(super) fn ttl(text: &[u8]) -> Option<u32> {
    let unit = one_of("smhdwSMHDW").map(|unit| match unit.to_ascii_lowercase() {
        'm' => 60,
        'h' => 3_600,
        'd' => 86_400,
        'w' => 604_800,
        _ => 1,
    });
    let add =
        |sum: Option<u32>, (count, unit): (u32, u32)| sum?.checked_add(count.checked_mul(unit)?);
    let terms = fold_many1((character::u32, unit), || Some(0), add);
    whole(character::u32, text).or_else(|| whole(terms, text)?)
}

/// A TTL with its top bit set counts as zero.
pub(super) fn effective_ttl(seconds: u32) -> u32 {
    if seconds > MAX_TTL { 0 } else { seconds }
}

/// `[AGE:3700001]`, with which Windows marks a record that a host registered.
pub(super) fn is_ageing_stamp(text: &[u8]) -> bool {
    whole((character::char('['), tag_no_case("AGE:"), digit1, character::char(']')), text).is_some()
}

/// Reads what follows a backslash, `DDD` or one other character, and gives the rest first.
pub(crate) fn unescape(text: &[u8]) -> Option<(&[u8], u8)> {
    let decimal = map_parser(take(3_usize), all_consuming(character::u8::<_, ()>));
    let other = map_opt(number::complete::u8, |byte| (!byte.is_ascii_digit()).then_some(byte));
    alt((other, decimal)).parse(text).ok()
}
