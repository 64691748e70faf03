//! The system's DNS servers. Nothing else in its configuration is used, so nothing else can fail.

use std::net::SocketAddr;

use crate::SetupError;

pub(super) fn servers() -> Result<Vec<SocketAddr>, SetupError> {
    let servers = platform::servers().map_err(SetupError::SystemResolver)?;
    if servers.is_empty() {
        return Err(SetupError::SystemResolver("it names no server".into()));
    }
    Ok(servers)
}

/// macOS keeps this file in step with its own settings.
#[cfg(any(
    target_os = "macos",
    all(unix, not(any(target_os = "android", target_vendor = "apple")))
))]
mod platform {
    use std::net::{IpAddr, Ipv6Addr, SocketAddr, ToSocketAddrs};

    use crate::resolver::DNS_PORT;

    const PATH: &str = "/etc/resolv.conf";

    pub(super) fn servers() -> Result<Vec<SocketAddr>, String> {
        let file = std::fs::read(PATH).map_err(|error| format!("{PATH}: {error}"))?;
        Ok(listed_in(&String::from_utf8_lossy(&file)))
    }

    fn listed_in(resolv_conf: &str) -> Vec<SocketAddr> {
        let server = |line: &str| {
            let mut words = line.split(['#', ';']).next()?.split_whitespace();
            words
                .next()
                .filter(|&keyword| keyword == "nameserver")
                .and(words.next())
                .and_then(address)
        };
        resolv_conf.trim_start_matches('\u{feff}').lines().filter_map(server).collect()
    }

    fn address(text: &str) -> Option<SocketAddr> {
        let Some((address, _scope)) = text.split_once('%') else {
            return Some(SocketAddr::new(text.parse::<IpAddr>().ok()?, DNS_PORT));
        };
        // The system turns an interface's name into its number. For a literal it asks no server.
        address.parse::<Ipv6Addr>().ok()?;
        (text, DNS_PORT).to_socket_addrs().ok()?.next()
    }

    /// The public way in reads this machine's file.
    #[cfg(test)]
    #[test]
    fn only_name_servers_are_read_and_they_keep_their_scope() {
        let text = "\u{feff}nameserver 192.0.2.1\r\nsearch a..b \u{1}\noptions nonsense:\n\
                    #nameserver 192.0.2.2\n nameserver\t2001:db8::1 # ours\nnameserver\n\
                    nameserver a.example\nnameserver fe80::1%1\n";
        let servers: Vec<_> = listed_in(text).iter().map(ToString::to_string).collect();
        assert_eq!(servers, ["192.0.2.1:53", "[2001:db8::1]:53", "[fe80::1%1]:53"]);
        #[cfg(target_os = "linux")]
        assert_eq!(listed_in("nameserver fe80::1%lo"), listed_in("nameserver fe80::1%1"));
    }
}

/// These platforms have no such file, and hickory knows their interfaces.
#[cfg(not(any(
    target_os = "macos",
    all(unix, not(any(target_os = "android", target_vendor = "apple")))
)))]
mod platform {
    use std::net::SocketAddr;

    use hickory_resolver::config::NameServerConfig;
    use hickory_resolver::system_conf::read_system_conf;

    pub(super) fn servers() -> Result<Vec<SocketAddr>, String> {
        let (config, _) = read_system_conf().map_err(|error| error.to_string())?;
        let address = |server: &NameServerConfig| {
            Some(SocketAddr::new(server.ip, server.connections.first()?.port))
        };
        Ok(config.name_servers.iter().filter_map(address).collect())
    }
}
