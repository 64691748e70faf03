//! Splits zone text into entries, and entries into fields.

use alloc::vec::Vec;
use core::ops::Range;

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

    #[cold]
    pub(super) fn error(self, kind: impl Into<Kind>) -> ZoneError {
        ZoneError { line: self.line, column: self.offset - self.line_start + 1, kind: kind.into() }
    }

    pub(super) fn starts_line(self) -> bool {
        self.offset == self.line_start
    }

    fn skip_to_line_end(&mut self, text: &[u8]) {
        let rest = &text[self.offset..];
        self.offset += memchr::memchr2(b'\r', b'\n', rest).unwrap_or(rest.len());
    }

    fn pass_line_end(&mut self, text: &[u8]) {
        let len = if text[self.offset..].starts_with(b"\r\n") { 2 } else { 1 };
        let offset = self.offset + len;
        *self = Self { offset, line_start: offset, line: self.line + 1 };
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
        // A copy can stay in registers.
        let mut at = self.at;
        let mut fault = None;
        let mut depth = 0_usize;
        let mut opened = at;
        while let Some(&byte) = text.get(at.offset) {
            let here = at;
            match byte {
                b' ' | b'\t' => at.offset += 1,
                b';' => at.skip_to_line_end(text),
                b'\r' | b'\n' => {
                    at.pass_line_end(text);
                    if depth == 0 && (fault.is_some() || !self.tokens.is_empty()) {
                        break;
                    }
                }
                b'(' if depth > 0 && self.seen_unclosed && here.line > opened.line => break,
                b'(' => {
                    opened = if depth == 0 { here } else { opened };
                    depth += 1;
                    at.offset += 1;
                }
                b')' => {
                    if depth == 0 {
                        fault.get_or_insert_with(|| here.error(Kind::UnbalancedParenthesis));
                    }
                    depth = depth.saturating_sub(1);
                    at.offset += 1;
                }
                _ => {
                    if let Err(kind) = self.take_field(text, &mut at) {
                        fault.get_or_insert_with(|| here.error(kind));
                    }
                }
            }
        }
        if depth > 0 {
            // The lines that the parenthesis swallowed are other records: go back for them.
            at = opened;
            self.seen_unclosed = true;
            at.skip_to_line_end(text);
            self.at = at;
            let unclosed = opened.error(Kind::UnbalancedParenthesis);
            return Err(fault.filter(|fault| fault.line <= opened.line).unwrap_or(unclosed));
        }
        self.at = at;
        fault.map_or(Ok(()), Err)
    }

    fn take_field(&mut self, text: &[u8], at: &mut Place) -> Result<(), Kind> {
        let place = *at;
        let quoted = text[place.offset] == b'"';
        let start = place.offset + usize::from(quoted);
        let rest = if quoted {
            past(&text[start..], quoted_run)
        } else {
            past(&text[start..], unquoted_run)
        };
        let end = text.len() - rest.len();
        at.offset = end;
        if quoted {
            if !rest.starts_with(b"\"") {
                return Err(Kind::UnclosedQuote);
            }
            at.offset += 1;
        }
        if self.tokens.len() == MAX_FIELDS {
            return Err(Kind::RecordTooLong);
        }
        self.tokens.push(Token { place, content: start..end });
        Ok(())
    }
}

/// Skips a field's content. A backslash hides the next byte, unless that ends the line.
fn past(mut text: &[u8], run: impl Fn(&[u8]) -> usize) -> &[u8] {
    loop {
        text = match &text[run(text)..] {
            rest @ ([b'\\'] | [b'\\', b'\r' | b'\n', ..]) => return &rest[1..],
            [b'\\', _, rest @ ..] => rest,
            rest => return rest,
        };
    }
}

/// The length of the plain content at the start of a word.
fn unquoted_run(text: &[u8]) -> usize {
    const ENDS: [bool; 256] = byte_set(b" \t;()\"\\\r\n");
    text.iter().position(|&byte| ENDS[usize::from(byte)]).unwrap_or(text.len())
}

/// The same within quotes.
fn quoted_run(text: &[u8]) -> usize {
    const ENDS: [bool; 256] = byte_set(b"\"\\\r\n");
    text.iter().position(|&byte| ENDS[usize::from(byte)]).unwrap_or(text.len())
}

const fn byte_set(mut members: &[u8]) -> [bool; 256] {
    let mut table = [false; 256];
    while let [byte, rest @ ..] = members {
        table[*byte as usize] = true;
        members = rest;
    }
    table
}
