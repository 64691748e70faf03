//! A batch as a spreadsheet saves it: a header row, and commas, semicolons or tabs.

use std::collections::HashSet;
use std::io::{self, BufRead};
use std::mem;

use anyhow::{Context, bail, ensure};
use domainkit::types::text::Escaped;
use serde_json::{Map, Value};

use super::claims::Claim;
use super::lines::Lines;
use super::row::{self, Row};
use super::shape;

const KNOWN_COLUMNS: [&str; 3] = ["domain", "token", "id"];
pub(super) const SEPARATORS: [char; 3] = [',', ';', '\t'];

pub(super) struct Table {
    separator: char,
    columns: Vec<String>,
    domain_column: usize,
    token_column: usize,
    /// With a heading twice, no row can be read without a guess.
    repeated: Option<String>,
}

impl Table {
    /// The table whose header is the next row, and that row.
    pub(super) fn peek_header(lines: &mut Lines<impl BufRead>) -> io::Result<Option<(Self, Row)>> {
        for separator in SEPARATORS {
            let header = Row::peek(lines, separator, |_| false)?;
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
        Row::peek(lines, self.separator, |row| {
            let (_, own_token) = self.domain_and_token(row.cells);
            let mut inner_lines = row.long_cells.iter().flat_map(|cell| cell.lines());
            self.has_swallowed(row.cells, &row.lines)
                || inner_lines.any(|line| self.is_damaged_claim(line, own_token))
        })
    }

    /// Whether a line inside a cell is a claim in any columns, or one whose domain is mistyped.
    /// A separator in the cell that was left open shifts the columns.
    fn is_damaged_claim(&self, line: &str, own_token: &str) -> bool {
        let cells = row::split(line, self.separator);
        if cells.iter().any(|cell| shape::is_host(cell)) {
            return cells.iter().filter(|cell| shape::may_be_token(cell)).any(|word| {
                shape::is_long(word) || (word.len() == own_token.len() && shape::is_code(word))
            });
        }
        let (_, token) = self.domain_and_token(&cells);
        cells.len() == self.columns.len() && shape::is_long(token) && shape::is_code(token)
    }

    /// Whether the lines of a row hold another claim than its own. A line of a note may have a
    /// domain and a comma too, so it takes more than that.
    fn has_swallowed(&self, row: &[String], lines: &[&str]) -> bool {
        let own @ (own_domain, own_token) = self.domain_and_token(row);
        let mut has_seen_own = false;
        lines.iter().any(|line| {
            let cells = row::split(line, self.separator);
            let found @ (domain, token) = self.domain_and_token(&cells);
            if found == own {
                return mem::replace(&mut has_seen_own, true);
            }
            if !shape::may_be_token(token) {
                return false;
            }
            let has_token =
                shape::is_long(token) || (!token.is_empty() && token.len() == own_token.len());
            let unfilled = self.columns.get(cells.len()..);
            let is_whole = unfilled.is_some_and(|columns| columns.iter().all(String::is_empty));
            let is_other_row = domain != own_domain && (is_whole || !shape::is_host(own_domain));
            (has_token && domain.contains('.')) || (is_other_row && shape::is_host(domain))
        })
    }

    /// For a line above the header, which may come from a table with other columns.
    pub(super) fn looks_like_claim(&self, line: &str) -> bool {
        let cells = row::split(line, self.separator);
        let (domain, token) = self.domain_and_token(&cells);
        (shape::is_host(domain) && !token.is_empty()) || shape::has_claim_anywhere(line)
    }

    fn domain_and_token<'a>(&self, cells: &'a [String]) -> (&'a str, &'a str) {
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        (cell(self.domain_column), cell(self.token_column))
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
