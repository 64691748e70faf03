#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

// The layers, from the bottom up. Each uses only those before it, which `tests/layout.rs` checks.
mod value;

mod report;

mod method;

mod challenge;

mod look;

mod check;

mod recheck;

#[cfg(feature = "serde")]
mod stored;

pub use appspecific_name::{FileName, FileNameError};
pub use challenge::{Anchor, Challenge, Form, Provider, ProviderError};
pub use check::{
    Check, Coordinator, File, Listing, PlaceReading, Quorum, ReadOutcome, Reading, Resource,
    Roster, RosterError, Round, retrieve, retrieve_path, retrieve_verify_txt, task,
};
pub use domain_equivalence::{Equivalence, Rule, Subdomains, SuffixList};
pub use domainkit_types as types;
pub use ipnet::IpNet;
pub use look::{AskServers, Fetch, Finished, Step, ZoneStep};
/// The name that [`DnsRecord`] had when there were only TXT records.
pub use method::DnsRecord as TxtRecord;
pub use method::{DnsRecord, Instruction, MetaTag};
pub use recheck::{Event, Schedule, Standing, StandingError, Status, Transition};
pub use report::{Attempt, Evidence, Hint, HintCode, ProblemOwner, Reason, Report, Verdict, Vote};
#[cfg(feature = "serde")]
pub use stored::{LaterVersion, Stored};
pub use value::{
    AddressGuard, ClaimError, FormError, FormErrorKind, FormKey, Id, IdError, Matching, Method,
    Policy, Redirects, Token, TokenError, UnknownMethod, Vantage, http,
};
