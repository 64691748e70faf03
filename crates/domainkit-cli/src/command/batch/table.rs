//! A batch as a spreadsheet saves it: a header row, and commas, semicolons or tabs.

use anyhow::{Context, anyhow, ensure};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use domainkit::types::text::Escaped;
use serde_json::{Map, Value};

use super::claims::Claim;
use super::lines::MAX_LINE_LEN;

const KNOWN_COLUMNS: [&str; 3] = ["domain", "token", "id"];
const MAX_COLUMNS: usize = 1024;

pub(super) struct Table {
    columns: Vec<String>,
    rows: Rows,
}

/// Gathers lines into rows, since a quoted cell may go on over several.
struct Rows {
    parser: Reader,
    cells: Vec<u8>,
    cells_len: usize,
    ends: Vec<usize>,
    ends_len: usize,
    /// Where the unfinished row began.
    first_line: Option<usize>,
}

impl Table {
    /// Gives `None` unless the line has the columns `domain` and `token`, in any capitals.
    pub(super) fn from_header(line: &str) -> Option<anyhow::Result<Self>> {
        let table = [b',', b';', b'\t'].into_iter().find_map(|delimiter| {
            let mut rows = Rows::new(delimiter);
            let mut columns = rows.read(1, line)?.1.ok()?;
            for column in &mut columns {
                if KNOWN_COLUMNS.iter().any(|known| column.eq_ignore_ascii_case(known)) {
                    column.make_ascii_lowercase();
                }
            }
            let has = |wanted: &str| columns.iter().any(|column| column == wanted);
            (has("domain") && has("token")).then_some(Self { columns, rows })
        })?;
        let mut named = table.columns.iter().enumerate().filter(|(_, column)| !column.is_empty());
        Some(match named.find(|&(index, column)| table.columns[..index].contains(column)) {
            Some((_, twice)) => {
                Err(anyhow!("the header row has the column {} twice", Escaped::excerpt(twice)))
            }
            None => Ok(table),
        })
    }

    /// Gives `None` for an empty row, or one that is not finished yet.
    pub(super) fn read(
        &mut self,
        number: usize,
        line: &str,
    ) -> Option<(usize, anyhow::Result<Claim>)> {
        let (first_line, cells) = self.rows.read(number, line)?;
        if cells.as_ref().is_ok_and(|cells| cells.iter().all(String::is_empty)) {
            return None;
        }
        Some((first_line, cells.and_then(|cells| self.claim(cells))))
    }

    /// The fault of a row that the file ends in.
    pub(super) fn finish(self) -> Option<(usize, anyhow::Error)> {
        Some((self.rows.first_line?, anyhow!("a quotation mark here is never closed")))
    }

    fn claim(&self, cells: Vec<String>) -> anyhow::Result<Claim> {
        ensure!(
            cells.iter().skip(self.columns.len()).all(String::is_empty),
            "the row has more cells than the header row; put a cell that holds the separator in quotes"
        );
        let named = self.columns.iter().zip(cells).filter(|(column, _)| !column.is_empty());
        let mut others: Map<_, _> =
            named.map(|(column, cell)| (column.clone(), Value::String(cell))).collect();
        let mut take = |column| match others.shift_remove(column) {
            Some(Value::String(cell)) => Some(cell),
            _ => None,
        };
        let domain = take("domain").context("the row has no domain")?;
        let token = take("token").context("the row has no token")?;
        Ok(Claim { domain, token, others })
    }
}

impl Rows {
    fn new(delimiter: u8) -> Self {
        Self {
            parser: ReaderBuilder::new().delimiter(delimiter).build(),
            cells: vec![0; MAX_LINE_LEN],
            cells_len: 0,
            ends: vec![0; MAX_COLUMNS],
            ends_len: 0,
            first_line: None,
        }
    }

    fn read(&mut self, number: usize, line: &str) -> Option<(usize, anyhow::Result<Vec<String>>)> {
        if line.is_empty() && self.first_line.is_none() {
            return None;
        }
        let first_line = *self.first_line.get_or_insert(number);
        let (result, _, written, ended) = self.parser.read_record(
            [line, "\n"].concat().as_bytes(),
            &mut self.cells[self.cells_len..],
            &mut self.ends[self.ends_len..],
        );
        self.cells_len += written;
        self.ends_len += ended;
        let cells = match result {
            ReadRecordResult::InputEmpty => return None,
            ReadRecordResult::Record | ReadRecordResult::End => Ok(self.cells()),
            ReadRecordResult::OutputFull | ReadRecordResult::OutputEndsFull => {
                self.parser.reset();
                Err(anyhow!(
                    "the row is over {MAX_LINE_LEN} bytes or {MAX_COLUMNS} cells, or a quotation mark in it is never closed"
                ))
            }
        };
        self.cells_len = 0;
        self.ends_len = 0;
        self.first_line = None;
        Some((first_line, cells))
    }

    fn cells(&self) -> Vec<String> {
        let ends = &self.ends[..self.ends_len];
        let starts = [0].iter().chain(ends);
        let cell = |(&start, &end): (&usize, &usize)| {
            String::from_utf8_lossy(&self.cells[start..end]).trim().to_owned()
        };
        starts.zip(ends).map(cell).collect()
    }
}
