#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod application;
mod engine;
mod ere;
#[cfg(feature = "hickory-0_26")]
mod hickory;
mod lint;
pub mod profile;
mod record;
pub mod registration;
mod substitution;

pub use application::{
    Application, Enum, InputError, RegexpUse, Rule, Search, ServiceLocation, Tag, Terminal,
    UriResolution,
};
pub use domainkit_types as types;
pub use engine::{Candidate, DddsError, DddsQuery, Endpoint, Found, Resolution, Skip, Step, Trace};
pub use lint::{ZoneLint, ZoneLinter, lint_zone};
pub use record::{NaptrRecord, NaptrRecordError};
pub use substitution::{ExpressionError, ExpressionErrorKind, RewriteError, Substitution};
