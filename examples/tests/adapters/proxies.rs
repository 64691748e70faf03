//! The fetcher behind a proxy. `.ci/run` installs squid, and passes `--include-ignored`.

use std::time::Duration;

use domainkit::{
    Challenge, Client, HttpFetcher, HttpFetcherBuilder, Method, Policy, Provider, Proxy, Reason,
    Report,
};
use domainkit_examples::{Daemon, Lab, loopback_policy};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};

use crate::proxy_at;

const TOKEN: &str = "k7Qm2vX9pL4tR8wZ3nB6cY";
const URL: &str = "https://shop.example/.well-known/appspecific/example.widgets.txt";
const OPEN: &str = "HTTP/1.1 200 OK\r\n\r\n";

async fn site() -> Lab {
    let lab = Lab::start(&["shop.example"]).await.unwrap();
    lab.records.publish("shop.example. A 127.0.0.1").unwrap();
    lab.web.publish(URL, "text/plain", TOKEN);
    lab
}

fn fetcher(lab: &Lab, proxy: Proxy) -> HttpFetcherBuilder {
    let builder = HttpFetcher::builder().with_roots(&*lab.certificate.root_pem).with_proxy(proxy);
    builder.with_https_port(lab.web.port()).with_http_port(lab.web.port())
}

fn policy() -> Policy {
    let policy = loopback_policy().unwrap().with_methods([Method::Appspecific]);
    policy.with_timeout(Duration::from_secs(60))
}

async fn verify(lab: &Lab, fetcher: HttpFetcherBuilder, policy: Policy) -> Report {
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let (host, token) = ("shop.example".parse().unwrap(), TOKEN.parse().unwrap());
    let client = Client::new(lab.records.clone(), fetcher.build().unwrap()).with_policy(policy);
    client.verify(&Challenge::new(provider, host, token, domainkit::now())).await
}

/// Every request of the check failed at the proxy, in these words.
#[track_caller]
fn assert_proxy_failed(report: &Report, requests: usize, words: &str) {
    let attempt = &report.attempts()[0];
    assert_eq!((attempt.reason(), report.hints().len()), (Some(Reason::ProxyFailure), 0));
    let evidence = attempt.evidence().iter().map(ToString::to_string);
    let failures =
        evidence.filter(|line| line.contains("the proxy failed") && line.contains(words));
    assert_eq!(failures.count(), requests, "{report:?}");
}

#[tokio::test]
#[ignore = "needs squid"]
async fn squid_tunnels_to_an_address_or_a_name_on_the_port_for_tls_alone() {
    let (lab, other) = (site().await, site().await);
    let squid = Daemon::squid(lab.web.port(), &["shop.example"]).unwrap();
    for resolves in [false, true] {
        let proxy = proxy_at(squid.address()).with_resolves_names(resolves);
        let report = verify(&lab, fetcher(&lab, proxy.clone()), policy()).await;
        assert_eq!(report.attempts()[0].reason(), None, "{report:?}");

        let report = verify(&other, fetcher(&other, proxy), policy().with_allow_http(true)).await;
        assert_proxy_failed(&report, 2, "403: ERR_ACCESS_DENIED");
    }
}

/// What a proxy does once it has answered.
#[derive(Clone, Copy, PartialEq)]
enum Then {
    Relay,
    Close,
}

async fn behind_script(answer: &str, then: Then, policy: Policy) -> Report {
    let (lab, listener) = (site().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    let serve = async {
        loop {
            let mut near = BufReader::new(listener.accept().await.unwrap().0);
            while near.read_line(&mut String::new()).await.unwrap() > "\r\n".len() {}
            near.write_all(answer.as_bytes()).await.ok();
            if then == Then::Relay {
                let mut far = TcpStream::connect(("127.0.0.1", lab.web.port())).await.unwrap();
                copy_bidirectional(&mut near, &mut far).await.ok();
            }
        }
    };
    let check = verify(&lab, fetcher(&lab, proxy_at(listener.local_addr().unwrap())), policy);
    tokio::select! { report = check => report, never = serve => never }
}

#[tokio::test]
async fn interim_answers_of_a_proxy_are_passed_over_up_to_a_limit() {
    let interim = "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n";
    let report = behind_script(&format!("{interim}{OPEN}"), Then::Relay, policy()).await;
    assert_eq!(report.attempts()[0].reason(), None, "{report:?}");

    for (answer, words) in [
        (format!("{interim}HTTP/1.1 403 No\r\n\r\n"), "403"),
        (format!("HTTP/1.1 101 Switching\r\n\r\n{OPEN}"), "101"),
        (interim.repeat(300) + OPEN, "too long"),
    ] {
        assert_proxy_failed(&behind_script(&answer, Then::Relay, policy()).await, 1, words);
    }
}

#[tokio::test]
async fn a_tunnel_that_closes_is_the_sites_fault_only_once_the_site_has_been_heard() {
    let report = behind_script(OPEN, Then::Close, policy().with_allow_http(true)).await;
    assert_proxy_failed(&report, 2, "closed the tunnel");

    let not_tls = format!("{OPEN}HTTP/1.1 400 Not TLS\r\n\r\n");
    let report = behind_script(&not_tls, Then::Relay, policy()).await;
    assert_eq!(report.attempts()[0].reason(), Some(Reason::TlsFailure), "{report:?}");
}
