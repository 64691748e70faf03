//! Some proxies answer 200 before they have reached the server, and close if they cannot. So until
//! a byte has come through a tunnel, its end says nothing about the server.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, BufReader, ReadBuf};
use tokio::net::TcpStream;

use super::TunnelError;

/// Until the server has been heard, its errors and its end are a [`TunnelError`].
pub(crate) struct Tunnel {
    stream: BufReader<TcpStream>,
    has_heard_server: bool,
}

impl Tunnel {
    pub(super) fn new(stream: BufReader<TcpStream>) -> Self {
        Self { stream, has_heard_server: false }
    }

    fn blame(&self, error: io::Error) -> io::Error {
        if self.has_heard_server { error } else { closed_unused() }
    }
}

fn closed_unused() -> io::Error {
    io::Error::other(TunnelError("it closed the tunnel before anything came through".into()))
}

impl AsyncRead for Tunnel {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buffer.remaining();
        let read = ready!(Pin::new(&mut self.stream).poll_read(context, buffer));
        self.has_heard_server |= buffer.remaining() < room;
        Poll::Ready(if self.has_heard_server || room == 0 { read } else { Err(closed_unused()) })
    }
}

impl AsyncWrite for Tunnel {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes).map_err(|error| self.blame(error))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
