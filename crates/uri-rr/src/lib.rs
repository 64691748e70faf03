#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "hickory-0_26")]
mod hickory;
mod kerberos;
mod order;
mod owner;
mod query;
mod record;
mod target;

pub use domainkit_types as types;
pub use kerberos::{KdcTarget, KdcTargetError, KdcTransport};
pub use order::order_by_weight;
pub use owner::{Owner, OwnerError};
pub use query::{Step, UriQuery, UriQueryError, UriSet};
pub use record::{UriRecord, UriRecordError};
pub use target::TargetWarning;
