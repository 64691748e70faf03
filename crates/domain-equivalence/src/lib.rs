#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod decision;
mod equivalence;
#[cfg(feature = "load")]
mod load;
mod suffix_list;

pub use decision::{Refusal, Rule};
pub use domainkit_types::{Domain, DomainError};
pub use equivalence::{Equivalence, Subdomains};
#[cfg(feature = "load")]
pub use load::SuffixListError;
pub use suffix_list::{Section, SuffixList};
