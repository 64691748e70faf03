//! What goes to a database, and what comes back.

use std::str::FromStr;

use domainkit::Timestamp;
use serde::Serialize;

use crate::{Error, stored};

pub(crate) enum Value {
    Integer(i64),
    Text(String),
}

/// SQL of our own, and its parameters. Nothing from a caller or a row goes into the SQL.
pub(crate) struct Statement {
    pub(super) sql: String,
    pub(super) parameters: Vec<Value>,
}

impl Statement {
    pub(crate) fn new(sql: impl Into<String>) -> Self {
        Self { sql: sql.into(), parameters: Vec::new() }
    }

    pub(crate) fn integer(mut self, value: i64) -> Self {
        self.parameters.push(Value::Integer(value));
        self
    }

    pub(crate) fn count(self, value: usize) -> Self {
        self.integer(value.try_into().unwrap_or(i64::MAX))
    }

    pub(crate) fn time(self, value: Timestamp) -> Self {
        self.integer(stored::millis(value))
    }

    pub(crate) fn text(mut self, value: impl Into<String>) -> Self {
        self.parameters.push(Value::Text(value.into()));
        self
    }

    /// Binds the rows of a [`batch`](super::Dialect::batch), which must come first.
    pub(crate) fn rows(self, rows: &[impl Serialize]) -> Result<Self, Error> {
        Ok(self.text(stored::encode(&rows)?))
    }
}

/// A cell is `None` if it is null or garbled, so that one bad cell does not fail a whole query.
pub(crate) struct Row(pub(super) Vec<Option<Value>>);

impl Row {
    pub(crate) fn integer(&self, column: usize) -> Option<i64> {
        match self.0.get(column)? {
            Some(Value::Integer(value)) => Some(*value),
            _ => None,
        }
    }

    /// An integer that the schema guarantees.
    pub(crate) fn id(&self, column: usize) -> Result<i64, Error> {
        let message = || format!("expected an integer in column {column}");
        self.integer(column).ok_or_else(|| Error::Database { message: message() })
    }

    pub(crate) fn time(&self, column: usize) -> Option<Timestamp> {
        self.integer(column)?.try_into().ok().map(Timestamp::from_unix_millis)
    }

    pub(crate) fn text(&self, column: usize) -> Option<&str> {
        match self.0.get(column)? {
            Some(Value::Text(value)) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn parse<T: FromStr>(&self, column: usize) -> Option<T> {
        self.text(column)?.parse().ok()
    }
}

/// Reads rows that start with their id, and reports and passes over those that it cannot.
pub(crate) fn readable<T>(rows: &[Row], table: &str, read: fn(&Row) -> Option<T>) -> Vec<T> {
    let read_or_report = |row: &Row| {
        let item = read(row);
        if item.is_none() {
            tracing::error!(table, id = row.integer(0), "passed over an unreadable row");
        }
        item
    };
    rows.iter().filter_map(read_or_report).collect()
}
