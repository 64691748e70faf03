//! The verification engine.
//!
//! A [`Check`] starts one probe for each place. A TXT probe (`txt`) asks DNS. A file probe is a
//! `visit`, which resolves, filters, requests and follows redirects until it has a `page`; `file`
//! then judges that page.

mod addresses;
mod check;
mod file;
mod mistakes;
mod page;
mod redirect;
mod retrieval;
mod step;
mod trail;
mod txt;
mod visit;

pub use check::{Check, Finished};
pub use retrieval::{File, retrieve};
pub use step::{Fetch, Step};
pub(crate) use txt::TOKEN_KEY;
