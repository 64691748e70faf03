//! The flags that set up DNS, HTTP and the policy.

mod dns;
mod pointer;
mod vantage;
mod web;
mod zone;

use domainkit::Client;

use crate::output::Status;
pub(crate) use dns::DnsArgs;
pub(crate) use pointer::PointerArgs;
pub(crate) use web::{CheckArgs, WebArgs};
pub(crate) use zone::{NO_ORIGIN, lacks_origin};

/// A client, with a runtime for it.
pub(crate) struct Network {
    pub(crate) client: Client,
    runtime: tokio::runtime::Runtime,
    zone_flaws: zone::Flaws,
}

impl Network {
    fn new(client: Client, zone_flaws: zone::Flaws) -> anyhow::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Self { client, runtime, zone_flaws })
    }

    pub(crate) fn block_on<T>(&self, future: impl Future<Output = T>) -> T {
        self.runtime.block_on(future)
    }

    /// A "no" from a zone with unreadable records is not to be trusted: the file is at fault.
    pub(crate) fn qualify(&self, status: Status) -> Status {
        if status == Status::No && self.zone_flaws.may_matter() { Status::BadInput } else { status }
    }
}
