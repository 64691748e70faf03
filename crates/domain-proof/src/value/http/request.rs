use std::{fmt, net::IpAddr, time::Duration};

use domainkit_types::Host;

use crate::value::http::Accept;

/// One GET request. Dial only its [`addresses`](Self::addresses): resolve nothing, follow
/// nothing, decompress nothing, and take no proxy from the environment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    target: Target,
    addresses: Vec<IpAddr>,
    authority: String,
    user_agent: String,
    accept: Accept,
    timeout: Duration,
}

/// Whether a request goes over TLS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_enums, reason = "a fetcher must handle each one")]
pub enum Scheme {
    /// TLS, with the certificate checked against [`Request::host`].
    Https,
    /// Plain text.
    Http,
}

/// A URL that the engine may ask for: a default port and no user name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) scheme: Scheme,
    pub(crate) host: Host,
    pub(crate) path: String,
}

impl Request {
    pub(crate) fn new(
        target: Target,
        addresses: Vec<IpAddr>,
        agent: &str,
        accept: Accept,
        timeout: Duration,
    ) -> Self {
        Self {
            authority: target.authority(),
            target,
            addresses,
            user_agent: agent.into(),
            accept,
            timeout,
        }
    }

    /// The whole URL.
    pub fn url(&self) -> String {
        self.target.to_string()
    }

    /// HTTPS or HTTP.
    pub fn scheme(&self) -> Scheme {
        self.target.scheme
    }

    /// The host for TLS.
    pub fn host(&self) -> &Host {
        &self.target.host
    }

    /// The port to dial.
    pub fn port(&self) -> u16 {
        match self.target.scheme {
            Scheme::Https => 443,
            Scheme::Http => 80,
        }
    }

    /// The path and query, percent-encoded.
    pub fn path(&self) -> &str {
        &self.target.path
    }

    /// The permitted addresses, in the order to try. Give each one its chance.
    pub fn addresses(&self) -> &[IpAddr] {
        &self.addresses
    }

    /// Whether it has no addresses, and is for a proxy to resolve. Only a fetcher or a driver that
    /// has [asked for that](crate::Policy::with_proxy_resolves) gets such a request.
    pub fn is_by_name(&self) -> bool {
        self.addresses.is_empty()
    }

    /// How long the engine waits for the response.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// The headers to send, `Host` among them.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        [
            ("host", self.authority.as_str()),
            ("user-agent", &self.user_agent),
            ("accept", self.accept.header()),
            ("accept-encoding", "identity"),
            // A cache would go on showing a proof that has been removed, or hide a new one.
            ("cache-control", "no-cache"),
        ]
        .into_iter()
    }

    /// How many bytes of body to read for a response with this status.
    ///
    /// Stop once you have that many, and pass them on: the engine knows what it means.
    pub fn read_limit(&self, status: u16) -> usize {
        if status == 200 { self.accept.read_limit() } else { 0 }
    }
}

impl Target {
    pub(crate) fn https(host: Host, path: String) -> Self {
        Self { scheme: Scheme::Https, host, path }
    }

    fn authority(&self) -> String {
        match &self.host {
            Host::Ip(IpAddr::V6(address)) => format!("[{address}]"),
            host => host.to_string(),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = match self.scheme {
            Scheme::Https => "https",
            Scheme::Http => "http",
        };
        write!(f, "{scheme}://{}{}", self.authority(), self.path)
    }
}
