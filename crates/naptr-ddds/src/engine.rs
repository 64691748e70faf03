//! The DDDS algorithm of [RFC 3402 3.3](https://www.rfc-editor.org/rfc/rfc3402#section-3.3).
//!
//! `walk` goes depth first through sets of records. `rewrite` gives the output of one rule, and
//! `terminal` reads the SRV and URI records at the end of a path.

mod candidate;
mod query;
mod resolution;
mod rewrite;
mod terminal;
mod trace;
mod walk;

pub use candidate::{Candidate, Endpoint};
pub use query::{DddsQuery, Found, Step};
pub use resolution::{DddsError, Resolution};
pub(crate) use rewrite::{is_uri, key, terminal_of};
pub use trace::{Skip, Trace};
