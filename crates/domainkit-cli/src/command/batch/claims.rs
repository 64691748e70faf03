//! Reads the claims of a batch in bounded memory: JSON lines, one JSON array, CSV or TSV.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::ControlFlow;

use anyhow::{anyhow, ensure};
use domainkit::types::text::Escaped;
use serde_json::{Map, Value};

use super::array;
use super::fault::{Fault, MAX_CLAIM_LEN};
use super::lines::{Line, Lines};
use super::table::Table;

const EXPECTED: &str = r#"expected {"domain": "...", "token": "..."}"#;
/// How many lines above a header row may be a title or a tool's own.
const MAX_TITLE_LINES: usize = 100;

#[derive(serde::Deserialize)]
pub(super) struct Claim {
    pub(super) domain: String,
    pub(super) token: String,
    #[serde(flatten)]
    pub(super) others: Map<String, Value>,
}

/// Takes each claim, or why there is none, with the line on which it starts.
pub(super) trait Take: FnMut(usize, anyhow::Result<Claim>) -> ControlFlow<()> {}

impl<F: FnMut(usize, anyhow::Result<Claim>) -> ControlFlow<()>> Take for F {}

/// A byte-order mark is dropped and UTF-16 is decoded.
pub(super) fn read(source: impl Read, take: impl Take) -> io::Result<()> {
    let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let mut reader = BufReader::new(builder.utf8_passthru(true).strip_bom(true).build(source));
    // The decoder gives the three bytes that it has looked at for a mark by themselves.
    let mut start = Vec::new();
    while start.trim_ascii_start().len() < 2 || start.trim_ascii() == b"[" {
        let chunk = reader.fill_buf()?;
        if chunk.is_empty() || start.len() > MAX_CLAIM_LEN {
            break;
        }
        start.extend_from_slice(chunk);
        let len = chunk.len();
        reader.consume(len);
    }
    let after_bracket = start.trim_ascii_start().strip_prefix(b"[").map(<[u8]>::trim_ascii_start);
    let is_array = matches!(after_bracket, Some([b'{' | b']', ..]));
    let whole = io::Cursor::new(start).chain(reader);
    if is_array { array::read(whole, take) } else { read_lines(Lines::new(whole), take) }
}

/// Reads up to the line that shows the format, and then in that format.
fn read_lines(mut lines: Lines<impl BufRead>, mut take: impl Take) -> io::Result<()> {
    // Whether these are a title or bad claims depends on what follows them.
    let mut held = VecDeque::new();
    let mut found = None;
    while lines.peek(0)?.is_some_and(|line| !line.trimmed().starts_with('{')) {
        found = Table::peek_header(&mut lines)?;
        if found.is_some() {
            break;
        }
        held.extend(lines.take()?.filter(|line| !line.is_blank()));
        if held.len() > MAX_TITLE_LINES
            && held.pop_front().is_some_and(|line| refuse(&line, &mut take).is_break())
        {
            return Ok(());
        }
    }
    if let Some((table, _)) = &found {
        held.retain(|line| {
            line.fault == Some(Fault::TooLong) || table.looks_like_claim(&line.text)
        });
    }
    if held.iter().try_for_each(|line| refuse(line, &mut take)).is_break() {
        return Ok(());
    }
    let Some((table, header)) = found else { return read_objects(lines, take) };
    lines.skip(header.line_count);
    if let Some(fault) = header.fault
        && take(header.first_line, Err(anyhow!("in the header row, {fault}"))).is_break()
    {
        return Ok(());
    }
    read_rows(lines, &table, take)
}

/// Reports a line that comes before the format is known.
fn refuse(line: &Line, take: &mut impl Take) -> ControlFlow<()> {
    let error = match line.fault {
        _ if line.number > 1 && (line.trimmed() == "[" || line.trimmed().starts_with("[{")) => {
            anyhow!("an array of claims must start the file; remove any lines above it")
        }
        Some(fault) => fault.into(),
        None => anyhow!("{EXPECTED}, or a header row above with the columns domain and token"),
    };
    take(line.number, Err(error))
}

fn read_objects(mut lines: Lines<impl BufRead>, mut take: impl Take) -> io::Result<()> {
    while let Some(line) = lines.take()? {
        let claim = match line.fault {
            Some(fault) => Err(fault.into()),
            None if line.is_blank() => continue,
            None => parse_object(line.trimmed()),
        };
        if take(line.number, claim).is_break() {
            break;
        }
    }
    Ok(())
}

fn read_rows(mut lines: Lines<impl BufRead>, table: &Table, mut take: impl Take) -> io::Result<()> {
    while let Some(row) = table.peek_row(&mut lines)? {
        lines.skip(row.line_count);
        let first_line = row.first_line;
        if table.claim(row).is_some_and(|claim| take(first_line, claim).is_break()) {
            break;
        }
    }
    Ok(())
}

pub(super) fn parse_object(text: &str) -> anyhow::Result<Claim> {
    ensure!(text.starts_with('{'), EXPECTED);
    serde_json::from_str(text).map_err(|error| {
        // Each object is parsed alone, so serde's position would mislead.
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
        anyhow!("{EXPECTED}: {}", Escaped::excerpt(cause))
    })
}
