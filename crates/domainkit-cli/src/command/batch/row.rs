//! Splits a table's lines into rows and cells.
//!
//! A CSV library lets a quotation mark that was left open run on to the next one, over any rows
//! between them. Here a row takes further lines only if it ends soundly.

use std::io::{self, BufRead};

use super::fault::{Fault, MAX_CLAIM_LEN};
use super::lines::{Lines, is_padding};

/// Of cells with several lines in one row. It bounds how often one line is read again.
const MAX_LONG_CELLS: usize = 32;

pub(super) struct Row {
    pub(super) first_line: usize,
    pub(super) line_count: usize,
    pub(super) cells: Vec<String>,
    pub(super) fault: Option<Fault>,
}

/// A row of several lines, which may have taken in other rows.
pub(super) struct LongRow<'a> {
    pub(super) lines: Vec<&'a str>,
    pub(super) cells: &'a [String],
    /// The cells of several lines.
    pub(super) long_cells: &'a [String],
}

impl Row {
    /// The next row, whose lines are not taken. With a mark left open, it is its first line alone.
    ///
    /// A row of several lines has left one open too if `has_swallowed` says so.
    pub(super) fn peek(
        lines: &mut Lines<impl BufRead>,
        separator: char,
        has_swallowed: impl Fn(LongRow<'_>) -> bool,
    ) -> io::Result<Option<Self>> {
        let Some(first) = lines.peek(0)? else { return Ok(None) };
        let mut row =
            Self { first_line: first.number, line_count: 1, cells: Vec::new(), fault: first.fault };
        let mut len = first.text.len();
        let mut cells = Cells::of_line(&first.text, separator);
        while cells.open.is_some() && cells.long.len() < MAX_LONG_CELLS {
            let Some(line) = lines.peek(row.line_count)? else { break };
            len += 1 + line.text.len();
            if len > MAX_CLAIM_LEN {
                break;
            }
            cells.add_line(&line.text);
            row.line_count += 1;
            row.fault = row.fault.or(line.fault);
        }
        let is_sound = cells.open.is_none()
            && !cells.has_stray_mark
            && (row.line_count == 1
                || !has_swallowed(LongRow {
                    lines: lines.peeked(row.line_count),
                    cells: &cells.closed,
                    long_cells: &cells.long,
                }));
        if is_sound {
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

/// The cells of one line, read alone and as if it had no mark too many or too few.
pub(super) fn split(line: &str, separator: char) -> Vec<String> {
    let Cells { closed, open, .. } = Cells::of_line(line, separator);
    let rest = open.iter().flat_map(|open| open.split(separator));
    let cells = closed.iter().map(String::as_str).chain(rest);
    cells.map(|cell| cell.trim_matches(|edge| edge == '"' || is_padding(edge)).into()).collect()
}

struct Cells {
    separator: char,
    closed: Vec<String>,
    /// A quoted cell that the last line did not end.
    open: Option<String>,
    /// The mark that ended a cell of several lines has text after it, so it was meant to open one.
    has_stray_mark: bool,
    /// Those of the closed cells that took several lines.
    long: Vec<String>,
}

impl Cells {
    fn of_line(line: &str, separator: char) -> Self {
        let mut cells = Self {
            separator,
            closed: Vec::new(),
            open: None,
            has_stray_mark: false,
            long: Vec::new(),
        };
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
            if goes_on {
                self.long.push(cell);
            }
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
