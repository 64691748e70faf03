#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
// With no database, every URL is refused, and what would serve one goes unused.
#![cfg_attr(not(any(feature = "sqlite", feature = "postgres")), allow(dead_code))]

mod backoff;
mod claim;
mod database;
mod error;
mod id;
mod outbox;
mod outcome;
mod page;
mod queue;
mod schema;
mod store;
mod stored;
mod worker;

pub use claim::{Claim, Holder, PastEvent, SetAside};
pub use error::{Error, Fault};
pub use id::{AccountKey, ClaimId, EventId};
pub use outbox::{Change, Outbox};
pub use page::{Cursor, Page};
pub use store::Store;
pub use worker::Worker;
