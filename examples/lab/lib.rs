//! A small Internet on loopback, for the examples, the tests that need sockets and the benchmarks.
#![expect(clippy::missing_errors_doc, reason = "any error here just ends the example or test")]

mod certificate;
mod daemon;
mod dns;
mod signer;
mod tunnel;
mod web;

use std::net::SocketAddr;

use domainkit::memory::MemoryResolver;
use domainkit::{AddressGuard, Client, DnsResolver, HttpFetcher, Policy};

pub use certificate::Certificate;
pub use daemon::{Daemon, free_port, run};
pub use dns::DnsServer;
pub use signer::SignedZone;
pub use tunnel::Tunnel;
pub use web::{Reply, WebServer};

/// A DNS server and an HTTPS server. They stop when this is dropped.
#[derive(Debug)]
#[non_exhaustive]
pub struct Lab {
    /// The records that the DNS server gives out.
    pub records: MemoryResolver,
    /// The DNS server.
    pub dns: DnsServer,
    /// The HTTPS server.
    pub web: WebServer,
    /// Its certificate.
    pub certificate: Certificate,
}

impl Lab {
    /// Starts both servers, with a certificate for `hosts` and no records or files.
    pub async fn start(hosts: &[&str]) -> anyhow::Result<Self> {
        let (records, certificate) = (MemoryResolver::new(), Certificate::new(hosts)?);
        let (dns, web) =
            (DnsServer::start(records.clone()).await?, WebServer::start(&certificate).await?);
        Ok(Self { records, dns, web, certificate })
    }

    /// A client on the built-in adapters that uses these servers.
    pub fn client(&self) -> anyhow::Result<Client> {
        loopback_client(self.dns.address(), self.web.port(), &self.certificate)
    }
}

/// A client on the built-in adapters that asks one DNS server and may dial loopback.
pub fn loopback_client(
    dns: SocketAddr,
    https_port: u16,
    trusted: &Certificate,
) -> anyhow::Result<Client> {
    let resolver = DnsResolver::builder().with_servers([dns]).build()?;
    let fetcher = HttpFetcher::builder().with_roots(&*trusted.root_pem).with_https_port(https_port);
    Ok(Client::new(resolver, fetcher.build()?).with_policy(loopback_policy()?))
}

/// The default policy, but with loopback allowed.
pub fn loopback_policy() -> anyhow::Result<Policy> {
    Ok(Policy::new().with_address_guard(AddressGuard::new().with_allowed("127.0.0.0/8".parse()?)))
}
