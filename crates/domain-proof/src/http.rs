//! One HTTP exchange, as the engine asks for it.

mod request;
mod response;
mod tls_fault;

pub(crate) use request::Target;
pub use request::{Request, Scheme};
pub use response::{FetchError, Response};
pub use tls_fault::TlsFault;
