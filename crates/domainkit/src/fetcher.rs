mod dial;
mod exchange;
mod strict;
mod tls;

use std::{fmt, sync::Arc};

use domain_proof::http::{FetchError, Request, Response, Scheme};
use rustls::ClientConfig;

use crate::{BoxFuture, Fetcher, SetupError, runtime};

/// The built-in [`Fetcher`]: HTTP/1.1 on a fresh connection, with a full TLS handshake each time.
///
/// It reads no proxy settings. Cloning is cheap.
#[derive(Clone)]
pub struct HttpFetcher {
    tls: Arc<ClientConfig>,
    https_port: Option<u16>,
    http_port: Option<u16>,
}

/// The settings of an [`HttpFetcher`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct HttpFetcherBuilder {
    roots: Option<Vec<u8>>,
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
    pub fn with_roots(self, pem: impl Into<Vec<u8>>) -> Self {
        Self { roots: Some(pem.into()), ..self }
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
    /// There are none, or one is malformed.
    pub fn build(self) -> Result<HttpFetcher, SetupError> {
        let tls =
            tls::config(self.roots.as_deref()).map_err(|it| SetupError::Roots(it.to_string()))?;
        Ok(HttpFetcher {
            tls: Arc::new(tls),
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
            runtime::require().map_err(|missing| FetchError::Connect(missing.to_string()))?;
            dial::fetch(request, port.unwrap_or(request.port()), tls).await
        })
    }
}

impl fmt::Debug for HttpFetcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpFetcher").finish_non_exhaustive()
    }
}
