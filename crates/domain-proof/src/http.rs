//! One HTTP exchange, as the engine asks for it.

mod request;
mod response;

pub(crate) use request::Target;
pub use request::{Request, Scheme};
pub use response::{FetchError, Response};
