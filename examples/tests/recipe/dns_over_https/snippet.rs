use domainkit::{DnsOverHttps, DnsOverHttpsBuilder, DnsResolver, Proxy, SetupError};

fn server() -> DnsOverHttpsBuilder {
    DnsOverHttps::builder("https://dns.example/dns-query")
}

/// A proxy is parsed from a URL such as `http://egress.internal:3128`.
fn resolver(server: DnsOverHttpsBuilder, proxy: Proxy) -> Result<DnsResolver, SetupError> {
    DnsResolver::builder().with_transport(server.with_proxy(proxy).build()?).build()
}
