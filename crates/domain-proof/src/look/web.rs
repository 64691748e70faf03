//! Gets one page: a `visit` resolves, filters and requests, and its `route` follows redirects, until
//! there is a `page` to judge.

mod addresses;
mod redirect;
mod route;
mod visit;

pub(crate) use addresses::addresses_in;
pub(crate) use visit::Visit;
