//! Some proxies answer 200 before they have reached the server, and close or hang if they cannot. So
//! until a byte has come through a tunnel, neither its end nor its silence says anything about the
//! server.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, BufReader, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep_until};

use super::TunnelError;
use crate::clock::Deadline;

/// Until the server has been heard, its errors and its end are a [`TunnelError`].
pub(crate) struct Tunnel {
    stream: BufReader<TcpStream>,
    has_heard_server: bool,
    patience: Option<Pin<Box<Sleep>>>,
}

impl Tunnel {
    pub(super) fn new(stream: BufReader<TcpStream>) -> Self {
        Self { stream, has_heard_server: false, patience: None }
    }

    /// Makes it an error of the tunnel if the server has not been heard by then.
    pub(crate) fn heard_by(self, deadline: Deadline) -> Self {
        Self { patience: Some(Box::pin(sleep_until(deadline.instant()))), ..self }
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
        let Poll::Ready(read) = Pin::new(&mut self.stream).poll_read(context, buffer) else {
            let is_unused = !self.has_heard_server;
            let Some(patience) = self.patience.as_mut().filter(|_| is_unused) else {
                return Poll::Pending;
            };
            ready!(patience.as_mut().poll(context));
            let silence = TunnelError("nothing came through its tunnel in time".into());
            return Poll::Ready(Err(io::Error::other(silence)));
        };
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
