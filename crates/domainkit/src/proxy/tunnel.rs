//! `CONNECT` ([RFC 9110 9.3.6](https://www.rfc-editor.org/rfc/rfc9110#section-9.3.6)).

use std::io;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use super::Proxy;

const MAX_HEAD_LEN: u64 = 16 << 10;
const MAX_HEADERS: usize = 64;
/// Where smokescreen and Squid say why they refused.
const CAUSE_HEADERS: [&str; 2] = ["x-smokescreen-error", "x-squid-error"];

/// Why there is no tunnel, in words for the operator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct TunnelError(String);

impl TunnelError {
    pub(crate) fn silence() -> Self {
        Self("it opened no tunnel in time".into())
    }
}

impl Proxy {
    /// `target` is a host and a port.
    pub(crate) async fn tunnel(&self, target: &str) -> Result<BufReader<TcpStream>, TunnelError> {
        self.connect(target).await.map_err(|error| {
            // A proxy may repeat what it was sent.
            let secrets = self.credentials.iter().flat_map(|given| [&given.basic, &given.password]);
            let secrets = secrets.filter(|secret| !secret.is_empty());
            let cause = secrets.fold(error.to_string(), |text, secret| text.replace(secret, "***"));
            TunnelError(format!("{}: {cause}", self.address))
        })
    }

    async fn connect(&self, target: &str) -> io::Result<BufReader<TcpStream>> {
        let mut request = format!("CONNECT {target} HTTP/1.1\r\nHost: {target}\r\n");
        if let Some(credentials) = &self.credentials {
            request += &format!("Proxy-Authorization: Basic {}\r\n", credentials.basic);
        }
        request += "\r\n";
        let stream = TcpStream::connect(&self.address).await?;
        stream.set_nodelay(true).ok();
        let mut stream = BufReader::new(stream);
        stream.write_all(request.as_bytes()).await?;

        let mut limited = (&mut stream).take(MAX_HEAD_LEN);
        let mut head = Vec::new();
        while !is_open(&head)? {
            if limited.read_until(b'\n', &mut head).await? == 0 {
                return Err(io::Error::other("its answer broke off, or is too long"));
            }
        }
        Ok(stream)
    }
}

/// `false` while the head is not whole.
fn is_open(head: &[u8]) -> io::Result<bool> {
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut response = httparse::Response::new(&mut headers);
    let parsed = response
        .parse(head)
        .map_err(|error| io::Error::other(format!("its answer is not HTTP: {error}")))?;
    match response.code.filter(|_| parsed.is_complete()) {
        None => Ok(false),
        Some(200..300) => Ok(true),
        Some(status) => {
            let is_cause =
                |name: &str| CAUSE_HEADERS.iter().any(|known| name.eq_ignore_ascii_case(known));
            let cause = response.headers.iter().find(|header| is_cause(header.name));
            let cause = cause.map_or(response.reason.unwrap_or_default().into(), |header| {
                String::from_utf8_lossy(header.value)
            });
            Err(io::Error::other(format!("it answered {status}: {cause}")))
        }
    }
}
