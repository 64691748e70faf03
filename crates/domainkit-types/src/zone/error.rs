use alloc::string::{String, ToString};

use super::generate::{MAX_GENERATED_MIB, MAX_GENERATED_RECORDS};
use crate::Finding;
use crate::dns::{NameError, RecordType};
use crate::text::{EncodingError, Escaped};

/// A fault in zone text, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {kind}")]
pub struct ZoneError {
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) kind: ZoneErrorKind,
}

impl ZoneError {
    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column, in bytes counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The fault.
    pub fn kind(&self) -> &ZoneErrorKind {
        &self.kind
    }
}

impl From<ZoneError> for Finding {
    fn from(error: ZoneError) -> Self {
        Self::error(error.kind).with_line(error.line).with_column(error.column)
    }
}

/// The fault behind a [`ZoneError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ZoneErrorKind {
    /// The file's encoding is not read.
    #[error(transparent)]
    Encoding(#[from] EncodingError),
    /// A field is not what belongs there.
    #[error("expected {expected}, found \"{found}\"")]
    #[non_exhaustive]
    Unexpected {
        /// What belongs there, in words.
        expected: &'static str,
        /// The field, escaped and cut short.
        found: String,
    },
    /// The entry ends before the field that is described.
    #[error("expected {0}, found the end of the record")]
    Missing(&'static str),
    /// A bad name.
    #[error(transparent)]
    Name(#[from] NameError),
    /// A backslash with too few digits, or a value over 255.
    #[error("expected \\X or \\DDD (000 to 255); to mean a backslash, double it, as in \\\\1")]
    Escape,
    /// A quote that its line does not close.
    #[error("the quote is not closed on this line")]
    UnclosedQuote,
    /// A parenthesis without its partner.
    #[error("this parenthesis has no partner")]
    UnbalancedParenthesis,
    /// A line starts with a blank, and no valid owner came before.
    #[error("the line starts with a blank, but there is no earlier owner name to repeat")]
    NoOwner,
    /// `$INCLUDE`.
    #[error("$INCLUDE is never acted on; put the records in the file")]
    UnsupportedDirective,
    /// A string over 255 octets.
    #[error("the string is longer than 255 octets")]
    StringTooLong,
    /// RDATA over 65,535 octets, or more fields than that could take.
    #[error("the record is longer than 65535 octets")]
    RecordTooLong,
    /// A URI record with an empty target.
    #[error("the target of a URI record must not be empty")]
    EmptyTarget,
    /// The hex after `\#` does not have the stated length.
    #[error("the hex after \\# does not have the stated length")]
    GenericLength,
    /// The hex after `\#` is not valid for the type.
    #[error("the hex after \\# is not a valid {0} record")]
    GenericData(RecordType),
    /// An alias shares its owner with other data, which a [`Zone`](super::Zone) cannot serve.
    #[error("a CNAME record must be the only record at its name")]
    AliasWithOtherData,
    /// A `$GENERATE` line would take the file past [`MAX_GENERATED_RECORDS`].
    #[error(
        "with this line, $GENERATE would make {records} records; the limit for a file is {MAX_GENERATED_RECORDS}"
    )]
    #[non_exhaustive]
    TooManyGenerated {
        /// Those of this line and of the earlier ones.
        records: usize,
    },
    /// A `$GENERATE` line would take the file past the limit on generated text.
    #[error(
        "with this line, $GENERATE could make over {MAX_GENERATED_MIB} MiB of text, the limit for a file"
    )]
    GeneratedTooLong,
    /// A name has DNAME records with different targets.
    #[error("a name can have only one DNAME record")]
    SecondDname,
}

impl ZoneErrorKind {
    pub(super) fn unexpected(expected: &'static str, found: &[u8]) -> Self {
        Self::Unexpected { expected, found: Escaped::excerpt(found).to_string() }
    }
}
