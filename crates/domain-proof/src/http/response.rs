use std::{fmt, net::IpAddr};

use domainkit_types::text::Escaped;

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
    pub(crate) body: Vec<u8>,
    pub(crate) peer: Option<IpAddr>,
}

/// Why there is no [`Response`]. The text is for the operator and never reaches the customer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum FetchError {
    /// No address took the connection and answered.
    #[error("could not connect: {}", Escaped::excerpt(.0))]
    Connect(String),
    /// The handshake or the certificate failed.
    #[error("TLS failed: {}", Escaped::excerpt(.0))]
    Tls(String),
    /// The time ran out.
    #[error("no whole response came in time")]
    Timeout,
    /// The response is not HTTP, or its body broke off.
    #[error("bad response: {}", Escaped::excerpt(.0))]
    BadResponse(String),
}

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

    /// Notes which address answered, for the evidence.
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

    pub(crate) fn header(&self, name: &'static str) -> impl Iterator<Item = &[u8]> {
        let named = self.headers.iter().filter(move |(it, _)| it.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.trim_ascii())
    }
}

/// Leaves out the body, which may be a token.
impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Response").field("status", &self.status).finish_non_exhaustive()
    }
}
