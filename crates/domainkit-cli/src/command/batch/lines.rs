//! Reads a stream line by line, in bounded memory.

use std::io::{self, BufRead};

pub(super) const MAX_LINE_LEN: usize = 64 << 10;

/// Each line without its ending, or `None` for one over [`MAX_LINE_LEN`].
///
/// A line ends at CR, LF or CRLF.
pub(super) fn lines(mut reader: impl BufRead) -> impl Iterator<Item = io::Result<Option<Vec<u8>>>> {
    let mut after_cr = false;
    std::iter::from_fn(move || next_line(&mut reader, &mut after_cr).transpose())
        .map(|line| line.map(|line| Some(line).filter(|line| line.len() <= MAX_LINE_LEN)))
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
        line.extend(&chunk[..len.min(MAX_LINE_LEN + 1 - line.len())]);
        *after_cr = chunk.get(len) == Some(&b'\r');
        reader.consume(len + usize::from(end.is_some()));
        if end.is_some() {
            return Ok(Some(line));
        }
    }
}
