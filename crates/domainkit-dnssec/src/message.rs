//! Queries and replies on the wire.
//!
//! Record data is kept as it was sent, but for compression. Signatures cover those very octets, and
//! one record that a general library cannot parse must not hide its neighbours.

mod error;
mod header;
mod query;
mod rdata;
mod reader;
mod record;
mod reply;

pub use error::ReplyError;
pub use query::Query;
pub(crate) use record::{CLASS_IN, Record, RecordSet};
pub use reply::Reply;
