//! Zone text: the master files of [RFC 1035 5](https://www.rfc-editor.org/rfc/rfc1035#section-5),
//! as BIND reads them.
//!
//! A [`Reader`] gives the entries of a file, and a [`Zone`] answers questions from them. The data
//! of A, AAAA, CNAME, DNAME, NS, MX, TXT, SRV, URI, NAPTR and CAA records is read; that of other
//! types is passed over.

mod context;
mod entry;
mod error;
mod fields;
mod generate;
mod header;
mod lexer;
mod rdata;
mod reader;
mod scalar;
mod store;
mod template;
mod vendor;
mod write;

pub use entry::Entry;
pub use error::{ZoneError, ZoneErrorKind};
pub use generate::MAX_GENERATED_RECORDS;
pub use rdata::parse_rdata;
pub use reader::Reader;
pub(crate) use scalar::{numbered, unescape};
pub use store::Zone;
pub use write::{Generic, Quoted};
