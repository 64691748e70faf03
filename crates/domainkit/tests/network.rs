//! Vantage points and requests by name, through the client, with no socket.
#![cfg(test)]

use std::{future::pending, sync::Arc, time::Duration};

use domainkit::memory::{MemoryFetcher, MemoryResolver};
use domainkit::{
    BoxFuture, Challenge, Client, Policy, Provider, Quorum, Reason, Report, Standing, Vantage,
    VantagePoint, Verdict,
};
use futures_executor::block_on;

struct Silent;

impl VantagePoint for Silent {
    fn confirm<'a>(&'a self, _: &'a Challenge, _: &'a Report) -> BoxFuture<'a, Option<Report>> {
        Box::pin(pending())
    }
}

fn challenge() -> Challenge {
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    Challenge::new(
        provider,
        "shop.example".parse().unwrap(),
        "t0k".parse().unwrap(),
        domainkit::now(),
    )
}

fn seeing(zone: &str) -> Client {
    let dns = MemoryResolver::new();
    dns.publish(zone).unwrap();
    Client::dns_only(dns)
}

#[test]
fn the_client_waits_for_a_quorum_or_the_deadline() {
    let record = "_widgets-challenge.shop.example. TXT t0k";
    let [yes, no, silent]: [Arc<dyn VantagePoint>; 3] =
        [Arc::new(seeing(record)), Arc::new(seeing("")), Arc::new(Silent)];
    let [verified, denied] = [Some(Verdict::Verified), Some(Verdict::NotVerified)];
    for (first, points, timeout, reason, votes) in [
        (record, [&yes, &silent, &yes], Duration::MAX, None, [verified, None, verified]),
        (
            record,
            [&no, &yes, &no],
            Duration::MAX,
            Some(Reason::Uncorroborated),
            [denied, verified, denied],
        ),
        (
            record,
            [&yes, &silent, &silent],
            Duration::from_millis(500),
            Some(Reason::Unconfirmed),
            [verified, None, None],
        ),
        ("", [&yes, &yes, &silent], Duration::MAX, Some(Reason::Absent), [None; 3]),
    ] {
        let points = ["a", "b", "c"].map(Vantage::new).into_iter().zip(points.map(Arc::clone));
        let client = seeing(first).with_policy(Policy::new().with_timeout(timeout));
        let client = client.with_vantages(points, Quorum::new()).unwrap();
        for report in [
            block_on(client.verify(&challenge())),
            block_on(client.recheck(&Standing::new(challenge()))),
        ] {
            assert_eq!(report.attempts()[0].reason(), reason);
            assert!(report.votes().iter().map(|vote| vote.verdict()).eq(votes));
        }
    }
}

#[test]
fn a_fetcher_that_has_not_asked_for_names_is_never_given_one() {
    let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    dns.publish("shop.example. A 10.0.0.1").unwrap();
    let client = Client::new(dns, web.clone()).with_policy(Policy::new().with_proxy_resolves(true));
    assert_eq!(
        block_on(client.verify(&challenge())).attempts()[1].reason(),
        Some(Reason::AddressRefused)
    );
    assert_eq!(web.requests(), []);
}

#[cfg(feature = "fetcher")]
#[test]
fn a_bad_proxy_is_refused_and_no_password_is_shown() {
    for (url, cause) in [
        ("proxy.example:3128", "does not start with http://"),
        ("socks5://me:s3cret@proxy.example:1080", "does not start with http://"),
        ("http://me:s3cret@proxy.example", "no port"),
        ("http://me:s3cret@proxy.example:99999", "invalid port"),
        ("http://me:1/s3cret@proxy.example:3128", "percent-encode"),
        ("http://me:s3cret@:3128", "empty host"),
    ] {
        let error = url.parse::<domainkit::Proxy>().unwrap_err();
        assert!(
            error.to_string().contains(cause) && !format!("{error} {error:?}").contains("s3cret"),
            "{error}"
        );
    }
    for url in ["http://me:s3cret@proxy.example:80/", "HTTP://me:s3cret@[::1]:3128"] {
        assert!(!format!("{:?}", url.parse::<domainkit::Proxy>().unwrap()).contains("s3cret"));
    }
}

#[cfg(feature = "doh")]
#[test]
fn a_bad_resolver_url_is_refused() {
    for (url, cause) in [
        ("http://dns.example/q", "https://"),
        ("https://me:pw@dns.example/q", "password"),
        ("https://", "empty host"),
    ] {
        assert!(
            domainkit::DnsOverHttps::builder(url).build().unwrap_err().to_string().contains(cause),
            "{url}"
        );
    }
}
