#![doc = include_str!("../README.md")]

mod anchor;
mod cache;
mod claim;
mod delegation;
mod denial;
mod ds;
mod error;
mod key;
mod message;
mod signature;
mod validator;
mod walk;
mod work;
mod zone;

pub use anchor::{TrustAnchors, TrustAnchorsError};
pub use domainkit_types as types;
pub use error::{Bogus, Fault, ValidationError};
pub use message::{Query, Reply, ReplyError};
pub use validator::{Pending, Step, Validator};
pub use work::Limit;
