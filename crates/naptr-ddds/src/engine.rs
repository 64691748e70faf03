//! The DDDS algorithm of [RFC 3402 3.3](https://www.rfc-editor.org/rfc/rfc3402#section-3.3).
//!
//! `walk` goes depth first through sets of records. `rewrite` gives the output of one rule, and
//! `terminal` reads the SRV and URI records at the end of a path. `search` runs the walks of one
//! application, and `log` keeps what came of them.

mod candidate;
mod limits;
mod log;
mod order;
mod query;
mod resolution;
mod rewrite;
mod search;
mod step;
mod terminal;
mod trace;
mod walk;

pub use candidate::{Candidate, Endpoint};
pub(crate) use limits::Limits;
pub use query::DddsQuery;
pub use resolution::{DddsError, Resolution};
pub(crate) use rewrite::{is_uri, key, terminal_of};
pub(crate) use step::Paused;
pub use step::{Found, Step};
pub use trace::{Skip, Trace};
pub(crate) use walk::{Progress, Reached, Walk, expiry};
