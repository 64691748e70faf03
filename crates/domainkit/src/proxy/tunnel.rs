//! `CONNECT` ([RFC 9110 9.3.6](https://www.rfc-editor.org/rfc/rfc9110#section-9.3.6)).

use std::io;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use super::Proxy;
use super::stream::Tunnel;

const MAX_HEAD_LEN: u64 = 16 << 10;
const MAX_HEADERS: usize = 64;
/// Where smokescreen and Squid say why they refused.
const CAUSE_HEADERS: [&str; 2] = ["x-smokescreen-error", "x-squid-error"];

/// Why there is no tunnel, in words for the operator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct TunnelError(pub(super) String);

impl TunnelError {
    /// The proxy's part in an error of a [`Tunnel`], if it has one.
    pub(crate) fn behind(error: &io::Error) -> Option<&Self> {
        error.get_ref()?.downcast_ref()
    }

    pub(crate) fn silence() -> Self {
        Self("it opened no tunnel in time".into())
    }
}

impl Proxy {
    /// `target` is a host and a port.
    pub(crate) async fn tunnel(&self, target: &str) -> Result<Tunnel, TunnelError> {
        self.connect(target).await.map(Tunnel::new).map_err(|error| {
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
        loop {
            if limited.read_until(b'\n', &mut head).await? == 0 {
                return Err(io::Error::other("its answer broke off, or is too long"));
            }
            match Head::read(&head)? {
                Head::Partial => {}
                Head::Interim => head.clear(),
                Head::Open => return Ok(stream),
            }
        }
    }
}

enum Head {
    Partial,
    /// Any number of these may come before the answer (RFC 9110 15.2).
    Interim,
    Open,
}

impl Head {
    fn read(head: &[u8]) -> io::Result<Self> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut response = httparse::Response::new(&mut headers);
        let parsed = response
            .parse(head)
            .map_err(|error| io::Error::other(format!("its answer is not HTTP: {error}")))?;
        match response.code.filter(|_| parsed.is_complete()) {
            None => Ok(Self::Partial),
            // After 101 it would no longer speak HTTP.
            Some(100 | 102..200) => Ok(Self::Interim),
            Some(200..300) => Ok(Self::Open),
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
}
