//! DNS over HTTPS ([RFC 8484](https://www.rfc-editor.org/rfc/rfc8484)).

use std::{fmt, io, sync::Arc, time::Duration};

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Bytes;
use hyper::client::conn::http2;
use hyper::header::{ACCEPT, CONTENT_TYPE};
use hyper::{Request, StatusCode, Uri};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use rustls::{ClientConfig, pki_types::ServerName};
use tokio::io::BufReader;
use tokio::net::TcpStream;
use tokio::sync::Mutex;
use tokio_rustls::TlsConnector;

use super::{DnsRequest, DnsTransport};
use crate::{BoxFuture, Proxy, SetupError, runtime, tls};

const MEDIA_TYPE: &str = "application/dns-message";
const HTTP2: &[u8] = b"h2";
const MAX_MESSAGE_LEN: usize = u16::MAX as usize;
/// While requests wait, a connection that has died without a word is found out after twice this.
const PING_AFTER: Duration = Duration::from_secs(3);

type Sender = http2::SendRequest<Full<Bytes>>;

/// A [`DnsTransport`] to a server that speaks DNS over HTTPS.
///
/// All requests share one HTTP/2 connection, which a task of its own keeps until this is dropped.
/// Without a proxy, a host name in the URL is looked up by the system.
///
/// ```no_run
/// # use domainkit::{DnsOverHttps, DnsResolver};
/// let server = DnsOverHttps::builder("https://dns.example/dns-query").build()?;
/// let resolver = DnsResolver::builder().with_transport(server).build()?;
/// # Ok::<(), domainkit::SetupError>(())
/// ```
pub struct DnsOverHttps {
    url: Uri,
    /// The host and port.
    address: String,
    name: ServerName<'static>,
    tls: Arc<ClientConfig>,
    proxy: Option<Proxy>,
    connection: Mutex<Option<Sender>>,
}

/// The settings of a [`DnsOverHttps`].
#[derive(Clone, Debug)]
#[must_use]
pub struct DnsOverHttpsBuilder {
    url: String,
    roots: Option<Vec<u8>>,
    proxy: Option<Proxy>,
}

impl DnsOverHttpsBuilder {
    /// Trusts the certificates in this PEM text, in place of the platform's.
    pub fn with_roots(self, pem: impl Into<Vec<u8>>) -> Self {
        Self { roots: Some(pem.into()), ..self }
    }

    /// Connects through this proxy, which is given the server's name.
    pub fn with_proxy(self, proxy: Proxy) -> Self {
        Self { proxy: Some(proxy), ..self }
    }

    /// Checks the URL and loads the root certificates. Nothing is sent yet.
    ///
    /// # Errors
    /// The URL is not `https://HOST[:PORT]/PATH`, or there are no usable roots.
    pub fn build(self) -> Result<DnsOverHttps, SetupError> {
        let refuse = |cause: &dyn fmt::Display| SetupError::ResolverUrl(cause.to_string());
        // A server's documentation gives its URL as a template for GET.
        let text = self.url.trim().trim_end_matches("{?dns}");
        let url = url::Url::parse(text).map_err(|error| refuse(&error))?;
        let (Some(host), "https") = (url.host_str(), url.scheme()) else {
            return Err(refuse(&"it does not start with https://"));
        };
        if !url.username().is_empty() || url.password().is_some() {
            return Err(refuse(&"it has a user name or a password"));
        }
        let name = ServerName::try_from(host.trim_matches(['[', ']']).to_owned());
        Ok(DnsOverHttps {
            url: url.as_str().parse().map_err(|error| refuse(&error))?,
            address: format!("{host}:{}", url.port().unwrap_or(443)),
            name: name.map_err(|error| refuse(&error))?,
            tls: tls::config(self.roots.as_deref(), HTTP2)?,
            proxy: self.proxy,
            connection: Mutex::new(None),
        })
    }
}

impl DnsOverHttps {
    /// Starts with the platform's root certificates and no proxy.
    pub fn builder(url: &str) -> DnsOverHttpsBuilder {
        DnsOverHttpsBuilder { url: url.into(), roots: None, proxy: None }
    }

    async fn post(&self, message: &[u8]) -> io::Result<Vec<u8>> {
        runtime::require().map_err(io::Error::other)?;
        let request = Request::post(self.url.clone())
            .header(CONTENT_TYPE, MEDIA_TYPE)
            .header(ACCEPT, MEDIA_TYPE);
        let request =
            request.body(Full::new(Bytes::copy_from_slice(message))).map_err(io::Error::other)?;
        let response = match self.sender().await?.send_request(request.clone()).await {
            // A server closes an idle connection when it likes, and that is no fault of its own.
            Err(_) => self.sender().await?.send_request(request).await,
            response => response,
        };
        let (head, body) = response.map_err(io::Error::other)?.into_parts();

        let media_type =
            head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
        if head.status != StatusCode::OK {
            return Err(io::Error::other(format!("{} answered {}", self.url, head.status)));
        } else if !media_type.is_some_and(|found| found.trim().eq_ignore_ascii_case(MEDIA_TYPE)) {
            return Err(io::Error::other(format!("{} did not answer with {MEDIA_TYPE}", self.url)));
        }
        let body = Limited::new(body, MAX_MESSAGE_LEN).collect().await.map_err(io::Error::other)?;
        Ok(body.to_bytes().into())
    }

    /// The lock is held while connecting, so that a batch does not open a connection for each check.
    async fn sender(&self) -> io::Result<Sender> {
        let mut kept = self.connection.lock().await;
        if let Some(sender) = kept.as_ref().filter(|sender| !sender.is_closed()) {
            return Ok(sender.clone());
        }
        Ok(kept.insert(self.connect().await?).clone())
    }

    async fn connect(&self) -> io::Result<Sender> {
        let stream = match &self.proxy {
            Some(proxy) => proxy.tunnel(&self.address).await.map_err(io::Error::other)?,
            None => BufReader::new(TcpStream::connect(&self.address).await?),
        };
        stream.get_ref().set_nodelay(true).ok();
        let stream =
            TlsConnector::from(self.tls.clone()).connect(self.name.clone(), stream).await?;
        if stream.get_ref().1.alpn_protocol() != Some(HTTP2) {
            return Err(io::Error::other(format!("{} does not speak HTTP/2", self.address)));
        }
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

impl DnsTransport for DnsOverHttps {
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>> {
        Box::pin(self.post(request.message()))
    }

    fn is_stream(&self) -> bool {
        true
    }
}

impl fmt::Debug for DnsOverHttps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DnsOverHttps").field("url", &self.url).finish_non_exhaustive()
    }
}
