use std::net::SocketAddr;

use domainkit::{
    Client, DnsResolverBuilder, Dnssec, HttpFetcherBuilder, Policy, Proxy, Quorum, Vantage,
};

/// The recursive server and the egress proxy in one place on the network.
struct Exit {
    name: &'static str,
    resolver: SocketAddr,
    proxy: Proxy,
}

/// Start from `DnsResolver::builder()`, `HttpFetcher::builder()` and `Policy::new()`.
fn production_client(
    dns: DnsResolverBuilder,
    web: HttpFetcherBuilder,
    policy: Policy,
    [home, paris, tokyo]: [Exit; 3],
) -> Result<Client, Box<dyn std::error::Error>> {
    let client_at = |exit: Exit| -> Result<Client, domainkit::SetupError> {
        let resolver = dns.clone().with_servers([exit.resolver]).with_dnssec(Dnssec::Validate);
        let client = Client::new(resolver.build()?, web.clone().with_proxy(exit.proxy).build()?);
        Ok(client.with_policy(policy.clone().with_authoritative(true)))
    };
    let mut points = Vec::new();
    for exit in [paris, tokyo] {
        points.push((Vantage::new(exit.name), client_at(exit)?));
    }
    Ok(client_at(home)?.with_vantages(points, Quorum::new())?)
}
