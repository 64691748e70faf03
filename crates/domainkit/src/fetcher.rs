mod dial;
mod exchange;
mod strict;

use std::{fmt, sync::Arc};

use domain_proof::http::{FetchError, Request, Response, Scheme};
use rustls::ClientConfig;

use crate::clock::Deadline;
use crate::{BoxFuture, Fetcher, Proxy, SetupError, runtime, tls};

/// The built-in [`Fetcher`]: HTTP/1.1 on a fresh connection, with a full TLS handshake each time.
///
/// It uses a proxy only if it is given one. Cloning is cheap.
///
/// ```no_run
/// # use domainkit::{Client, HttpFetcher, memory::MemoryResolver};
/// # let resolver = MemoryResolver::new();
/// let proxy = "http://egress.example:3128".parse()?;
/// let client = Client::new(resolver, HttpFetcher::builder().with_proxy(proxy).build()?);
/// # Ok::<(), domainkit::SetupError>(())
/// ```
#[derive(Clone)]
pub struct HttpFetcher {
    tls: Arc<ClientConfig>,
    proxy: Option<Proxy>,
    https_port: Option<u16>,
    http_port: Option<u16>,
}

/// The settings of an [`HttpFetcher`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct HttpFetcherBuilder {
    tls: tls::Settings,
    proxy: Option<Proxy>,
    https_port: Option<u16>,
    http_port: Option<u16>,
}

impl HttpFetcher {
    /// Starts with the platform's root certificates and the default ports.
    pub fn builder() -> HttpFetcherBuilder {
        HttpFetcherBuilder::default()
    }
}

impl HttpFetcherBuilder {
    /// Trusts the certificates in this PEM text, in place of the platform's.
    pub fn with_roots(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.tls.roots = Some(pem.into());
        self
    }

    /// Does TLS with this provider. The default is aws-lc-rs with the feature `fetcher`, and
    /// otherwise the one that the process has installed by the time of [`build`](Self::build).
    #[cfg(feature = "rustls-0_23")]
    pub fn with_crypto_provider(
        mut self,
        provider: impl Into<Arc<rustls::crypto::CryptoProvider>>,
    ) -> Self {
        self.tls.provider = Some(provider.into());
        self
    }

    /// Sends every request through this proxy.
    pub fn with_proxy(self, proxy: Proxy) -> Self {
        Self { proxy: Some(proxy), ..self }
    }

    /// For test rigs: dials this port in place of 443. URLs are unchanged.
    pub fn with_https_port(self, port: u16) -> Self {
        Self { https_port: Some(port), ..self }
    }

    /// For test rigs: dials this port in place of 80. URLs are unchanged.
    pub fn with_http_port(self, port: u16) -> Self {
        Self { http_port: Some(port), ..self }
    }

    /// Loads the root certificates.
    ///
    /// # Errors
    /// There are none, one is malformed, or TLS has no crypto provider.
    pub fn build(self) -> Result<HttpFetcher, SetupError> {
        Ok(HttpFetcher {
            tls: self.tls.into_config(b"http/1.1")?,
            proxy: self.proxy,
            https_port: self.https_port,
            http_port: self.http_port,
        })
    }
}

impl Fetcher for HttpFetcher {
    fn fetch<'a>(&'a self, request: &'a Request) -> BoxFuture<'a, Result<Response, FetchError>> {
        let (port, tls) = match request.scheme() {
            Scheme::Https => (self.https_port, Some(&self.tls)),
            Scheme::Http => (self.http_port, None),
        };
        Box::pin(async move {
            runtime::require().map_err(|missing| FetchError::Local(missing.to_string()))?;
            let port = port.unwrap_or(request.port());
            let deadline = Deadline::just_within(request.timeout());
            dial::Dialler { request, port, tls, proxy: self.proxy.as_ref(), deadline }.fetch().await
        })
    }

    fn resolves_names(&self) -> bool {
        self.proxy.as_ref().is_some_and(Proxy::resolves)
    }

    fn is_direct(&self) -> bool {
        self.proxy.is_none()
    }
}

impl fmt::Debug for HttpFetcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpFetcher").finish_non_exhaustive()
    }
}
