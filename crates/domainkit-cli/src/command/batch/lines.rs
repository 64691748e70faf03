//! Reads a stream line by line, in bounded memory.

use std::collections::VecDeque;
use std::io::{self, BufRead};

use super::fault::{Fault, MAX_CLAIM_LEN, text_of};

/// A line without its ending, which is CR, LF or CRLF.
pub(super) struct Line {
    pub(super) number: usize,
    /// Bytes that are not UTF-8 are replaced, so that the line's quotation marks still count.
    pub(super) text: String,
    pub(super) fault: Option<Fault>,
}

pub(super) struct Lines<R> {
    reader: R,
    after_cr: bool,
    read_so_far: usize,
    peeked: VecDeque<Line>,
}

impl<R: BufRead> Lines<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, after_cr: false, read_so_far: 0, peeked: VecDeque::new() }
    }

    /// The line that follows `ahead` others, without taking any.
    pub(super) fn peek(&mut self, ahead: usize) -> io::Result<Option<&Line>> {
        while self.peeked.len() <= ahead {
            let Some(bytes) = next_line(&mut self.reader, &mut self.after_cr)? else { break };
            self.read_so_far += 1;
            let text = String::from_utf8_lossy(&bytes).into_owned();
            let fault = text_of(&bytes).err();
            self.peeked.push_back(Line { number: self.read_so_far, text, fault });
        }
        Ok(self.peeked.get(ahead))
    }

    pub(super) fn take(&mut self) -> io::Result<Option<Line>> {
        self.peek(0)?;
        Ok(self.peeked.pop_front())
    }

    /// The text of the next lines, which were peeked at.
    pub(super) fn peeked(&self, count: usize) -> Vec<&str> {
        self.peeked.iter().take(count).map(|line| &*line.text).collect()
    }

    /// Takes lines that were peeked at.
    pub(super) fn skip(&mut self, count: usize) {
        self.peeked.drain(..count);
    }
}

impl Line {
    pub(super) fn trimmed(&self) -> &str {
        self.text.trim_matches(is_padding)
    }

    pub(super) fn is_blank(&self) -> bool {
        self.fault.is_none() && self.trimmed().is_empty()
    }
}

/// Files that were joined have byte-order marks in their middle.
pub(super) fn is_padding(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// Keeps one byte more than the limit, to show that a line is over it.
fn next_line(reader: &mut impl BufRead, after_cr: &mut bool) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    loop {
        let chunk = reader.fill_buf()?;
        if chunk.is_empty() {
            return Ok(Some(line).filter(|line| !line.is_empty()));
        }
        if std::mem::take(after_cr) && chunk[0] == b'\n' {
            reader.consume(1);
            continue;
        }
        let end = chunk.iter().position(|byte| b"\r\n".contains(byte));
        let len = end.unwrap_or(chunk.len());
        line.extend(&chunk[..len.min(MAX_CLAIM_LEN + 1 - line.len())]);
        *after_cr = chunk.get(len) == Some(&b'\r');
        reader.consume(len + usize::from(end.is_some()));
        if end.is_some() {
            return Ok(Some(line));
        }
    }
}
