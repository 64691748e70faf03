//! Takes typed values from the fields of one entry.

use alloc::vec::Vec;

use super::lexer::{Place, Token};
use super::{ZoneError, ZoneErrorKind as Kind, unescape};
use crate::dns::{NameError, NameRef, append_text_name};

/// How a name was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Spelling {
    #[default]
    Ascii,
    /// With unescaped octets outside ASCII, where `xn--` labels were probably meant.
    Raw,
}

#[derive(Clone)]
pub(super) struct Fields<'a> {
    text: &'a [u8],
    tokens: &'a [Token],
    /// The field taken last, where an error is placed.
    pub(super) place: Place,
}

impl<'a> Fields<'a> {
    pub(super) fn new(text: &'a [u8], tokens: &'a [Token]) -> Self {
        Self { text, tokens, place: tokens.first().map_or(Place::START, |token| token.place) }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    /// The next field, unless it is quoted, without taking it.
    #[inline]
    pub(super) fn peek_word(&self) -> Option<&'a [u8]> {
        let token = self.tokens.first().filter(|token| !token.is_quoted())?;
        Some(&self.text[token.content.clone()])
    }

    pub(super) fn at_directive(&self) -> bool {
        self.peek_word().is_some_and(|word| word.starts_with(b"$"))
    }

    /// Takes the next fields if they are these words, in any case.
    pub(super) fn take_words(&mut self, words: &str) -> bool {
        let mut ahead = self.clone();
        let found = words.as_bytes().split(|&byte| byte == b' ').all(|word| {
            ahead.peek_word().is_some_and(|field| field.eq_ignore_ascii_case(word))
                && ahead.take("a word").is_ok()
        });
        if found {
            *self = ahead;
        }
        found
    }

    #[inline]
    pub(super) fn take(&mut self, expected: &'static str) -> Result<&'a [u8], ZoneError> {
        let Some(token) = self.tokens.split_off_first() else {
            return Err(self.place.error(Kind::Missing(expected)));
        };
        self.place = token.place;
        Ok(&self.text[token.content.clone()])
    }

    #[inline]
    pub(super) fn parse<T>(
        &mut self,
        expected: &'static str,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T, ZoneError> {
        let field = self.take(expected)?;
        parse(field).ok_or_else(|| self.place.error(Kind::unexpected(expected, field)))
    }

    #[inline]
    pub(super) fn end(&mut self) -> Result<(), ZoneError> {
        if self.is_empty() { Ok(()) } else { self.parse("the end of the record", |_| None) }
    }

    /// Appends a name, which may have octets outside ASCII as it may for BIND.
    pub(super) fn append_name(
        &mut self,
        wire: &mut Vec<u8>,
        expected: &'static str,
        origin: Option<NameRef<'_>>,
    ) -> Result<Spelling, ZoneError> {
        let text = self.take(expected)?;
        let start = wire.len();
        let appended = match text {
            b"@" => origin.map(|name| wire.extend(name.as_wire())).ok_or(NameError::NoOrigin),
            b"" => return Err(self.place.error(Kind::unexpected(expected, b""))),
            _ => append_text_name(wire, text, origin),
        };
        let spelling = match appended {
            Err(NameError::Character) => {
                wire.truncate(start);
                append_text_name(wire, &escape_non_ascii(text), origin).map(|()| Spelling::Raw)
            }
            _ => appended.map(|()| Spelling::Ascii),
        };
        spelling.map_err(|error| self.place.error(error))
    }

    /// Appends a field's octets, with no length in front.
    #[inline]
    pub(super) fn append_octets(
        &mut self,
        wire: &mut Vec<u8>,
        expected: &'static str,
    ) -> Result<(), ZoneError> {
        let mut text = self.take(expected)?;
        while let Some(backslash) = memchr::memchr(b'\\', text) {
            wire.extend_from_slice(&text[..backslash]);
            let escape = unescape(&text[backslash + 1..]);
            let (rest, byte) = escape.ok_or_else(|| self.place.error(Kind::Escape))?;
            wire.push(byte);
            text = rest;
        }
        wire.extend_from_slice(text);
        Ok(())
    }

    /// Appends a `<character-string>`.
    #[inline]
    pub(super) fn append_string(
        &mut self,
        wire: &mut Vec<u8>,
        expected: &'static str,
    ) -> Result<(), ZoneError> {
        let start = wire.len();
        wire.push(0);
        self.append_octets(wire, expected)?;
        let len = u8::try_from(wire.len() - start - 1);
        wire[start] = len.map_err(|_| self.place.error(Kind::StringTooLong))?;
        Ok(())
    }

    /// The remaining fields as they were written, with one space between them.
    pub(super) fn rest(&self) -> Vec<u8> {
        let mut text = Vec::new();
        for token in self.tokens {
            let quotes = usize::from(token.is_quoted());
            text.extend(&self.text[token.content.start - quotes..token.content.end + quotes]);
            text.push(b' ');
        }
        text.pop();
        text
    }
}

fn escape_non_ascii(text: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::new();
    let mut after_backslash = false;
    for &byte in text {
        if !byte.is_ascii() && !after_backslash {
            escaped.push(b'\\');
        }
        escaped.push(byte);
        after_backslash = byte == b'\\' && !after_backslash;
    }
    escaped
}
