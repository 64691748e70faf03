#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
// With no database, every URL is refused, and what would serve one goes unused.
#![cfg_attr(not(any(feature = "sqlite", feature = "postgres-no-provider")), allow(dead_code))]

mod backoff;
mod canary;
mod claim;
mod connections;
mod database;
mod error;
mod examination;
mod holding;
mod id;
mod lane;
mod ledger;
mod outbox;
mod outcome;
mod page;
mod queue;
mod revision;
mod schema;
mod statistics;
mod store;
mod stored;
mod task;
mod worker;

pub use claim::{Claim, Holder, PastEvent, SetAside};
pub use connections::Connections;
#[cfg(feature = "sqlx-0_9")]
pub use database::ServiceTransaction;
pub use error::{Error, Fault};
pub use holding::HolderRule;
pub use id::{AccountKey, ClaimId, EventId};
pub use outbox::{Change, Outbox};
pub use page::{Cursor, Page};
pub use statistics::Statistics;
pub use store::Store;
pub use worker::Worker;
