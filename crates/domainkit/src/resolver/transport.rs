//! One exchange with one server, for hickory's pool.
//!
//! hickory's own connections drop a whole message for one odd record, and leave a task and a TCP
//! socket running after a lookup is dropped. These hold a socket only while they are polled.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::{future, pin::Pin, time::Duration};

use futures_util::{Stream, stream};
use hickory_resolver::config::{ConnectionConfig, ProtocolConfig};
use hickory_resolver::net::{NetError, runtime::TokioRuntimeProvider, xfer::DnsHandle};
use hickory_resolver::proto::op::{DnsRequest, DnsResponse};
use hickory_resolver::{ConnectionProvider, PoolContext};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpStream, UdpSocket};
use tokio::time::timeout;

use super::decode::response_to;

const TCP_TIMEOUT: Duration = Duration::from_secs(4);
/// The wait, in milliseconds, after each sending of a datagram.
const UDP_WAITS: [u64; 3] = [400, 1200, 2400];
/// Well over the size that a query advertises.
const MAX_DATAGRAM_LEN: usize = 4096;

#[derive(Clone, Default)]
pub(super) struct Transport(TokioRuntimeProvider);

#[derive(Clone, Copy)]
pub(super) enum Server {
    Udp(SocketAddr),
    Tcp(SocketAddr),
}

impl ConnectionProvider for Transport {
    type Conn = Server;
    type FutureConn = future::Ready<Result<Server, NetError>>;
    type RuntimeProvider = TokioRuntimeProvider;

    fn new_connection(
        &self,
        ip: IpAddr,
        config: &ConnectionConfig,
        _: &PoolContext,
    ) -> Result<Self::FutureConn, NetError> {
        let server = if config.protocol == ProtocolConfig::Udp { Server::Udp } else { Server::Tcp };
        Ok(future::ready(Ok(server(SocketAddr::new(ip, config.port)))))
    }

    fn runtime_provider(&self) -> &TokioRuntimeProvider {
        &self.0
    }
}

impl DnsHandle for Server {
    type Response = Pin<Box<dyn Stream<Item = Result<DnsResponse, NetError>> + Send>>;
    type Runtime = TokioRuntimeProvider;

    fn send(&self, request: DnsRequest) -> Self::Response {
        match *self {
            Self::Udp(server) => Box::pin(stream::once(over_udp(server, request))),
            Self::Tcp(server) => Box::pin(stream::once(async move {
                timeout(TCP_TIMEOUT, over_tcp(server, &request))
                    .await
                    .unwrap_or(Err(NetError::Timeout))
            })),
        }
    }
}

async fn over_udp(server: SocketAddr, request: DnsRequest) -> Result<DnsResponse, NetError> {
    // A new socket has a new random port, and a connected one hears only from the server.
    let any: IpAddr =
        if server.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    let socket = UdpSocket::bind((any, 0)).await?;
    socket.connect(server).await?;
    let query = request.to_vec()?;
    for wait in UDP_WAITS.map(Duration::from_millis) {
        socket.send(&query).await?;
        if let Ok(result) = timeout(wait, receive(&socket, &request)).await {
            return result;
        }
    }
    Err(NetError::Timeout)
}

async fn receive(socket: &UdpSocket, request: &DnsRequest) -> Result<DnsResponse, NetError> {
    let mut datagram = Vec::with_capacity(MAX_DATAGRAM_LEN);
    loop {
        datagram.clear();
        socket.recv_buf(&mut datagram).await?;
        if let Some(response) = response_to(request, &datagram) {
            return response;
        }
    }
}

async fn over_tcp(server: SocketAddr, request: &DnsRequest) -> Result<DnsResponse, NetError> {
    let query = request.to_vec()?;
    let len = u16::try_from(query.len()).map_err(|_| "the query is too long")?;
    let mut stream = TcpStream::connect(server).await?;
    stream.write_all(&[&len.to_be_bytes()[..], &query].concat()).await?;
    let mut message = vec![0; stream.read_u16().await?.into()];
    stream.read_exact(&mut message).await?;
    response_to(request, &message).unwrap_or(Err("the reply is for another question".into()))
}
