//! `nameserver` and `options use-vc`, as in resolv.conf(5).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::{error::Error, fs, io};

use domainkit_types::text::{self, Escaped};

use crate::resolver::DNS_PORT;
use crate::resolver::socket::{Protocol, Socket};

const PATH: &str = "/etc/resolv.conf";

pub(super) fn servers() -> Result<Vec<Socket>, String> {
    listed_in(fs::read(PATH)).map_err(|error| format!("{PATH}: {error}"))
}

fn listed_in(file: io::Result<Vec<u8>>) -> Result<Vec<Socket>, Box<dyn Error>> {
    let file = match file {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        read => read?,
    };
    let (decoded, _) = text::decode(&file)?;
    let content = String::from_utf8_lossy(&decoded);
    let mut named = Vec::new();
    let mut protocol = Protocol::UdpThenTcp;
    for line in content.split(['\r', '\n']) {
        let mut words = line.split(['#', ';']).next().unwrap_or_default().split_whitespace();
        let keyword = words.next().unwrap_or_default();
        if keyword.eq_ignore_ascii_case("nameserver") {
            named.extend(words.next());
        } else if keyword.eq_ignore_ascii_case("options")
            && words.any(|option| option.eq_ignore_ascii_case("use-vc"))
        {
            protocol = Protocol::Tcp;
        }
    }

    let mut servers: Vec<_> = named.iter().copied().filter_map(address).collect();
    if servers.is_empty() {
        // Whoever named a server did not mean this machine.
        if let Some(bad) = named.first() {
            let found = Escaped::excerpt(bad);
            return Err(format!("expected an IP address after nameserver, found {found}").into());
        }
        servers.push((Ipv4Addr::LOCALHOST, DNS_PORT).into());
    }
    Ok(servers.into_iter().map(|server| Socket { server, protocol }).collect())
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
mod tests {
    use super::*;
    use crate::DnsTransport;

    fn read(file: impl Into<Vec<u8>>) -> Vec<Socket> {
        listed_in(Ok(file.into())).unwrap()
    }

    #[test]
    fn only_name_servers_are_read_and_they_keep_their_scope() {
        let text = "\u{feff}nameserver 192.0.2.1\r\nsearch a..b \u{1}\noptions nonsense:\n\
                    #nameserver 192.0.2.2\n NameServer\t2001:db8::1 # ours\rnameserver\n\
                    nameserver a.example\nnameserver fe80::1%1\n";
        let expected = ["192.0.2.1:53", "[2001:db8::1]:53", "[fe80::1%1]:53"]
            .map(|server| Socket::new(server.parse().unwrap()));
        assert_eq!(read(text), expected);
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(utf16), expected);
        #[cfg(target_os = "linux")]
        assert_eq!(read("nameserver fe80::1%lo"), read("nameserver fe80::1%1"));
    }

    #[test]
    fn no_file_or_no_name_server_means_this_machine() {
        let this_machine = read("nameserver 127.0.0.1");
        assert_eq!(listed_in(Err(io::ErrorKind::NotFound.into())).unwrap(), this_machine);
        for text in ["", "search lan.example\n; nameserver 192.0.2.1\n"] {
            assert_eq!(read(text), this_machine, "{text}");
        }
    }

    #[test]
    fn a_file_that_cannot_be_used_does_not_mean_this_machine() {
        for (file, cause) in [
            (Err(io::ErrorKind::PermissionDenied.into()), "permission denied"),
            (Ok(b"nameserver dns.example".into()), "found dns.example"),
            (Ok(b"n\0a\0m\0e\0".into()), "UTF-16"),
        ] {
            let error = listed_in(file).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn use_vc_means_tcp_for_every_server() {
        for (text, expected) in [
            (
                "nameserver ::1\noptions ndots:1 use-vc\nnameserver ::2\noptions edns0",
                &[true; 2][..],
            ),
            ("options use-vc", &[true]),
            ("options edns0 # use-vc\nsearch use-vc", &[false]),
        ] {
            assert_eq!(read(text).iter().map(Socket::is_stream).collect::<Vec<_>>(), expected);
        }
    }
}
