#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod challenge;
mod engine;
mod guard;
mod hint;
pub mod http;
mod instruction;
mod method;
mod place;
mod policy;
mod provider;
mod recheck;
mod report;
#[cfg(feature = "serde")]
mod stored;
mod token;
mod web;

pub use appspecific_name::{FileName, FileNameError};
pub use challenge::Challenge;
pub use domain_equivalence::{Equivalence, Rule, Subdomains, SuffixList};
pub use domainkit_types as types;
pub use engine::{Check, Fetch, File, Finished, Step, retrieve};
pub use guard::AddressGuard;
pub use hint::{Hint, HintCode};
pub use instruction::{Instruction, TxtRecord};
pub use ipnet::IpNet;
pub use method::{Method, UnknownMethod};
pub use policy::{ClaimError, Policy, Redirects};
pub use provider::{Provider, ProviderError};
pub use recheck::{Event, Schedule, Standing, Status, Transition};
pub use report::{Attempt, Evidence, Reason, Report, Verdict};
pub use token::{Token, TokenError};
