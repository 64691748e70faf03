#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;

mod ask;
mod caa;
mod customer_name;
mod doubt;
mod query;
mod record;
mod routing;
#[cfg(feature = "serde")]
mod serialize;
mod shown;

pub use ask::Step;
pub use caa::{Caa, CaaOutcome, Grant};
pub use customer_name::{CustomerName, CustomerNameError};
pub use domainkit_types as types;
pub use doubt::Doubt;
pub use ipnet::IpNet;
pub use query::Query;
pub use record::Record;
pub use routing::{Destination, Hint, HintCode, Routing, RoutingOutcome, Target, TargetError};
