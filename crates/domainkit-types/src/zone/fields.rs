//! Takes typed values from the fields of one entry.

use alloc::vec::Vec;

use super::lexer::{Place, Token};
use super::{ZoneError, ZoneErrorKind as Kind, unescape};
use crate::dns::{NameError, NameRef, append_text_name};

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
    pub(super) fn peek_word(&self) -> Option<&'a [u8]> {
        let token = self.tokens.first().filter(|token| !token.is_quoted())?;
        Some(&self.text[token.content.clone()])
    }

    pub(super) fn take(&mut self, expected: &'static str) -> Result<&'a [u8], ZoneError> {
        let Some(token) = self.tokens.split_off_first() else {
            return Err(self.place.error(Kind::Missing(expected)));
        };
        self.place = token.place;
        Ok(&self.text[token.content.clone()])
    }

    pub(super) fn parse<T>(
        &mut self,
        expected: &'static str,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T, ZoneError> {
        let field = self.take(expected)?;
        parse(field).ok_or_else(|| self.place.error(Kind::unexpected(expected, field)))
    }

    pub(super) fn end(&mut self) -> Result<(), ZoneError> {
        if self.is_empty() { Ok(()) } else { self.parse("the end of the record", |_| None) }
    }

    pub(super) fn append_name(
        &mut self,
        wire: &mut Vec<u8>,
        expected: &'static str,
        origin: Option<NameRef<'_>>,
    ) -> Result<(), ZoneError> {
        let appended = match self.take(expected)? {
            b"@" => origin.map(|it| wire.extend(it.as_wire())).ok_or(NameError::NoOrigin),
            b"" => return Err(self.place.error(Kind::unexpected(expected, b""))),
            text => append_text_name(wire, text, origin),
        };
        appended.map_err(|error| self.place.error(error))
    }

    /// Appends a field's octets, with no length in front.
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
