//! One DNS vocabulary for every engine.
//!
//! An engine hands out a [`Lookup`]; the caller gets an [`Answer`] to each [`Question`] in it, in
//! any way it likes, and resumes.

mod answer;
mod budget;
mod lookup;
mod name;
mod question;
mod record_type;
mod server_reply;
mod srv;

pub use answer::{Answer, DnsFailure, Outcome, Security};
pub use budget::Budget;
pub use lookup::Lookup;
pub(crate) use name::append_text_name;
pub use name::{Name, NameError, NameRef};
pub use question::Question;
pub use record_type::{RecordType, UnknownRecordType};
pub use server_reply::ServerReply;
pub use srv::{SrvRecord, SrvRecordError};
