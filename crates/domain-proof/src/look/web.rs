//! Gets one page. A `visit` resolves, filters and requests, its `route` follows redirects, and if no
//! page passes, the `decision` says which of the problems on the way is the visit's.

mod addresses;
mod decision;
mod redirect;
mod route;
mod visit;

pub(crate) use addresses::addresses_in;
pub(crate) use visit::Visit;
