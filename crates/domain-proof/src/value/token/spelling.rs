//! Finds a token in text, in any capitals and however it is percent-encoded.

use std::borrow::Cow;

use super::{MASK, Token};

/// A shorter token is no secret, and striking it would garble ordinary words.
const MIN_STRUCK_LEN: usize = 8;

impl Token {
    /// The text with `{token}` wherever the token was: in any capitals, and also percent-encoded.
    /// Use it on what you log. A token of under 8 bytes is left in place.
    ///
    /// ```
    /// let token: domain_proof::Token = "k7qm2vx9".parse()?;
    /// assert_eq!(token.redact("_K7QM%32vx9.example"), "_{token}.example");
    /// # Ok::<(), domain_proof::TokenError>(())
    /// ```
    pub fn redact<'a>(&self, text: &'a str) -> Cow<'a, str> {
        match self.strike(text.as_bytes()) {
            Cow::Borrowed(_) => text.into(),
            Cow::Owned(struck) => String::from_utf8_lossy(&struck).into_owned().into(),
        }
    }

    pub(crate) fn strike<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        if self.0.len() < MIN_STRUCK_LEN {
            return text.into();
        }
        let mut struck = Vec::new();
        let mut rest = text;
        while let Some((before, after)) = self.split(rest) {
            struck.extend([before, MASK.as_bytes()].concat());
            rest = after;
        }
        if struck.is_empty() { text.into() } else { [&struck, rest].concat().into() }
    }

    /// Whether it is in the text, and too long to be there by chance.
    pub(crate) fn is_given_away_by(&self, text: &[u8]) -> bool {
        self.0.len() >= MIN_STRUCK_LEN && self.is_spelled_in(text)
    }

    pub(crate) fn is_spelled_in(&self, text: &[u8]) -> bool {
        self.split(text).is_some()
    }

    /// The text before and after the first spelling.
    fn split<'a>(&self, text: &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
        let token = self.0.as_bytes();
        (0..=text.len().checked_sub(token.len())?).find_map(|start| {
            let (before, rest) = text.split_at(start);
            let (plain, after) = rest.split_at(token.len());
            if plain.eq_ignore_ascii_case(token) {
                return Some((before, after));
            }
            Some((before, token.iter().try_fold(rest, |rest, &byte| after_byte(rest, byte))?))
        })
    }
}

/// The text after one spelling of `wanted`: itself, `%XX`, or that encoded again as `%25XX`.
fn after_byte(text: &[u8], wanted: u8) -> Option<&[u8]> {
    let (&first, after_first) = text.split_first()?;
    let mut rest = after_first;
    // Nobody decodes more often than this.
    for _ in 0..if first == b'%' { 4 } else { 0 } {
        let Some((decoded, after)) = hex_pair(rest) else { break };
        if decoded.eq_ignore_ascii_case(&wanted) {
            return Some(after);
        } else if decoded != b'%' {
            break;
        }
        rest = after;
    }
    first.eq_ignore_ascii_case(&wanted).then_some(after_first)
}

fn hex_pair(text: &[u8]) -> Option<(u8, &[u8])> {
    let (&[high, low], rest) = text.split_first_chunk()?;
    let digit = |byte: u8| u8::try_from(char::from(byte).to_digit(16)?).ok();
    Some((digit(high)? << 4 | digit(low)?, rest))
}
