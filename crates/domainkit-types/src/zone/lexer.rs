//! Splits zone text into entries, and entries into fields.

use alloc::vec::Vec;
use core::ops::Range;

use nom::bytes::complete::take_till;
use nom::{IResult, Parser};

use super::{ZoneError, ZoneErrorKind as Kind};

/// Enough for the longest RDATA in hex with a space after every digit.
const MAX_FIELDS: usize = 2 * 65_536 + 16;

/// A place in the text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    offset: usize,
    line_start: usize,
    pub(super) line: usize,
}

impl Place {
    pub(super) const START: Self = Self { offset: 0, line_start: 0, line: 1 };

    pub(super) fn error(self, kind: impl Into<Kind>) -> ZoneError {
        ZoneError { line: self.line, column: self.offset - self.line_start + 1, kind: kind.into() }
    }

    pub(super) fn starts_line(self) -> bool {
        self.offset == self.line_start
    }
}

/// One field, with its escapes still in it.
#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) place: Place,
    /// Without the quotes.
    pub(super) content: Range<usize>,
}

impl Token {
    pub(super) fn is_quoted(&self) -> bool {
        self.content.start != self.place.offset
    }
}

#[derive(Clone, Debug)]
pub(super) struct Lexer {
    at: Place,
    /// Set once a parenthesis has run to the end of the text. From then on a later line's `(`
    /// shows an earlier one to be unclosed, so that no text is scanned more than three times.
    seen_unclosed: bool,
    pub(super) tokens: Vec<Token>,
}

impl Lexer {
    pub(super) fn new() -> Self {
        Self { at: Place::START, seen_unclosed: false, tokens: Vec::new() }
    }

    /// Fills `tokens` with the next entry, or leaves it empty at the end of the text. After an
    /// error, the next call starts on a later line.
    pub(super) fn next_entry(&mut self, text: &[u8]) -> Result<(), ZoneError> {
        self.tokens.clear();
        let (mut fault, mut depth, mut opened) = (None, 0_usize, self.at);
        while let Some(&byte) = text.get(self.at.offset) {
            let here = self.at;
            match byte {
                b' ' | b'\t' => self.at.offset += 1,
                b';' => self.skip_to_line_end(text),
                b'\r' | b'\n' => {
                    self.pass_line_end(text);
                    if depth == 0 && (fault.is_some() || !self.tokens.is_empty()) {
                        break;
                    }
                }
                b'(' if depth > 0 && self.seen_unclosed && here.line > opened.line => break,
                b'(' => {
                    opened = if depth == 0 { here } else { opened };
                    depth += 1;
                    self.at.offset += 1;
                }
                b')' => {
                    if depth == 0 {
                        fault.get_or_insert_with(|| here.error(Kind::UnbalancedParenthesis));
                    }
                    depth = depth.saturating_sub(1);
                    self.at.offset += 1;
                }
                _ => {
                    if let Err(kind) = self.take_field(text) {
                        fault.get_or_insert_with(|| here.error(kind));
                    }
                }
            }
        }
        if depth > 0 {
            // The lines that the parenthesis swallowed are other records: go back for them.
            (self.at, self.seen_unclosed) = (opened, true);
            self.skip_to_line_end(text);
            let unclosed = opened.error(Kind::UnbalancedParenthesis);
            return Err(fault.filter(|fault| fault.line <= opened.line).unwrap_or(unclosed));
        }
        fault.map_or(Ok(()), Err)
    }

    fn take_field(&mut self, text: &[u8]) -> Result<(), Kind> {
        let place = self.at;
        let quoted = text[place.offset] == b'"';
        let start = place.offset + usize::from(quoted);
        let rest = match quoted {
            true => past(&text[start..], |byte| ENDS[usize::from(byte)] == Ends::Any),
            false => past(&text[start..], |byte| ENDS[usize::from(byte)] != Ends::Nothing),
        };
        let end = text.len() - rest.len();
        self.at.offset = end;
        if quoted {
            if !rest.starts_with(b"\"") {
                return Err(Kind::UnclosedQuote);
            }
            self.at.offset += 1;
        }
        if self.tokens.len() == MAX_FIELDS {
            return Err(Kind::RecordTooLong);
        }
        self.tokens.push(Token { place, content: start..end });
        Ok(())
    }

    fn skip_to_line_end(&mut self, text: &[u8]) {
        let rest = &text[self.at.offset..];
        self.at.offset += memchr::memchr2(b'\r', b'\n', rest).unwrap_or(rest.len());
    }

    fn pass_line_end(&mut self, text: &[u8]) {
        let len = if text[self.at.offset..].starts_with(b"\r\n") { 2 } else { 1 };
        let offset = self.at.offset + len;
        self.at = Place { offset, line_start: offset, line: self.at.line + 1 };
    }
}

/// Skips a field's content. A backslash hides the next byte, unless that ends the line.
fn past(mut text: &[u8], stops: impl Fn(u8) -> bool + Copy) -> &[u8] {
    loop {
        let scanned: IResult<_, _, ()> = take_till(stops).parse(text);
        text = match scanned.map_or(&[][..], |(rest, _)| rest) {
            rest @ ([b'\\'] | [b'\\', b'\r' | b'\n', ..]) => return &rest[1..],
            [b'\\', _, rest @ ..] => rest,
            rest => return rest,
        };
    }
}

/// Which runs of plain content a byte ends.
#[derive(Clone, Copy, PartialEq)]
enum Ends {
    Nothing,
    Unquoted,
    Any,
}

const ENDS: [Ends; 256] = {
    let mut table = [Ends::Nothing; 256];
    let mut byte = 0_u8;
    while byte.is_ascii() {
        table[byte as usize] = match byte {
            b' ' | b'\t' | b';' | b'(' | b')' => Ends::Unquoted,
            b'"' | b'\\' | b'\r' | b'\n' => Ends::Any,
            _ => Ends::Nothing,
        };
        byte += 1;
    }
    table
};
