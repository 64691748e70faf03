//! A batch that is one JSON array, which may be a single line of any length.
//!
//! Items are cut apart before they are parsed, so that a fault in one costs no other.

use std::io::{self, BufRead};
use std::ops::ControlFlow::{self, Continue};

use anyhow::anyhow;

use super::claims::{Take, parse_object};
use super::fault::{Fault, MAX_CLAIM_LEN, text_of};

struct Splitter<T> {
    take: T,
    line: usize,
    is_in_array: bool,
    item: Option<Item>,
}

/// An item that has begun.
#[derive(Default)]
struct Item {
    first_line: usize,
    /// At most one byte more than the limit, to show that it is over.
    bytes: Vec<u8>,
    depth: usize,
    state: State,
    /// A string was left open, so the brackets after its start were not counted.
    is_broken: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Plain,
    AfterColon,
    InString,
    AfterBackslash,
}

pub(super) fn read(reader: impl BufRead, take: impl Take) -> io::Result<()> {
    let mut splitter = Splitter { take, line: 1, is_in_array: false, item: None };
    let mut after_cr = false;
    for byte in reader.bytes() {
        let byte = byte?;
        if splitter.add(byte).is_break() {
            return Ok(());
        }
        splitter.line += usize::from(byte == b'\r' || (byte == b'\n' && !after_cr));
        after_cr = byte == b'\r';
    }
    splitter.finish();
    Ok(())
}

impl<T: Take> Splitter<T> {
    fn add(&mut self, byte: u8) -> ControlFlow<()> {
        if self.item.as_ref().is_some_and(|item| item.ends_before(byte)) {
            self.end_item()?;
        }
        if self.item.is_none() {
            match byte {
                b'[' if !self.is_in_array => self.is_in_array = true,
                b']' => self.is_in_array = false,
                b',' | b' ' | b'\t' | b'\r' | b'\n' => {}
                _ => self.item = Some(Item { first_line: self.line, ..Item::default() }),
            }
        }
        let Some(item) = &mut self.item else { return Continue(()) };
        let was_nested = item.depth > 0;
        item.add(byte);
        if was_nested && item.depth == 0 { self.end_item() } else { Continue(()) }
    }

    fn end_item(&mut self) -> ControlFlow<()> {
        let Some(item) = self.item.take() else { return Continue(()) };
        let claim = text_of(&item.bytes).map_err(Into::into).and_then(parse_object);
        (self.take)(item.first_line, claim)
    }

    /// A file that was cut short must not pass for a whole one.
    fn finish(mut self) {
        if !self.is_in_array {
            _ = self.end_item();
            return;
        }
        let line = self.item.as_ref().map_or(self.line, |item| item.first_line);
        // In Shift_JIS and its like, half a character can be a backslash or a bracket.
        let is_legacy = self.item.is_some_and(|item| {
            str::from_utf8(&item.bytes).is_err_and(|error| error.error_len().is_some())
        });
        let cause = if is_legacy {
            &*Fault::NotUtf8.to_string()
        } else {
            "the file is cut short, or a bracket or a quotation mark is never closed"
        };
        _ = (self.take)(line, Err(anyhow!("the array cannot be read any further: {cause}")));
    }
}

impl Item {
    fn ends_before(&self, byte: u8) -> bool {
        match (self.state, self.depth) {
            (State::InString | State::AfterBackslash, _) => false,
            (_, 0) => matches!(byte, b',' | b']' | b'{' | b'\r' | b'\n'),
            _ if self.is_broken => byte == b'{',
            // Within an object another comes only after a colon, so this one has lost its end.
            (State::Plain, 1) => byte == b'{' && self.bytes.starts_with(b"{"),
            _ => false,
        }
    }

    fn add(&mut self, byte: u8) {
        if self.bytes.len() <= MAX_CLAIM_LEN {
            self.bytes.push(byte);
        }
        self.is_broken |= matches!(self.state, State::InString | State::AfterBackslash)
            && matches!(byte, b'\r' | b'\n');
        self.state = match (self.state, byte) {
            // No string holds a line end, so one that was left open stops there.
            (State::InString | State::AfterBackslash, b'\r' | b'\n') => State::Plain,
            (State::InString, b'"') => State::Plain,
            (State::InString, b'\\') => State::AfterBackslash,
            (State::InString | State::AfterBackslash, _) | (_, b'"') => State::InString,
            (_, b':') => State::AfterColon,
            (_, b'{' | b'[') => {
                self.depth += 1;
                State::Plain
            }
            (_, b'}' | b']') => {
                self.depth = self.depth.saturating_sub(1);
                State::Plain
            }
            (state, _) if byte.is_ascii_whitespace() => state,
            _ => State::Plain,
        };
    }
}
