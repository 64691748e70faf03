//! The owner or the data of a `$GENERATE` line, with its places for the counter.

use alloc::{format, string::String, vec::Vec};

use super::ZoneErrorKind as Kind;

const MODIFIER: &str = "${OFFSET}, ${OFFSET,WIDTH} or ${OFFSET,WIDTH,BASE}, \
                        with a width up to 127 and d, o, x, X, n or N as the base";
const OFFSET: &str = "an offset that keeps the counter at or below 2147483647";
/// BIND's limit.
const MAX_WIDTH: usize = 127;
/// Eight nibbles and their dots: no base needs more for 32 bits.
const MAX_UNPADDED_LEN: usize = 15;

#[derive(Clone, Debug)]
pub(super) struct Template {
    /// Still zone text, with its escapes.
    literal: Vec<u8>,
    /// Each with its place in `literal`.
    numbers: Vec<(usize, Number)>,
}

#[derive(Clone, Copy, Debug)]
struct Number {
    offset: i32,
    width: usize,
    base: Base,
    upper_case: bool,
}

#[derive(Clone, Copy, Debug)]
enum Base {
    Decimal,
    Octal,
    Hex,
    Nibbles,
}

impl Template {
    /// Reads a field for a counter that goes up to `last`.
    pub(super) fn parse(mut text: &[u8], is_quoted: bool, last: i32) -> Result<Self, Kind> {
        let mut literal = Vec::new();
        let mut numbers = Vec::new();
        loop {
            let (kept, rest): (&[u8], _) = match text {
                [] => return Ok(Self { literal, numbers }),
                // The outer quotes only hold the fields together, so these are the real ones.
                [b'\\', b'"', rest @ ..] if is_quoted => (b"\"", rest),
                [b'\\', _, ..] => text.split_at(2),
                [b'$', b'$', rest @ ..] => (b"$", rest),
                [b'$', b'{', ..] => {
                    let end = memchr::memchr(b'}', text).map_or(text.len(), |brace| brace + 1);
                    let (written, rest) = text.split_at(end);
                    let number = Number::parse(written);
                    let number = number.ok_or_else(|| Kind::unexpected(MODIFIER, written))?;
                    if last.checked_add(number.offset).is_none() {
                        return Err(Kind::unexpected(OFFSET, written));
                    }
                    numbers.push((literal.len(), number));
                    (b"", rest)
                }
                [b'$', rest @ ..] => {
                    numbers.push((literal.len(), Number::PLAIN));
                    (b"", rest)
                }
                _ => text.split_at(1),
            };
            literal.extend_from_slice(kept);
            text = rest;
        }
    }

    /// No expansion is longer than this.
    pub(super) fn max_len(&self) -> usize {
        let widths = self.numbers.iter().map(|(_, number)| number.width.max(MAX_UNPADDED_LEN));
        widths.fold(self.literal.len(), usize::saturating_add)
    }

    pub(super) fn expand(&self, counter: i32) -> Vec<u8> {
        let mut text = Vec::new();
        let mut copied = 0;
        for &(place, number) in &self.numbers {
            text.extend_from_slice(&self.literal[copied..place]);
            text.extend_from_slice(number.write(counter).as_bytes());
            copied = place;
        }
        text.extend_from_slice(&self.literal[copied..]);
        text
    }
}

impl Number {
    const PLAIN: Self = Self { offset: 0, width: 0, base: Base::Decimal, upper_case: false };

    fn parse(written: &[u8]) -> Option<Self> {
        let inside = str::from_utf8(written).ok()?.strip_prefix("${")?.strip_suffix('}')?;
        let mut parts = inside.splitn(3, ',');
        let offset = parts.next()?.parse().ok()?;
        let width = parts.next().unwrap_or("0").parse().ok().filter(|&width| width <= MAX_WIDTH)?;
        let letter = parts.next().unwrap_or("d");
        let base = match letter {
            "d" => Base::Decimal,
            "o" => Base::Octal,
            "x" | "X" => Base::Hex,
            "n" | "N" => Base::Nibbles,
            _ => return None,
        };
        Some(Self { offset, width, base, upper_case: matches!(letter, "X" | "N") })
    }

    fn write(self, counter: i32) -> String {
        let value = counter.saturating_add(self.offset);
        let width = self.width;
        let mut text = match self.base {
            Base::Decimal => format!("{value:0width$}"),
            Base::Octal => format!("{value:0width$o}"),
            Base::Hex => format!("{value:0width$x}"),
            Base::Nibbles => nibbles(value, width),
        };
        if self.upper_case {
            text.make_ascii_uppercase();
        }
        text
    }
}

/// Hex digits as labels, the lowest first. The width counts the dots, so an even one ends in a dot.
fn nibbles(value: i32, width: usize) -> String {
    let digits = format!("{value:x}");
    let padded = digits.chars().rev().chain(core::iter::repeat('0'));
    padded.flat_map(|digit| [digit, '.']).take(width.max(2 * digits.len() - 1)).collect()
}
