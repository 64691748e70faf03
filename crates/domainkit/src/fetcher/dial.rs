//! Gives every address its chance, as in RFC 8305.

use std::net::{IpAddr, SocketAddr};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{sync::Arc, time::Duration};

use domain_proof::http::{FetchError, Request, Response, TlsFault};
use futures_util::stream::{FuturesUnordered, StreamExt};
use rustls::{ClientConfig, pki_types::ServerName};
use tokio::{net::TcpStream, time::timeout};
use tokio_rustls::TlsConnector;

use super::exchange::{Connection, exchange};
use super::tls;

/// The head start of each address over the next.
const STAGGER: Duration = Duration::from_millis(250);
/// The further head start of an address that has connected and not yet answered.
const CONNECTED_STAGGER: Duration = Duration::from_secs(2);

pub(super) async fn fetch(
    request: &Request,
    port: u16,
    tls: Option<&Arc<ClientConfig>>,
) -> Result<Response, FetchError> {
    let connected = AtomicUsize::new(0);
    let attempt = async |address| {
        let connection = connect(request, address, port, tls).await?;
        connected.fetch_add(1, Relaxed);
        let result = exchange(connection, request).await;
        connected.fetch_sub(1, Relaxed);
        result.map(|response| response.with_peer(address))
    };
    let (mut untried, mut attempts) =
        (request.addresses().iter().copied(), FuturesUnordered::new());
    let mut most_telling = FetchError::Connect("there is no address".into());
    loop {
        attempts.extend(untried.next().map(&attempt));
        let mut finished = match untried.len() {
            0 => Ok(attempts.next().await),
            _ => timeout(STAGGER, attempts.next()).await,
        };
        if finished.is_err() && connected.load(Relaxed) > 0 {
            finished = timeout(CONNECTED_STAGGER, attempts.next()).await;
        }
        match finished {
            Ok(None) => return Err(most_telling),
            Ok(Some(Ok(response))) => return Ok(response),
            Ok(Some(Err(error))) if progress(&error) >= progress(&most_telling) => {
                most_telling = error
            }
            _ => {}
        }
    }
}

/// A bad certificate on one address says more than a closed port on another.
fn progress(error: &FetchError) -> u8 {
    match error {
        FetchError::BadResponse(_) => 3,
        FetchError::HungUp(_) => 2,
        FetchError::Tls(_) => 1,
        _ => 0,
    }
}

async fn connect(
    request: &Request,
    address: IpAddr,
    port: u16,
    tls: Option<&Arc<ClientConfig>>,
) -> Result<Box<dyn Connection>, FetchError> {
    let stream = TcpStream::connect(SocketAddr::new(address, port)).await;
    let stream = stream.map_err(|error| FetchError::Connect(format!("{address}: {error}")))?;
    stream.set_nodelay(true).ok();
    let Some(config) = tls else { return Ok(Box::new(stream)) };

    let name = ServerName::try_from(request.host().to_string());
    let name = name.map_err(|error| FetchError::Tls(format!("{address}: {error}")))?;
    match TlsConnector::from(config.clone()).connect(name, stream).await {
        Ok(secured) => Ok(Box::new(secured)),
        Err(error) => {
            let fault = tls::fault(&error).unwrap_or(TlsFault::Handshake);
            Err(FetchError::tls(fault, format_args!("{address}: {error}")))
        }
    }
}
