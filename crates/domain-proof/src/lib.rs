#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod challenge;
mod corroborate;
mod engine;
mod failure;
mod form;
mod guard;
mod hint;
pub mod http;
mod id;
mod instruction;
mod method;
mod place;
mod policy;
mod provider;
mod recheck;
mod report;
mod screen;
#[cfg(feature = "serde")]
mod stored;
mod token;
mod web;

pub use appspecific_name::{FileName, FileNameError};
pub use challenge::Challenge;
pub use corroborate::{Quorum, Roster, RosterError, Round, Vantage, Vote};
pub use domain_equivalence::{Equivalence, Rule, Subdomains, SuffixList};
pub use domainkit_types as types;
pub use engine::{
    AskServers, Check, Fetch, File, Finished, Listing, Step, ZoneStep, retrieve,
    retrieve_verify_txt,
};
pub use form::{Anchor, Form, FormError, FormErrorKind, FormKey};
pub use guard::AddressGuard;
pub use hint::{Hint, HintCode};
pub use id::{Id, IdError};
/// The name that [`DnsRecord`] had when there were only TXT records.
pub use instruction::DnsRecord as TxtRecord;
pub use instruction::{DnsRecord, Instruction, MetaTag};
pub use ipnet::IpNet;
pub use method::{Method, UnknownMethod};
pub use policy::{ClaimError, Policy, Redirects};
pub use provider::{Provider, ProviderError};
pub use recheck::{Event, Schedule, Standing, Status, Transition};
pub use report::{Attempt, Evidence, Reason, Report, Verdict};
pub use token::{Token, TokenError};
