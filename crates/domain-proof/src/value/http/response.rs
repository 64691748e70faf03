use std::{fmt, net::IpAddr};

use domainkit_types::text::Escaped;

use super::TlsFault;

/// What a server answered.
///
/// ```
/// # use domain_proof::http::Response;
/// let response = Response::new(200).with_header("Content-Type", "text/plain").with_body("hello");
/// assert_eq!(response.body(), b"hello");
/// ```
#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Response {
    status: u16,
    headers: Vec<(String, Vec<u8>)>,
    body: Vec<u8>,
    peer: Option<IpAddr>,
}

/// Why there is no [`Response`]. The text is for the operator and never reaches the customer.
///
/// `Display` escapes the text and cuts it short. With `{:#}` it is whole and as it came, so that a
/// token can be [struck](crate::Token::redact) from it first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum FetchError {
    /// No address took the connection.
    Connect(String),
    /// The handshake or the certificate failed. Make it with [`tls`](Self::tls) if you know how.
    Tls(String),
    /// The time ran out.
    Timeout,
    /// The response is not HTTP, or its body broke off.
    BadResponse(String),
    /// The server took the connection, and closed it before the head of its response was whole.
    HungUp(String),
    /// The egress proxy refused, failed or could not be reached.
    Proxy(String),
    /// This machine could not make the request, as when it is out of descriptors.
    Local(String),
    /// The server took the connection, and its response was not whole when the time ran out. Give
    /// this just before the request's timeout, since the caller stops waiting then.
    Stalled(String),
}

impl FetchError {
    /// A [`Tls`](Self::Tls) error that says which fault it was, so that the customer gets the right
    /// hint. The fault leads its text, and so survives code that only knows of that variant.
    pub fn tls(fault: TlsFault, detail: impl fmt::Display) -> Self {
        Self::Tls(format!("{fault}: {detail}"))
    }

    /// The fault that [`tls`](Self::tls) was given.
    pub fn tls_fault(&self) -> Option<TlsFault> {
        let Self::Tls(text) = self else { return None };
        TlsFault::ALL.into_iter().find(|fault| text.starts_with(fault.as_str()))
    }
}

impl fmt::Display for FetchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, detail) = match self {
            Self::Timeout => return f.write_str("no whole response came in time"),
            Self::Connect(detail) => ("could not connect", detail),
            Self::Tls(detail) => ("TLS failed", detail),
            Self::BadResponse(detail) => ("bad response", detail),
            Self::HungUp(detail) => ("the server hung up", detail),
            Self::Stalled(detail) => ("the response did not finish in time", detail),
            Self::Proxy(detail) => ("the proxy failed", detail),
            Self::Local(detail) => ("the request could not be made", detail),
        };
        if f.alternate() {
            write!(f, "{what}: {detail}")
        } else {
            write!(f, "{what}: {}", Escaped::excerpt(detail))
        }
    }
}

impl std::error::Error for FetchError {}

impl Response {
    /// A response with no headers and an empty body.
    pub fn new(status: u16) -> Self {
        Self { status, headers: Vec::new(), body: Vec::new(), peer: None }
    }

    /// Adds a header. Pass on all that the server sent, repeated ones too.
    #[must_use]
    pub fn with_header(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        self.headers.push((name.into(), value.as_ref().into()));
        self
    }

    /// Sets the body: unchunked, not decompressed, and whole unless it reached the read limit.
    #[must_use]
    pub fn with_body(self, body: impl Into<Vec<u8>>) -> Self {
        Self { body: body.into(), ..self }
    }

    /// Notes which address answered. After a miss, the engine asks the other address family.
    #[must_use]
    pub fn with_peer(self, peer: IpAddr) -> Self {
        Self { peer: Some(peer), ..self }
    }

    /// The status code.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// The body.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    pub(crate) fn into_body(self) -> Vec<u8> {
        self.body
    }

    pub(crate) fn peer(&self) -> Option<IpAddr> {
        self.peer
    }

    pub(crate) fn header(&self, name: &'static str) -> impl Iterator<Item = &[u8]> {
        let named = self.headers.iter().filter(move |(found, _)| found.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.trim_ascii())
    }
}

/// Leaves out the body, which may be a token.
impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Response").field("status", &self.status).finish_non_exhaustive()
    }
}
