//! An application whose rustls uses `ring`. Its manifest has the features to choose.
//!
//! From the project's root:
//!
//! ```sh
//! .ci/with-postgres cargo run --manifest-path examples/beside_ring/Cargo.toml
//! ```
#![expect(deprecated, reason = "rustls frowns on `ring` and `builder`, but applications use them")]

use std::sync::Arc;

use anyhow::{Context, Result};
use domainkit::memory::MemoryResolver;
use domainkit::{
    AddressGuard, Challenge, Client, DnsOverHttps, HttpFetcher, Policy, Provider, SetupError,
    Timestamp, Verdict,
};
use domainkit_store::Store;
use rcgen::{CertifiedKey, KeyPair};
use rustls::crypto::{CryptoProvider, ring};
use rustls::{ClientConfig, RootCertStore, ServerConfig};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;

const HOST: &str = "shop.example";
const TOKEN: &str = "k7qm2vx9pl4tr8wz3nb6cy";

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let site = rcgen::generate_simple_self_signed([HOST.into()])?;
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let port = listener.local_addr()?.port();
    let fetcher = HttpFetcher::builder().with_roots(site.cert.pem()).with_https_port(port);
    let dns = DnsOverHttps::builder("https://dns.example/dns-query").with_roots(site.cert.pem());

    // The process has no provider yet.
    for error in [fetcher.clone().build().err(), dns.clone().build().err()] {
        assert!(matches!(error, Some(SetupError::CryptoProvider(_))), "{error:?}");
        assert!(error.is_some_and(|error| error.to_string().contains("install_default")));
    }

    // One way is to pass a provider, which leaves the process's alone.
    let with_passed = fetcher.clone().with_crypto_provider(ring::default_provider()).build()?;
    dns.clone().with_crypto_provider(ring::default_provider()).build()?;
    assert!(CryptoProvider::get_default().is_none());

    // This panics if anything has turned on a second provider. Otherwise it installs `ring`.
    ClientConfig::builder().with_root_certificates(RootCertStore::empty()).with_no_client_auth();

    // The other way is to use the process's.
    let with_installed = fetcher.build()?;
    dns.build()?;

    tokio::spawn(serve_proof(listener, acceptor(site)?));
    let client = loopback_client(with_passed)?;
    let challenge = challenge(client.now())?;
    for client in [&client, &loopback_client(with_installed)?] {
        assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Verified);
    }

    let url = std::env::var("DOMAINKIT_TEST_DATABASE").context("no PostgreSQL was started")?;
    let store = Store::open(&url, client).await?;
    let claim = store.add(&"account-1".parse()?, challenge).await?;
    assert!(store.get(claim.id()).await?.is_some());
    println!("{HOST} is verified and stored, with ring as the only provider");
    Ok(())
}

fn challenge(now: Timestamp) -> Result<Challenge> {
    let provider = Provider::new("widgets.example".parse()?)?;
    Ok(Challenge::new(provider, HOST.parse()?, TOKEN.parse()?, now))
}

fn loopback_client(fetcher: HttpFetcher) -> Result<Client> {
    let records = MemoryResolver::new();
    records.publish(&format!("{HOST}. A 127.0.0.1"))?;
    let guard = AddressGuard::new().with_allowed("127.0.0.0/8".parse()?);
    Ok(Client::new(records, fetcher).with_policy(Policy::new().with_address_guard(guard)))
}

fn acceptor(site: CertifiedKey<KeyPair>) -> Result<TlsAcceptor> {
    let config = ServerConfig::builder().with_no_client_auth();
    let config = config.with_single_cert(vec![site.cert.into()], site.signing_key.into())?;
    Ok(Arc::new(config).into())
}

/// Answers every request with the token.
async fn serve_proof(listener: TcpListener, tls: TlsAcceptor) {
    while let Ok((stream, _)) = listener.accept().await {
        tokio::spawn(answer(stream, tls.clone()));
    }
}

async fn answer(stream: TcpStream, tls: TlsAcceptor) -> Result<()> {
    let (mut stream, mut head) = (BufReader::new(tls.accept(stream).await?), String::new());
    while stream.read_line(&mut head).await? > "\r\n".len() {}
    let headers = format!("Content-Type: text/plain\r\nContent-Length: {}", TOKEN.len());
    stream.write_all(format!("HTTP/1.1 200 OK\r\n{headers}\r\n\r\n{TOKEN}").as_bytes()).await?;
    Ok(stream.shutdown().await?)
}
