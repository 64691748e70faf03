//! The built-in resolver and fetcher, against servers and proxies on loopback.
#![cfg(test)]

mod datagrams;
mod https;
mod proxies;
mod server_order;
mod stalls;

fn proxy_at(address: std::net::SocketAddr) -> domainkit::Proxy {
    format!("http://{address}").parse().unwrap()
}
