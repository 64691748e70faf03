//! DNS over HTTPS ([RFC 8484](https://www.rfc-editor.org/rfc/rfc8484)).

mod connection;

use std::{fmt, io};

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Bytes;
use hyper::header::{ACCEPT, CONTENT_TYPE};
use hyper::{Request, StatusCode, Uri};
use rustls::pki_types::ServerName;

use super::trouble::GatewayTimeout;
use super::{DnsRequest, DnsTransport};
use crate::clock::Deadline;
use crate::{BoxFuture, Proxy, SetupError, runtime, tls};
use connection::{Connection, HTTP2};

const MEDIA_TYPE: &str = "application/dns-message";
const MAX_MESSAGE_LEN: usize = u16::MAX as usize;
const ID_LEN: usize = 2;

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
    connection: Connection,
}

/// The settings of a [`DnsOverHttps`].
#[derive(Clone, Debug)]
#[must_use]
pub struct DnsOverHttpsBuilder {
    url: String,
    tls: tls::Settings,
    proxy: Option<Proxy>,
}

impl DnsOverHttpsBuilder {
    /// Trusts the certificates in this PEM text, in place of the platform's.
    pub fn with_roots(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.tls.roots = Some(pem.into());
        self
    }

    /// Does TLS with this provider. The default is the same as
    /// [the fetcher's](crate::HttpFetcherBuilder::with_crypto_provider).
    #[cfg(feature = "rustls-0_23")]
    pub fn with_crypto_provider(
        mut self,
        provider: impl Into<std::sync::Arc<rustls::crypto::CryptoProvider>>,
    ) -> Self {
        self.tls.provider = Some(provider.into());
        self
    }

    /// Connects through this proxy, which is given the server's name.
    pub fn with_proxy(self, proxy: Proxy) -> Self {
        Self { proxy: Some(proxy), ..self }
    }

    /// Checks the URL and loads the root certificates. Nothing is sent yet.
    ///
    /// # Errors
    /// The URL is not `https://HOST[:PORT]/PATH`, there are no usable roots, or TLS has no crypto
    /// provider.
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
        let name = name.map_err(|error| refuse(&error))?;
        let address = format!("{host}:{}", url.port().unwrap_or(443));
        let url = url.as_str().parse().map_err(|error| refuse(&error))?;
        let tls = self.tls.into_config(HTTP2)?;
        Ok(DnsOverHttps { url, connection: Connection::new(address, name, tls, self.proxy) })
    }
}

impl DnsOverHttps {
    /// Starts with the platform's root certificates and no proxy.
    pub fn builder(url: &str) -> DnsOverHttpsBuilder {
        DnsOverHttpsBuilder { url: url.into(), tls: tls::Settings::default(), proxy: None }
    }

    /// HTTP pairs a reply with its request, so the id is sent as 0 (RFC 8484 4.1). The reply gets
    /// back the one that the resolver expects.
    async fn ask(&self, request: &DnsRequest) -> io::Result<Vec<u8>> {
        runtime::require().map_err(io::Error::other)?;
        let (id, rest) = request.message().split_at(ID_LEN);
        let reply = self.post([&[0; ID_LEN], rest].concat(), request.connect_by()).await?;
        Ok([id, reply.get(ID_LEN..).unwrap_or_default()].concat())
    }

    async fn post(&self, message: Vec<u8>, connect_by: Deadline) -> io::Result<Bytes> {
        let request = Request::post(self.url.clone())
            .header(CONTENT_TYPE, MEDIA_TYPE)
            .header(ACCEPT, MEDIA_TYPE);
        let request = request.body(Full::new(Bytes::from(message))).map_err(io::Error::other)?;
        let response =
            match self.connection.sender(connect_by).await?.send_request(request.clone()).await {
                // A server closes an idle connection when it likes, and that is no fault of its own.
                Err(_) => self.connection.sender(connect_by).await?.send_request(request).await,
                response => response,
            };
        let (head, body) = response.map_err(io::Error::other)?.into_parts();

        let media_type =
            head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
        if head.status != StatusCode::OK {
            let cause = format!("{} answered {}", self.url, head.status);
            return Err(match head.status {
                StatusCode::BAD_GATEWAY | StatusCode::GATEWAY_TIMEOUT => {
                    io::Error::other(GatewayTimeout(cause))
                }
                _ => io::Error::other(cause),
            });
        } else if !media_type.is_some_and(|found| found.trim().eq_ignore_ascii_case(MEDIA_TYPE)) {
            return Err(io::Error::other(format!("{} did not answer with {MEDIA_TYPE}", self.url)));
        }
        let body = Limited::new(body, MAX_MESSAGE_LEN).collect().await.map_err(io::Error::other)?;
        Ok(body.to_bytes())
    }
}

impl DnsTransport for DnsOverHttps {
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>> {
        Box::pin(self.ask(request))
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
