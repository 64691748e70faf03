use alloc::{string::String, vec::Vec};
use core::fmt;

use domainkit_types::dns::{Answer, Question, RecordType, SrvRecord};
use domainkit_types::{text::Escaped, zone::Generic};
use uri_rr::{KdcTargetError, UriRecord};

use crate::{DddsError, ExpressionError, NaptrRecord, RewriteError};

/// One thing that the engine did. `Display` gives a line that is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trace {
    /// A question was answered.
    #[non_exhaustive]
    Answered {
        /// The question.
        question: Question,
        /// Its answer, after any aliases.
        answer: Answer,
    },
    /// A record was used.
    #[non_exhaustive]
    Taken {
        /// NAPTR, SRV or URI.
        record_type: RecordType,
        /// The record.
        rdata: Vec<u8>,
        /// The next name or the endpoint.
        output: String,
    },
    /// A record was passed over.
    #[non_exhaustive]
    Skipped {
        /// NAPTR, SRV or URI.
        record_type: RecordType,
        /// The record.
        rdata: Vec<u8>,
        /// Why.
        reason: Skip,
    },
    /// A record on the path had expired, so the search began again.
    Restarted,
}

/// Why a record was passed over.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Skip {
    /// Its data is not valid for its type, or a URI record's target is not UTF-8.
    #[error("the record is malformed")]
    Malformed,
    /// It has a flag that the application does not know.
    #[error("a flag is unknown to this application")]
    UnknownFlag,
    /// It has two different terminal flags.
    #[error("the flags exclude each other")]
    ConflictingFlags,
    /// RFC 3403 4.1 allows only one.
    #[error("both the regexp and the replacement are set")]
    BothFields,
    /// It leads nowhere.
    #[error("there is no regexp or replacement to use")]
    NeitherField,
    /// The application does not allow this regexp here.
    #[error("this application does not allow such a regexp")]
    RegexpRefused,
    /// The regexp is not valid.
    #[error(transparent)]
    Expression(#[from] ExpressionError),
    /// The rewrite met a limit.
    #[error(transparent)]
    Rewrite(#[from] RewriteError),
    /// The pattern does not match, or the output is empty.
    #[error("the pattern does not match")]
    NoMatch,
    /// Its services are not wanted.
    #[error("the services are not the wanted ones")]
    Unwanted,
    /// A rule of a lower order has matched.
    #[error("a rule of a lower order matched")]
    HigherOrder,
    /// A non-terminal rule beside it was followed, which is final.
    #[error("an earlier rule was followed, which is final")]
    Delegated,
    /// It was followed to its end before the search began again.
    #[error("it was tried before the search began again")]
    AlreadyTried,
    /// This output is not a DNS name.
    #[error("the output \"{}\" is not a valid key", Escaped::excerpt(.0))]
    NotAKey(String),
    /// This output is not an absolute URI.
    #[error("the output \"{}\" is not an absolute URI", Escaped::excerpt(.0))]
    NotAUri(String),
    /// This output is not a host name.
    #[error("the output \"{}\" is not a host name", Escaped::excerpt(.0))]
    NotAHost(String),
    /// An SRV record with the target `.`.
    #[error("the service is not available here")]
    NoService,
    /// Using it would loop or pass a limit.
    #[error(transparent)]
    Blocked(#[from] DddsError),
    /// It leads to a server that was already given.
    #[error("it leads to a server that was already given")]
    Repeated,
    /// This output is not the URL of a web server.
    #[error("the output \"{}\" is not an http or https URL", Escaped::excerpt(.0))]
    NotAWebUrl(String),
    /// An SRV record names port 0.
    #[error("nothing can listen on port 0")]
    PortZero,
    /// Its target does not name a Kerberos server.
    #[error(transparent)]
    NotAKdc(#[from] KdcTargetError),
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Answered { question, answer } => {
                write!(f, "ask {question}")?;
                answer.aliases().iter().try_for_each(|alias| write!(f, " -> {alias}"))?;
                write!(f, ": {} ({})", answer.outcome(), answer.security())
            }
            Self::Taken { record_type, rdata, output } => {
                write!(f, "take {} -> {}", Text(*record_type, rdata), Escaped::excerpt(output))
            }
            Self::Skipped { record_type, rdata, reason } => {
                write!(f, "skip {}: {reason}", Text(*record_type, rdata))
            }
            Self::Restarted => f.write_str("start again: a record on the path has expired"),
        }
    }
}

/// A record as zone text.
struct Text<'a>(RecordType, &'a [u8]);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(record_type, rdata) = *self;
        write!(f, "{record_type} ")?;
        let written = match record_type {
            RecordType::NAPTR => NaptrRecord::from_wire(rdata).ok().map(|record| record.fmt(f)),
            RecordType::URI => UriRecord::from_wire(rdata).ok().map(|record| record.fmt(f)),
            _ => SrvRecord::from_wire(rdata).ok().map(|record| record.fmt(f)),
        };
        written.unwrap_or_else(|| Generic::new(rdata).fmt(f))
    }
}
