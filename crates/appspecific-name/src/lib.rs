#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
mod file_name;
mod lint;

pub use domainkit_types::{Domain, DomainError, Finding, Severity};
pub use error::FileNameError;
pub use file_name::FileName;
pub use lint::lint;
