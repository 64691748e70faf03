//! The fetcher tells a server that stalls from one that it cannot connect to.

use std::{net::SocketAddr, time::Duration};

use domainkit::http::{FetchError, Request};
use domainkit::memory::{MemoryFetcher, MemoryResolver};
use domainkit::{Challenge, Client, Fetcher, HttpFetcher, Method, Provider};
use domainkit_examples::{Certificate, Reply, Tunnel, WebServer, loopback_policy};
use tokio::net::TcpListener;

const URL: &str = "https://shop.example/.well-known/appspecific/example.widgets.txt";

/// A check's request, to be made with no client around it that could give up first.
async fn request(timeout: Duration) -> Request {
    let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    dns.publish("shop.example. A 127.0.0.1").unwrap();
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let (host, token) = ("shop.example".parse().unwrap(), "t0k".parse().unwrap());
    let policy =
        loopback_policy().unwrap().with_methods([Method::Appspecific]).with_timeout(timeout);
    let client = Client::new(dns, web.clone()).with_policy(policy);
    drop(client.verify(&Challenge::new(provider, host, token, domainkit::now())).await);
    web.requests().remove(0)
}

#[tokio::test]
async fn a_server_that_takes_the_connection_and_does_not_finish_has_stalled() {
    let certificate = Certificate::new(&["shop.example"]).unwrap();
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let no_head = WebServer::start(&certificate).await.unwrap();
    no_head.reply(URL, Reply::Stall(String::new()));
    let half_a_body = WebServer::start(&certificate).await.unwrap();
    half_a_body.reply(URL, Reply::Stall("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nt0k".into()));
    let tunnel = Tunnel::start(half_a_body.port()).await.unwrap();

    let request = request(Duration::from_secs(3)).await;
    let fetch = async |port, proxy: Option<SocketAddr>| {
        let mut builder = HttpFetcher::builder().with_roots(&*certificate.root_pem);
        if let Some(proxy) = proxy {
            builder = builder.with_proxy(crate::proxy_at(proxy));
        }
        builder.with_https_port(port).build().unwrap().fetch(&request).await
    };
    let results = futures_util::future::join_all([
        fetch(silent.local_addr().unwrap().port(), None),
        fetch(no_head.port(), None),
        fetch(half_a_body.port(), None),
        fetch(half_a_body.port(), Some(tunnel.address())),
    ]);
    for result in results.await {
        assert!(matches!(result, Err(FetchError::Stalled(_))), "{result:?}");
    }

    // The proxy may have answered before it had a connection.
    let port = silent.local_addr().unwrap().port();
    let unused = Tunnel::start(port).await.unwrap();
    let result = fetch(port, Some(unused.address())).await;
    assert!(matches!(result, Err(FetchError::Proxy(_))), "{result:?}");
}

/// Linux drops the packets for a listener whose queue is full.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_connection_that_is_never_made_has_not_stalled() {
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let full = socket.listen(0).unwrap();
    let address = full.local_addr().unwrap();
    let _filler = tokio::net::TcpStream::connect(address).await.unwrap();

    let roots = Certificate::new(&["shop.example"]).unwrap().root_pem;
    let fetcher = HttpFetcher::builder().with_roots(roots).with_https_port(address.port());
    let (fetcher, request) = (fetcher.build().unwrap(), request(Duration::from_secs(30)).await);
    tokio::time::pause();
    let waited = tokio::time::timeout(request.timeout(), fetcher.fetch(&request)).await;
    assert!(waited.is_err(), "{waited:?}");
}
