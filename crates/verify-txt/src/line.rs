use crate::{Record, RecordError};

/// A line that is not blank, a comment or a record. It proves nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {kind}")]
pub struct LineError {
    pub(crate) line: usize,
    pub(crate) kind: RecordError,
}

impl LineError {
    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The fault.
    pub fn kind(&self) -> &RecordError {
        &self.kind
    }
}

/// The domain, provider and value of a line, not yet checked.
pub(crate) type Fields<'a> = (&'a str, &'a str, Option<&'a str>);

/// Gives `None` for a blank line or a comment.
pub(crate) fn split(line: &[u8]) -> Result<Option<Fields<'_>>, RecordError> {
    let line = str::from_utf8(line).map_err(|_| RecordError::NotUtf8)?;
    // Joining two files leaves a byte-order mark at the start of a line.
    let visible = line.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let mut fields = visible.split_whitespace();
    let Some(domain) = fields.next().filter(|first| !first.starts_with('#')) else {
        return Ok(None);
    };
    let (provider, value) = (fields.next().ok_or(RecordError::TooFewFields)?, fields.next());
    match fields.next() {
        None => Ok(Some((domain, provider, value))),
        Some(_) => Err(RecordError::TooManyFields),
    }
}

pub(crate) fn parse(line: &[u8]) -> Result<Option<Record<'_>>, RecordError> {
    split(line)?.map(|(domain, provider, value)| Record::new(domain, provider, value)).transpose()
}
