//! Splits a table's lines into rows and cells.
//!
//! A CSV library lets a quotation mark that was left open run on to the next one, over any rows
//! between them. Here a row takes further lines only if it ends soundly.

use std::io::{self, BufRead};

use super::fault::{Fault, MAX_CLAIM_LEN};
use super::lines::{Lines, is_padding};

pub(super) struct Row {
    pub(super) first_line: usize,
    pub(super) line_count: usize,
    pub(super) cells: Vec<String>,
    pub(super) fault: Option<Fault>,
}

impl Row {
    /// The next row, whose lines are not taken. With a mark left open, it is its first line alone.
    ///
    /// Only its first `width` cells may have several lines, and no such line may be `a_row_itself`.
    pub(super) fn peek(
        lines: &mut Lines<impl BufRead>,
        separator: char,
        width: usize,
        a_row_itself: impl Fn(&str) -> bool,
    ) -> io::Result<Option<Self>> {
        let Some(first) = lines.peek(0)? else { return Ok(None) };
        let mut row =
            Self { first_line: first.number, line_count: 1, cells: Vec::new(), fault: first.fault };
        let mut len = first.text.len();
        let mut cells = Cells::of_line(&first.text, separator);
        while cells.open.is_some() && cells.closed.len() < width {
            let Some(line) = lines.peek(row.line_count)? else { break };
            len += 1 + line.text.len();
            if len > MAX_CLAIM_LEN || a_row_itself(&line.text) {
                break;
            }
            cells.add_line(&line.text);
            row.line_count += 1;
            row.fault = row.fault.or(line.fault);
        }
        if cells.open.is_none() && !cells.has_stray_mark {
            return Ok(Some(Self { cells: cells.closed, ..row }));
        }
        Ok(lines.peek(0)?.map(|first| Self {
            line_count: 1,
            cells: split(&first.text, separator),
            fault: first.fault.or(Some(Fault::OpenQuote)),
            ..row
        }))
    }
}

/// The cells of one line, read alone.
pub(super) fn split(line: &str, separator: char) -> Vec<String> {
    let Cells { mut closed, open, .. } = Cells::of_line(line, separator);
    closed.extend(open);
    closed
}

struct Cells {
    separator: char,
    closed: Vec<String>,
    /// A quoted cell that the last line did not end.
    open: Option<String>,
    /// The mark that ended a cell of several lines has text after it, so it was meant to open one.
    has_stray_mark: bool,
}

impl Cells {
    fn of_line(line: &str, separator: char) -> Self {
        let mut cells = Self { separator, closed: Vec::new(), open: None, has_stray_mark: false };
        cells.add_line(line);
        cells
    }

    fn add_line(&mut self, mut rest: &str) {
        let separator = self.separator;
        loop {
            let goes_on = self.open.is_some();
            let mut cell = self.open.take().map_or_else(String::new, |start| start + "\n");
            let unpadded = rest.trim_start_matches(|next| next != separator && is_padding(next));
            if let Some(quoted) = if goes_on { Some(rest) } else { unpadded.strip_prefix('"') } {
                let Some(after) = unquote(quoted, &mut cell) else {
                    self.open = Some(cell);
                    return;
                };
                rest = after;
            }
            let end = rest.find(separator);
            let unquoted = &rest[..end.unwrap_or(rest.len())];
            if goes_on && !unquoted.chars().all(is_padding) {
                self.has_stray_mark = true;
                return;
            }
            cell += unquoted;
            self.closed.push(cell.trim_matches(is_padding).into());
            let Some(end) = end else { return };
            rest = &rest[end + separator.len_utf8()..];
        }
    }
}

/// Adds quoted text to `cell`, and gives what follows the closing mark if there is one.
fn unquote<'a>(mut text: &'a str, cell: &mut String) -> Option<&'a str> {
    while let Some((before, after)) = text.split_once('"') {
        *cell += before;
        let Some(after_doubled) = after.strip_prefix('"') else { return Some(after) };
        cell.push('"');
        text = after_doubled;
    }
    *cell += text;
    None
}
