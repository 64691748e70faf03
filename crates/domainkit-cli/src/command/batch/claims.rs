//! Reads the claims of a batch in bounded memory: JSON lines, one JSON array, CSV or TSV.

use std::io::{self, BufRead, BufReader, Read};
use std::ops::ControlFlow;

use anyhow::{Context, anyhow, ensure};
use domainkit::types::text::Escaped;
use serde_json::{Map, Value};

use super::lines::{MAX_LINE_LEN, lines};
use super::{array, table::Table};

const EXPECTED: &str = r#"expected {"domain": "...", "token": "..."}"#;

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

enum Format {
    /// Nothing but blank or bad lines so far, such as a title above a table.
    Unknown,
    JsonLines,
    Table(Box<Table>),
}

/// A byte-order mark is dropped and UTF-16 is decoded.
pub(super) fn read(source: impl Read, mut take: impl Take) -> io::Result<()> {
    let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let mut reader = BufReader::new(builder.utf8_passthru(true).strip_bom(true).build(source));
    // The decoder gives the three bytes that it has looked at for a mark by themselves.
    let mut start = Vec::new();
    while start.trim_ascii_start().len() < 2 || start.trim_ascii() == b"[" {
        let chunk = reader.fill_buf()?;
        if chunk.is_empty() || start.len() > MAX_LINE_LEN {
            break;
        }
        start.extend_from_slice(chunk);
        let len = chunk.len();
        reader.consume(len);
    }
    let after_bracket = start.trim_ascii_start().strip_prefix(b"[").map(<[u8]>::trim_ascii_start);
    let is_array = matches!(after_bracket, Some([b'{' | b']', ..]));
    let whole = io::Cursor::new(start).chain(reader);
    if is_array { array::read(whole, take) } else { read_lines(whole, &mut take) }
}

fn read_lines(reader: impl BufRead, take: &mut impl Take) -> io::Result<()> {
    let mut format = Format::Unknown;
    for (line, number) in lines(reader).zip(1..) {
        let line = line?;
        let row = match (text_of(line.as_deref()), &mut format) {
            (Ok(text), Format::Table(table)) => table.read(number, text),
            (Err(error), _) => Some((number, Err(error))),
            (Ok(text), _) => format.read(text).map(|claim| (number, claim)),
        };
        if row.is_some_and(|(number, claim)| take(number, claim).is_break()) {
            return Ok(());
        }
    }
    if let Format::Table(table) = format
        && let Some((number, error)) = table.finish()
    {
        _ = take(number, Err(error));
    }
    Ok(())
}

impl Format {
    /// Gives `None` for a line that holds no claim and no fault.
    fn read(&mut self, line: &str) -> Option<anyhow::Result<Claim>> {
        let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if line.starts_with('{') {
            *self = Self::JsonLines;
            return Some(parse_object(line));
        }
        match self {
            _ if line.is_empty() => None,
            // Excel's note of the separator.
            Self::Unknown if line.len() == "sep=;".len() && line.starts_with("sep=") => None,
            Self::Unknown => match Table::from_header(line) {
                Some(table) => {
                    table.map(|table| *self = Self::Table(Box::new(table))).err().map(Err)
                }
                None => Some(Err(anyhow!(
                    "{EXPECTED}, or a header row with the columns domain and token"
                ))),
            },
            _ => Some(Err(anyhow!("{EXPECTED} on each line"))),
        }
    }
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

fn text_of(line: Option<&[u8]>) -> anyhow::Result<&str> {
    let line = line.with_context(|| format!("the line is longer than {MAX_LINE_LEN} bytes"))?;
    ensure!(
        !line.contains(&0),
        "the line has NUL bytes, as UTF-16 without a byte-order mark or UTF-32 does; save the file as UTF-8"
    );
    str::from_utf8(line).ok().context("the line is not UTF-8; save the file as UTF-8")
}
