//! A batch as a spreadsheet saves it: a header row, and commas, semicolons or tabs.

use std::collections::HashSet;
use std::io::{self, BufRead};

use anyhow::{Context, bail, ensure};
use domainkit::{Host, types::text::Escaped};
use serde_json::{Map, Value};

use super::claims::Claim;
use super::lines::Lines;
use super::row::{self, Row};

const KNOWN_COLUMNS: [&str; 3] = ["domain", "token", "id"];
/// Of cells that may have several lines. It bounds how often one line is read again.
pub(super) const MAX_WIDTH: usize = 1024;
/// Few words are this long.
const LONG_TOKEN: usize = 16;

pub(super) struct Table {
    separator: char,
    columns: Vec<String>,
    domain_column: usize,
    token_column: usize,
    /// With a heading twice, no row can be read without a guess.
    repeated: Option<String>,
}

impl Table {
    /// The table whose header is the next row, and that row. `width` is as for [`Row::peek`].
    pub(super) fn peek_header(
        lines: &mut Lines<impl BufRead>,
        width: usize,
    ) -> io::Result<Option<(Self, Row)>> {
        for separator in [',', ';', '\t'] {
            let header = Row::peek(lines, separator, width, |_| false)?;
            let Some(guess) = header.and_then(|header| Self::new(separator, &header)) else {
                continue;
            };
            // Only with the columns known does it show whether a heading has swallowed claims.
            let header = guess.peek_row(lines)?;
            return Ok(header.and_then(|header| Some((Self::new(separator, &header)?, header))));
        }
        Ok(None)
    }

    /// Gives `None` unless the row has the columns `domain` and `token`, in any capitals.
    fn new(separator: char, header: &Row) -> Option<Self> {
        let mut columns = header.cells.clone();
        for column in &mut columns {
            if KNOWN_COLUMNS.iter().any(|known| column.eq_ignore_ascii_case(known)) {
                column.make_ascii_lowercase();
            }
        }
        let place = |wanted: &str| columns.iter().position(|column| column == wanted);
        let (domain_column, token_column) = (place("domain")?, place("token")?);
        let mut seen = HashSet::new();
        let repeated = columns.iter().find(|&name| !name.is_empty() && !seen.insert(name)).cloned();
        Some(Self { separator, columns, domain_column, token_column, repeated })
    }

    pub(super) fn peek_row(&self, lines: &mut Lines<impl BufRead>) -> io::Result<Option<Row>> {
        let width = self.columns.len().min(MAX_WIDTH);
        Row::peek(lines, self.separator, width, |line| self.is_surely_claim(line))
    }

    /// A line of a note may hold a domain and a comma too, so this takes more than that.
    fn is_surely_claim(&self, line: &str) -> bool {
        let cells = row::split(line, self.separator);
        let unfilled = self.columns.get(cells.len()..).unwrap_or_default();
        let is_no_prose = |token: &String| token.len() >= LONG_TOKEN && !token.contains([' ', '.']);
        self.has_claim(&cells)
            && (unfilled.iter().all(String::is_empty)
                || cells.get(self.token_column).is_some_and(is_no_prose))
    }

    pub(super) fn looks_like_claim(&self, line: &str) -> bool {
        self.has_claim(&row::split(line, self.separator))
    }

    fn has_claim(&self, cells: &[String]) -> bool {
        // Any single word would pass for a host.
        let is_host = |cell: &String| cell.contains('.') && Host::from_user_input(cell).is_ok();
        cells.get(self.domain_column).is_some_and(is_host)
            && cells.get(self.token_column).is_some_and(|token| !token.is_empty())
    }

    /// Gives `None` for an empty row.
    pub(super) fn claim(&self, row: Row) -> Option<anyhow::Result<Claim>> {
        match row.fault {
            Some(fault) => Some(Err(fault.into())),
            None if row.cells.iter().all(String::is_empty) => None,
            None => Some(self.claim_of_cells(row.cells)),
        }
    }

    fn claim_of_cells(&self, cells: Vec<String>) -> anyhow::Result<Claim> {
        if let Some(column) = &self.repeated {
            bail!("the header row has the column {} twice", Escaped::excerpt(column));
        }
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
