//! Gets one page: a `visit` resolves, filters, requests and follows redirects until it has a `page`.

mod addresses;
mod page;
mod redirect;
mod visit;

pub(crate) use page::Page;
pub(crate) use visit::Visit;
