//! Makes and keeps the one HTTP/2 connection to a server.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{io, sync::Arc, time::Duration};

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::client::conn::http2;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use rustls::{AlertDescription, ClientConfig, PeerMisbehaved, pki_types::ServerName};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::sync::Mutex;
use tokio::time::{timeout, timeout_at};
use tokio_rustls::TlsConnector;

use crate::Proxy;
use crate::clock::Deadline;
use crate::proxy::TunnelError;

pub(super) const HTTP2: &[u8] = b"h2";
/// The time of a first attempt to connect. Each further one has twice the last's, for a slow path.
const FIRST_PATIENCE: Duration = Duration::from_secs(2);
/// While requests wait, a connection that has died without a word is found out after twice this.
const PING_AFTER: Duration = Duration::from_secs(3);

type Sender = http2::SendRequest<Full<Bytes>>;

pub(super) struct Connection {
    /// The host and port.
    address: String,
    name: ServerName<'static>,
    tls: Arc<ClientConfig>,
    proxy: Option<Proxy>,
    kept: Mutex<Option<Sender>>,
    /// Whether the latest attempt has no tunnel yet. Those who wait for the lock read it too.
    awaits_proxy: AtomicBool,
}

impl Connection {
    pub(super) fn new(
        address: String,
        name: ServerName<'static>,
        tls: Arc<ClientConfig>,
        proxy: Option<Proxy>,
    ) -> Self {
        let awaits_proxy = AtomicBool::new(proxy.is_some());
        Self { address, name, tls, proxy, kept: Mutex::new(None), awaits_proxy }
    }

    /// A question that was never sent must not pass for one that the domain's servers ignored, so
    /// this ends with an error by the deadline.
    pub(super) async fn sender(&self, deadline: Deadline) -> io::Result<Sender> {
        match timeout_at(deadline.instant(), self.kept_or_new()).await {
            Ok(result) => result,
            Err(_) if self.awaits_proxy.load(Relaxed) => {
                Err(io::Error::other(TunnelError::silence()))
            }
            Err(_) => Err(io::Error::other(format!(
                "no TLS connection to {} was made in time",
                self.address
            ))),
        }
    }

    /// The lock is held while connecting, so that a batch does not open a connection for each check.
    async fn kept_or_new(&self) -> io::Result<Sender> {
        let mut kept = self.kept.lock().await;
        if let Some(sender) = kept.as_ref().filter(|sender| !sender.is_closed()) {
            return Ok(sender.clone());
        }
        let mut patience = FIRST_PATIENCE;
        loop {
            match timeout(patience, self.connect()).await {
                Ok(sender) => return Ok(kept.insert(sender?).clone()),
                Err(_) => patience *= 2,
            }
        }
    }

    async fn connect(&self) -> io::Result<Sender> {
        let Some(proxy) = &self.proxy else {
            let stream = TcpStream::connect(&self.address).await?;
            stream.set_nodelay(true).ok();
            return self.shake_hands(stream).await;
        };
        self.awaits_proxy.store(true, Relaxed);
        let tunnel = proxy.tunnel(&self.address).await.map_err(io::Error::other)?;
        self.awaits_proxy.store(false, Relaxed);
        self.shake_hands(tunnel).await
    }

    async fn shake_hands(
        &self,
        stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    ) -> io::Result<Sender> {
        let secured = TlsConnector::from(self.tls.clone()).connect(self.name.clone(), stream).await;
        let stream = match secured {
            Ok(stream) if stream.get_ref().1.alpn_protocol() == Some(HTTP2) => stream,
            Err(error) if !is_about_protocol(&error) => return Err(error),
            _ => return Err(io::Error::other(format!("{} does not speak HTTP/2", self.address))),
        };
        let mut builder = http2::Builder::new(TokioExecutor::new());
        builder
            .timer(TokioTimer::new())
            .keep_alive_interval(PING_AFTER)
            .keep_alive_timeout(PING_AFTER);
        let (sender, connection) =
            builder.handshake(TokioIo::new(stream)).await.map_err(io::Error::other)?;
        // It ends with the last sender. Its errors reach the requests.
        tokio::spawn(connection);
        Ok(sender)
    }
}

/// A server that lacks the protocol which we offer may refuse it (RFC 7301 3.2), or name its own.
fn is_about_protocol(error: &io::Error) -> bool {
    matches!(
        error.get_ref().and_then(|cause| cause.downcast_ref()),
        Some(
            rustls::Error::AlertReceived(AlertDescription::NoApplicationProtocol)
                | rustls::Error::PeerMisbehaved(
                    PeerMisbehaved::SelectedUnofferedApplicationProtocol
                )
        )
    )
}
