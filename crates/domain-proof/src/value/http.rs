//! One HTTP exchange, as the engine asks for it.

mod accept;
pub(crate) mod header;
mod path;
mod request;
mod response;
mod tls_fault;

pub(crate) use accept::Accept;
pub use path::{Path, PathError};
pub(crate) use request::Target;
pub use request::{Request, Scheme};
pub use response::{FetchError, Response};
pub use tls_fault::TlsFault;
