#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "arbitrary")]
mod arbitrary;
pub mod dns;
mod domain;
mod finding;
#[cfg(feature = "hickory-0_26")]
mod hickory;
mod host;
mod host_port;
pub mod text;
mod time;
pub mod zone;

pub use domain::{Domain, DomainError, DomainErrorKind};
pub use finding::{Finding, Severity};
pub use host::Host;
pub use host_port::{HostPort, HostPortError};
pub use time::Timestamp;
