//! UDP and TCP. A socket lives only as long as the future that polls it.

use std::io::{self, Read};
use std::net::SocketAddr;

use socket2::{Domain, SockRef, Type};
use tokio::io::{AsyncReadExt, AsyncWriteExt, Interest};
use tokio::net::{TcpStream, UdpSocket};
use tokio::task::yield_now;
use tokio::time::timeout_at;

use super::{DnsRequest, DnsTransport};
use crate::{BoxFuture, runtime};

/// Well over the size that a query advertises. A longer datagram is cut, which leads to TCP.
const MAX_DATAGRAM_LEN: usize = 4096;
/// Winsock fills the buffer from a longer datagram too, but calls that an error.
const WSAEMSGSIZE: i32 = 10040;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Socket {
    pub(super) server: SocketAddr,
    pub(super) protocol: Protocol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    UdpThenTcp,
    Tcp,
}

impl Socket {
    pub(super) fn new(server: SocketAddr) -> Self {
        Self { server, protocol: Protocol::UdpThenTcp }
    }
}

impl DnsTransport for Socket {
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>> {
        if let Err(missing) = runtime::require() {
            Box::pin(async move { Err(io::Error::other(missing)) })
        } else if self.is_stream() || request.needs_stream() {
            Box::pin(over_tcp(self.server, request))
        } else {
            Box::pin(over_udp(self.server, request))
        }
    }

    fn is_stream(&self) -> bool {
        self.protocol == Protocol::Tcp
    }
}

async fn over_udp(server: SocketAddr, request: &DnsRequest) -> io::Result<Vec<u8>> {
    // Connecting gives a new socket a new random port, and makes it hear only from the server.
    let socket = unblocked_datagram_socket(Domain::for_address(server))?;
    socket.connect(&server.into())?;
    socket.send(request.message())?;

    // In a busy program a nearby server answers before this task's next turn. The runtime then
    // need not watch the socket at all.
    yield_now().await;
    match receive(&socket) {
        Ok(datagram) if request.is_answered_by(&datagram) => return Ok(datagram),
        Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
        _ => {}
    }

    let socket = UdpSocket::from_std(socket.into())?;
    loop {
        let interest = Interest::READABLE | Interest::ERROR;
        let datagram = socket.async_io(interest, || receive(&SockRef::from(&socket))).await?;
        if request.is_answered_by(&datagram) {
            return Ok(datagram);
        }
        // A flood of datagrams must not keep the deadline from being seen.
        yield_now().await;
    }
}

/// The buffer is not kept while waiting, since thousands of sockets may wait at once.
fn receive(mut socket: &socket2::Socket) -> io::Result<Vec<u8>> {
    let mut buffer = [0; MAX_DATAGRAM_LEN];
    let len = match socket.read(&mut buffer) {
        Err(error) if cfg!(windows) && error.raw_os_error() == Some(WSAEMSGSIZE) => buffer.len(),
        read => read?,
    };
    Ok(buffer[..len].to_vec())
}

#[cfg(target_os = "linux")]
fn unblocked_datagram_socket(family: Domain) -> io::Result<socket2::Socket> {
    socket2::Socket::new(family, Type::DGRAM.nonblocking(), None)
}

#[cfg(not(target_os = "linux"))]
fn unblocked_datagram_socket(family: Domain) -> io::Result<socket2::Socket> {
    let socket = socket2::Socket::new(family, Type::DGRAM, None)?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}

async fn over_tcp(server: SocketAddr, request: &DnsRequest) -> io::Result<Vec<u8>> {
    let len = u16::try_from(request.message().len()).map_err(io::Error::other)?;
    let Ok(stream) = timeout_at(request.connect_by().instant(), TcpStream::connect(server)).await
    else {
        return Err(io::Error::other(format!("no TCP connection to {server} was made in time")));
    };
    let mut stream = stream?;
    stream.write_all(&[&len.to_be_bytes(), request.message()].concat()).await?;
    let mut message = vec![0; stream.read_u16().await?.into()];
    stream.read_exact(&mut message).await?;
    Ok(message)
}
