//! Proxies, DNS over HTTPS and a zone's own servers. `.ci/run` installs tinyproxy, unbound and NSD,
//! and passes `--ignored`.
#![cfg(test)]

use std::time::Duration;

use domainkit::dns::{DnsFailure, Question, RecordType, Security};
use domainkit::{
    Challenge, Client, DnsOverHttps, DnsResolver, HttpFetcher, Method, Policy, Provider, Proxy,
    Reason, Report, Resolver,
};
use domainkit_examples::{Certificate, Daemon, Lab, SignedZone, free_port, loopback_policy};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;

const TOKEN: &str = "k7Qm2vX9pL4tR8wZ3nB6cY";
const PATH: &str = "/.well-known/appspecific/example.widgets.txt";
const ZONE: &str =
    "$TTL 300\n@ SOA ns admin 1 300 300 300 300\n@ NS ns\nns A 127.0.0.1\nshop A 127.0.0.1\n";

fn challenge(host: &str) -> Challenge {
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    Challenge::new(provider, host.parse().unwrap(), TOKEN.parse().unwrap(), domainkit::now())
}

fn proxy_at(credentials: &str, port: u16) -> Proxy {
    format!("http://{credentials}127.0.0.1:{port}").parse().unwrap()
}

async fn site() -> Lab {
    let lab = Lab::start(&["shop.example"]).await.unwrap();
    lab.records.publish("shop.example. A 127.0.0.1").unwrap();
    lab.web.publish(&format!("https://shop.example{PATH}"), "text/plain", TOKEN);
    lab
}

async fn through(lab: &Lab, proxy: Proxy, policy: Policy) -> Report {
    let fetcher = HttpFetcher::builder().with_roots(&*lab.certificate.root_pem).with_proxy(proxy);
    let fetcher =
        fetcher.with_https_port(lab.web.port()).with_http_port(lab.web.port()).build().unwrap();
    let client = Client::new(lab.records.clone(), fetcher)
        .with_policy(policy.with_methods([Method::Appspecific]));
    client.verify(&challenge("shop.example")).await
}

#[tokio::test]
#[ignore = "needs tinyproxy"]
async fn a_file_is_fetched_through_a_real_proxy_and_never_around_it() {
    let lab = site().await;
    let tinyproxy = Daemon::tinyproxy("BasicAuth me s3cret").unwrap();
    let port = tinyproxy.address().port();
    for (proxy, expected) in [
        (proxy_at("me:s3%63ret@", port), None),
        (proxy_at("me:wrong@", port), Some(Reason::ProxyFailure)),
        (proxy_at("", port), Some(Reason::ProxyFailure)),
        (proxy_at("", free_port().unwrap()), Some(Reason::ProxyFailure)),
    ] {
        let report = through(&lab, proxy, loopback_policy().unwrap()).await;
        assert_eq!((report.attempts()[0].reason(), report.hints().len()), (expected, 0));
    }
}

/// The report, and the first request that a proxy got which always gives this answer.
async fn behind_proxy_that_says(answer: &str, resolves: bool, policy: Policy) -> (Report, String) {
    let lab = site().await;
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let proxy =
        proxy_at("me:s3cret@", listener.local_addr().unwrap().port()).with_resolves_names(resolves);
    let mut requests = String::new();
    let serve = async {
        let mut open = Vec::new();
        loop {
            let mut stream = BufReader::new(listener.accept().await.unwrap().0);
            while stream.read_line(&mut requests).await.unwrap() > "\r\n".len() {}
            stream.write_all(answer.as_bytes()).await.unwrap();
            open.push(stream);
        }
    };
    let report =
        tokio::select! { report = through(&lab, proxy, policy) => report, never = serve => never };
    (
        report,
        requests.lines().next().unwrap_or_default().replace(&lab.web.port().to_string(), "PORT"),
    )
}

#[tokio::test]
async fn whatever_goes_wrong_at_the_proxy_is_ours_and_its_words_are_evidence() {
    let refusal = "HTTP/1.1 407 No\r\nX-Smokescreen-Error: 10.9.8.7 is denied to s3cret\r\n\r\n";
    for (answer, timeout, evidence) in [
        (refusal, 30_000, "407: 10.9.8.7 is denied to ***"),
        ("SSH-2.0\r\n", 30_000, "not HTTP"),
        (&format!("HTTP/1.1 200 OK\r\nX: {}", "x".repeat(20_000)), 30_000, "too long"),
        ("", 1000, "no tunnel in time"),
    ] {
        let policy = loopback_policy()
            .unwrap()
            .with_allow_http(true)
            .with_timeout(Duration::from_millis(timeout));
        let (report, request) = behind_proxy_that_says(answer, false, policy).await;
        let attempt = &report.attempts()[0];
        assert_eq!(
            (attempt.reason(), &*request),
            (Some(Reason::ProxyFailure), "CONNECT 127.0.0.1:PORT HTTP/1.1")
        );
        assert!(attempt.evidence().last().unwrap().to_string().contains(evidence), "{report:?}");
        assert!(report.hints().is_empty() && !attempt.message().contains("10.9.8.7"));
    }
}

#[tokio::test]
async fn a_proxy_that_resolves_gets_the_name_and_no_address_is_looked_up() {
    let (report, request) =
        behind_proxy_that_says("HTTP/1.1 502 No\r\n\r\n", true, Policy::new()).await;
    assert_eq!(
        (&*request, report.attempts()[0].evidence().len()),
        ("CONNECT shop.example:PORT HTTP/1.1", 1)
    );
    let (report, request) =
        behind_proxy_that_says("HTTP/1.1 502 No\r\n\r\n", false, Policy::new()).await;
    assert_eq!((&*request, report.attempts()[0].reason()), ("", Some(Reason::AddressRefused)));
}

#[tokio::test]
#[ignore = "needs nsd, unbound, ldnsutils and tinyproxy"]
async fn unbound_answers_over_https_directly_and_through_a_proxy() {
    let zone = SignedZone::new("example.", ZONE, "ED25519", &[]).unwrap();
    let nsd = Daemon::nsd(&[("example.", &zone.text)]).unwrap();
    let certificate = Certificate::new(&["127.0.0.1"]).unwrap();
    let unbound = Daemon::unbound(&nsd, &["example."], None, Some(&certificate)).unwrap();
    let tinyproxy = Daemon::tinyproxy("").unwrap();
    let server = |path: &str, trusted: &Certificate| {
        DnsOverHttps::builder(&format!("https://{}{path}", unbound.address()))
            .with_roots(&*trusted.root_pem)
    };
    let ask = async |server: domainkit::DnsOverHttpsBuilder| {
        let resolver = DnsResolver::builder()
            .with_transport(server.build().unwrap())
            .with_trust_anchor(&*zone.ds);
        resolver
            .build()
            .unwrap()
            .resolve(&Question::new("shop.example".parse().unwrap(), RecordType::A))
            .await
    };
    let sound = server("/dns-query", &certificate);
    for server in
        [sound.clone(), sound.clone().with_proxy(proxy_at("", tinyproxy.address().port()))]
    {
        let answer = ask(server).await;
        assert_eq!(
            (answer.rdata(), answer.security()),
            (&[vec![127, 0, 0, 1]][..], Security::Secure)
        );
    }
    let stranger = Certificate::new(&["127.0.0.1"]).unwrap();
    for (server, cause) in
        [(server("/other", &certificate), "404"), (server("/dns-query", &stranger), "certificate")]
    {
        assert!(ask(server).await.failed().unwrap().to_string().contains(cause));
    }
    let answer = ask(sound.with_proxy(proxy_at("", free_port().unwrap()))).await;
    assert!(matches!(answer.failed(), Some(DnsFailure::Proxy(_))));
}

#[tokio::test]
#[ignore = "needs nsd and unbound"]
async fn a_record_verifies_at_once_although_its_absence_is_cached() {
    let registry = ZONE.replace("shop A 127.0.0.1", "shop NS ns");
    let nsd = Daemon::nsd(&[("shop.example.", ZONE), ("example.", &registry)]).unwrap();
    let unbound = Daemon::unbound(&nsd, &["shop.example.", "example."], None, None).unwrap();
    let reason = async |server: &Daemon, policy: Policy| {
        let resolver = DnsResolver::builder().with_servers([server.address()]);
        let resolver = resolver.with_authoritative_port(nsd.address().port()).build().unwrap();
        Client::dns_only(resolver)
            .with_policy(policy)
            .verify(&challenge("shop.example"))
            .await
            .attempts()[0]
            .reason()
    };
    let direct = loopback_policy().unwrap().with_authoritative(true);
    assert_eq!(reason(&unbound, direct.clone()).await, Some(Reason::Absent));

    nsd.republish(
        0,
        &format!("{}_widgets-challenge TXT {TOKEN}\n", ZONE.replace(" 1 300", " 2 300")),
    )
    .unwrap();
    let published = async {
        while reason(&nsd, Policy::new()).await.is_some() {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(30), published).await.unwrap();
    assert_eq!(
        reason(&unbound, loopback_policy().unwrap()).await,
        Some(Reason::Absent),
        "it is cached"
    );
    assert_eq!(reason(&unbound, direct).await, None);
}
