//! Gives every address its chance, as in RFC 8305.

use std::net::{IpAddr, SocketAddr};
use std::{sync::Arc, time::Duration};

use domain_proof::http::{FetchError, Request, Response};
use futures_util::stream::{FuturesUnordered, StreamExt};
use rustls::{ClientConfig, pki_types::ServerName};
use tokio::{net::TcpStream, time::timeout};
use tokio_rustls::TlsConnector;

use super::exchange::{Connection, exchange};

/// The head start of each address over the next.
const STAGGER: Duration = Duration::from_millis(250);

pub(super) async fn fetch(
    request: &Request,
    port: u16,
    tls: Option<&Arc<ClientConfig>>,
) -> Result<Response, FetchError> {
    let (mut untried, mut dialling) = (request.addresses().iter(), FuturesUnordered::new());
    let mut most_telling = FetchError::Connect("there is no address".into());
    loop {
        dialling.extend(untried.next().map(|&address| connect(request, address, port, tls)));
        let finished = match untried.len() {
            0 => dialling.next().await,
            _ => match timeout(STAGGER, dialling.next()).await {
                Ok(finished) => finished,
                Err(_) => continue,
            },
        };
        let error = match finished {
            None => return Err(most_telling),
            Some(Err(error)) => error,
            Some(Ok((peer, connection))) => match exchange(connection, request).await {
                Err(error @ FetchError::Connect(_)) => error,
                result => return result.map(|response| response.with_peer(peer)),
            },
        };
        // A bad certificate on one address says more than a closed port on another.
        if !matches!(most_telling, FetchError::Tls(_)) {
            most_telling = error;
        }
    }
}

async fn connect(
    request: &Request,
    address: IpAddr,
    port: u16,
    tls: Option<&Arc<ClientConfig>>,
) -> Result<(IpAddr, Box<dyn Connection>), FetchError> {
    let stream = TcpStream::connect(SocketAddr::new(address, port)).await;
    let stream = stream.map_err(|error| FetchError::Connect(format!("{address}: {error}")))?;
    stream.set_nodelay(true).ok();
    let Some(config) = tls else { return Ok((address, Box::new(stream))) };

    let failed = |error: &dyn std::fmt::Display| FetchError::Tls(format!("{address}: {error}"));
    let name = ServerName::try_from(request.host().to_string()).map_err(|error| failed(&error))?;
    let secured = TlsConnector::from(config.clone()).connect(name, stream).await;
    Ok((address, Box::new(secured.map_err(|error| failed(&error))?)))
}
