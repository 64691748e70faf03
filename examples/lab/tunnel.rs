use std::net::{Ipv4Addr, SocketAddr};

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

/// A proxy that stands for one route: every tunnel leads to one port on loopback, whatever was asked.
#[derive(Debug)]
pub struct Tunnel {
    address: SocketAddr,
    _task: JoinSet<()>,
}

impl Tunnel {
    /// Starts on a free port.
    pub async fn start(to_port: u16) -> anyhow::Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let (address, mut task) = (listener.local_addr()?, JoinSet::new());
        task.spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((stream, _)) = listener.accept().await {
                connections.spawn(relay(stream, to_port));
            }
        });
        Ok(Self { address, _task: task })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

async fn relay(stream: TcpStream, to_port: u16) -> std::io::Result<()> {
    let mut near = BufReader::new(stream);
    while near.read_line(&mut String::new()).await? > "\r\n".len() {}
    let mut far = TcpStream::connect((Ipv4Addr::LOCALHOST, to_port)).await?;
    near.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await?;
    copy_bidirectional(&mut near, &mut far).await.map(drop)
}
