use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use rustls::{ServerConfig, crypto::aws_lc_rs};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;

use crate::Certificate;

/// The raw bytes that answer a request, so that a test can misbehave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reply {
    /// These bytes, then a clean close.
    Close(String),
    /// These bytes, then a close without TLS's closing alert.
    Cut(String),
    /// These bytes, then silence until the client leaves.
    Stall(String),
    /// The first bytes, then the second ones for ever.
    Endless(String, String),
}

type Replies = Arc<Mutex<HashMap<String, Reply>>>;

/// An HTTPS server that answers from a table of URLs, with 404 for the rest.
#[derive(Debug)]
pub struct WebServer {
    port: u16,
    replies: Replies,
    _task: JoinSet<()>,
}

impl WebServer {
    /// Starts on a free port of 127.0.0.1.
    pub async fn start(certificate: &Certificate) -> anyhow::Result<Self> {
        let chain = vec![CertificateDer::from_pem_slice(certificate.chain_pem.as_bytes())?];
        let key = PrivateKeyDer::from_pem_slice(certificate.key_pem.as_bytes())?;
        let config = ServerConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()));
        let config = config.with_safe_default_protocol_versions()?.with_no_client_auth();
        let tls = TlsAcceptor::from(Arc::new(config.with_single_cert(chain, key)?));
        let (listener, replies) = (TcpListener::bind("127.0.0.1:0").await?, Replies::default());
        let (port, table, mut task) =
            (listener.local_addr()?.port(), replies.clone(), JoinSet::new());
        task.spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((stream, _)) = listener.accept().await {
                connections.spawn(serve(stream, tls.clone(), table.clone()));
            }
        });
        Ok(Self { port, replies, _task: task })
    }

    /// Where it listens.
    pub fn port(&self) -> u16 {
        self.port
    }

    /// Serves a file.
    pub fn publish(&self, url: &str, content_type: &str, body: &str) {
        let head = format!(
            "HTTP/1.1 200 OK\r\nContent-Type: {content_type}\r\nContent-Length: {}",
            body.len()
        );
        self.reply(url, Reply::Close(format!("{head}\r\n\r\n{body}")));
    }

    /// Sets the raw reply for a URL.
    pub fn reply(&self, url: &str, reply: Reply) {
        self.replies.lock().unwrap_or_else(PoisonError::into_inner).insert(url.into(), reply);
    }
}

async fn serve(stream: TcpStream, tls: TlsAcceptor, replies: Replies) -> std::io::Result<()> {
    let (mut stream, mut head) = (BufReader::new(tls.accept(stream).await?), String::new());
    while stream.read_line(&mut head).await? > "\r\n".len() {}
    let host = head.lines().find_map(|line| line.strip_prefix("Host: ")).unwrap_or_default();
    let url = format!("https://{host}{}", head.split(' ').nth(1).unwrap_or_default());
    let reply = replies.lock().unwrap_or_else(PoisonError::into_inner).get(&url).cloned();
    let reply =
        reply.unwrap_or(Reply::Close("HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n".into()));

    let (Reply::Close(start) | Reply::Cut(start) | Reply::Stall(start) | Reply::Endless(start, _)) =
        &reply;
    stream.write_all(start.as_bytes()).await?;
    stream.flush().await?;
    match reply {
        Reply::Close(_) => stream.shutdown().await,
        Reply::Cut(_) => Ok(()),
        Reply::Stall(_) => stream.read_u8().await.map(drop),
        Reply::Endless(_, more) => loop {
            stream.write_all(more.as_bytes()).await?;
            stream.flush().await?;
            tokio::task::yield_now().await;
        },
    }
}
