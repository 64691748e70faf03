//! Gives every address its chance, as in RFC 8305.

use std::net::{IpAddr, SocketAddr};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{fmt::Display, sync::Arc, time::Duration};

use domain_proof::http::{FetchError, Request, Response, TlsFault};
use futures_util::stream::{FuturesUnordered, StreamExt};
use rustls::{ClientConfig, pki_types::ServerName};
use tokio::net::TcpStream;
use tokio::time::{timeout, timeout_at};
use tokio_rustls::TlsConnector;

use super::exchange::{Connection, exchange};
use crate::clock::Deadline;
use crate::proxy::TunnelError;
use crate::{Proxy, runtime, tls};

/// The head start of each address over the next.
const STAGGER: Duration = Duration::from_millis(250);
/// The further head start of an address that has connected and not yet answered.
const CONNECTED_STAGGER: Duration = Duration::from_secs(2);

/// One request, and how to reach its server.
pub(super) struct Dialler<'a> {
    pub(super) request: &'a Request,
    pub(super) port: u16,
    pub(super) tls: Option<&'a Arc<ClientConfig>>,
    pub(super) proxy: Option<&'a Proxy>,
    pub(super) deadline: Deadline,
}

impl Dialler<'_> {
    pub(super) async fn fetch(self) -> Result<Response, FetchError> {
        let Some(proxy) = self.proxy.filter(|proxy| proxy.resolves() && self.request.is_by_name())
        else {
            return self.try_addresses().await;
        };
        let host = self.request.host();
        let tunnel = self.tunnel(proxy, &format!("{host}:{}", self.port)).await?;
        self.exchange(self.secure(tunnel, host).await?, host).await
    }

    async fn try_addresses(&self) -> Result<Response, FetchError> {
        let connected = AtomicUsize::new(0);
        let attempt = async |address| {
            let connection = self.secure(self.connect(address).await?, address).await?;
            connected.fetch_add(1, Relaxed);
            let result = self.exchange(connection, address).await;
            connected.fetch_sub(1, Relaxed);
            result.map(|response| response.with_peer(address))
        };
        let mut untried = self.request.addresses().iter().copied();
        let mut attempts = FuturesUnordered::new();
        let mut most_telling = FetchError::Connect("there is no address".into());
        loop {
            attempts.extend(untried.next().map(&attempt));
            let mut finished = match untried.len() {
                0 => Ok(attempts.next().await),
                _ => timeout(STAGGER, attempts.next()).await,
            };
            if finished.is_err() && connected.load(Relaxed) > 0 {
                finished = timeout(CONNECTED_STAGGER, attempts.next()).await;
            }
            match finished {
                Ok(None) => return Err(most_telling),
                Ok(Some(Ok(response))) => return Ok(response),
                // The caller is about to give up, so no other address can do better.
                Ok(Some(Err(stalled @ FetchError::Stalled(_)))) => return Err(stalled),
                Ok(Some(Err(error))) if progress(&error) >= progress(&most_telling) => {
                    most_telling = error
                }
                _ => {}
            }
        }
    }

    async fn connect(&self, address: IpAddr) -> Result<Box<dyn Connection>, FetchError> {
        let target = SocketAddr::new(address, self.port);
        if let Some(proxy) = self.proxy {
            return self.tunnel(proxy, &target.to_string()).await;
        }
        let stream = TcpStream::connect(target).await;
        let stream = stream.map_err(|error| {
            let kind = if runtime::is_out_of_descriptors(&error) {
                FetchError::Local
            } else {
                FetchError::Connect
            };
            kind(format!("{address}: {error}"))
        })?;
        stream.set_nodelay(true).ok();
        Ok(Box::new(stream))
    }

    /// It gives up just before the caller would, so that a silent proxy is not taken for the site.
    async fn tunnel(&self, proxy: &Proxy, target: &str) -> Result<Box<dyn Connection>, FetchError> {
        match timeout_at(self.deadline.instant(), proxy.tunnel(target)).await {
            Ok(Ok(tunnel)) => Ok(Box::new(tunnel.heard_by(self.deadline))),
            Ok(Err(error)) => Err(FetchError::Proxy(error.to_string())),
            Err(_) => Err(FetchError::Proxy(TunnelError::silence().to_string())),
        }
    }

    /// It too gives up just before the caller, who could not tell that a connection was made.
    async fn exchange(
        &self,
        connection: Box<dyn Connection>,
        peer: impl Display,
    ) -> Result<Response, FetchError> {
        let response = timeout_at(self.deadline.instant(), exchange(connection, self.request));
        response.await.map_err(|_| FetchError::Stalled(format!("{peer} took the connection")))?
    }

    async fn secure(
        &self,
        stream: Box<dyn Connection>,
        peer: impl Display,
    ) -> Result<Box<dyn Connection>, FetchError> {
        let Some(config) = self.tls else { return Ok(stream) };
        let name = ServerName::try_from(self.request.host().to_string());
        let name = name.map_err(|error| FetchError::Tls(format!("{peer}: {error}")))?;
        let handshake = TlsConnector::from(config.clone()).connect(name, stream);
        let Ok(secured) = timeout_at(self.deadline.instant(), handshake).await else {
            return Err(FetchError::Stalled(format!("{peer}: the TLS handshake did not end")));
        };
        match secured {
            Ok(secured) => Ok(Box::new(secured)),
            Err(error) if TunnelError::behind(&error).is_some() => {
                Err(FetchError::Proxy(error.to_string()))
            }
            Err(error) => {
                let fault = tls::fault(&error).unwrap_or(TlsFault::Handshake);
                Err(FetchError::tls(fault, format_args!("{peer}: {error}")))
            }
        }
    }
}

/// A bad certificate on one address says more than a closed port on another.
fn progress(error: &FetchError) -> u8 {
    match error {
        FetchError::BadResponse(_) => 4,
        FetchError::HungUp(_) => 3,
        FetchError::Tls(_) => 2,
        FetchError::Local(_) => 1,
        _ => 0,
    }
}
