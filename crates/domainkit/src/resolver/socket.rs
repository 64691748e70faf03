//! UDP and TCP. A socket lives only as long as the future that polls it.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpStream, UdpSocket};

use super::{DnsRequest, DnsTransport};
use crate::{BoxFuture, runtime};

/// Well over the size that a query advertises.
const MAX_DATAGRAM_LEN: usize = 4096;

pub(super) struct Socket(pub(super) SocketAddr);

impl DnsTransport for Socket {
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>> {
        if let Err(missing) = runtime::require() {
            Box::pin(async move { Err(io::Error::other(missing)) })
        } else if request.needs_stream() {
            Box::pin(over_tcp(self.0, request))
        } else {
            Box::pin(over_udp(self.0, request))
        }
    }
}

async fn over_udp(server: SocketAddr, request: &DnsRequest) -> io::Result<Vec<u8>> {
    // A new socket has a new random port, and a connected one hears only from the server.
    let any: IpAddr =
        if server.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    let socket = UdpSocket::bind((any, 0)).await?;
    socket.connect(server).await?;
    socket.send(request.message()).await?;
    let mut datagram = Vec::with_capacity(MAX_DATAGRAM_LEN);
    loop {
        datagram.clear();
        socket.recv_buf(&mut datagram).await?;
        if request.is_answered_by(&datagram) {
            return Ok(datagram);
        }
    }
}

async fn over_tcp(server: SocketAddr, request: &DnsRequest) -> io::Result<Vec<u8>> {
    let len = u16::try_from(request.message().len()).map_err(io::Error::other)?;
    let mut stream = TcpStream::connect(server).await?;
    stream.write_all(&[&len.to_be_bytes(), request.message()].concat()).await?;
    let mut message = vec![0; stream.read_u16().await?.into()];
    stream.read_exact(&mut message).await?;
    Ok(message)
}
