#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod document;
mod line;
mod lint;
mod record;

pub use document::Document;
pub use domainkit_types::text::EncodingError;
pub use domainkit_types::{DomainError, Finding, Host, Severity};
pub use line::LineError;
pub use lint::Strictness;
pub use record::{Field, Record, RecordError};

/// Where the file is on a web server (section 4.1).
pub const PATH: &str = "/verify.txt";
