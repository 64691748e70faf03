//! Headers, address families and plain HTTP.

use std::net::IpAddr;
use std::time::Duration;

use domain_proof::http::{FetchError, Request, Response};
use domain_proof::types::dns::{Answer, DnsFailure, RecordType};
use domain_proof::{Method, Reason};

use crate::world::*;

const DUAL: &str =
    "shop.example. A 1.0.0.1\n AAAA 2606:4700::1\nwww.shop.example. CNAME shop.example.";
const WWW: &str = "https://www.shop.example/proof";

type Reply = Result<Response, FetchError>;

#[test]
fn a_request_asks_caches_to_stand_aside() {
    let mut world = World::default();
    assert_eq!(reason(&world.check(&only(Method::VerifyTxt), "shop.example")), "absent");
    assert!(world.requests[0].headers().any(|header| header == ("cache-control", "no-cache")));
}

#[test]
fn values_mean_the_same_joined_or_on_separate_lines() {
    let line = format!("shop.example widgets.example {TOKEN}");
    let len = line.len().to_string();
    for (status, name, values, expected) in [
        (200, "Content-Type", ["text/plain", "text/plain; charset=utf-8"], "verified"),
        (200, "Content-Type", ["text/plain; a=\"b, c\\\", d\"", ""], "verified"),
        (200, "Content-Type", ["text/plain; charset=utf-8", "text/html"], "wrong-content-type"),
        (200, "Content-Length", [&*len, &*len], "verified"),
        (200, "Content-Length", [&*len, "5"], "bad-response"),
        (200, "Content-Encoding", ["identity", "br"], "bad-response"),
        (200, "Transfer-Encoding", ["gzip", "chunked"], "bad-response"),
        (302, "Location", ["/moved", "/moved"], "verified"),
        (302, "Location", ["/moved", "/other"], "redirect-refused"),
    ] {
        let start = if name == "Content-Type" {
            Response::new(status)
        } else {
            Response::new(status).with_header("Content-Type", "text/plain")
        };
        let separate =
            values.iter().fold(start.clone(), |response, value| response.with_header(name, value));
        for response in [separate, start.with_header(name, values.join(", "))] {
            let mut world = World::default()
                .page(LISTING, response.with_body(&*line))
                .page("https://shop.example/moved", text(&*line));
            assert_eq!(
                reason(&world.check(&only(Method::VerifyTxt), "shop.example")),
                expected,
                "{values:?}"
            );
        }
    }
}

#[test]
fn the_token_reaches_no_request_in_any_spelling() {
    let encoded = format!("%6B{}", &TOKEN[1..]);
    let twice = format!("%256b{}", &TOKEN[1..]);
    let policy = only(Method::Appspecific).with_redirects(domain_proof::Redirects::Any);
    for location in [
        format!("/echo?{}", TOKEN.to_uppercase()),
        format!("/echo/{encoded}"),
        format!("/echo/{twice}"),
        format!("https://{TOKEN}.echo.example/"),
        format!("https://ü{TOKEN}.echo.example/"),
    ] {
        let mut world = World::default().page(HERE, redirect(&location));
        let report = world.check(&policy, "shop.example");
        assert_eq!(
            (reason(&report), world.requests.len(), world.questions),
            ("redirect-refused".into(), 1, 2)
        );
        assert!(
            !format!("{report:?}").to_lowercase().contains(&TOKEN[1..].to_lowercase()),
            "{report:?}"
        );
    }
}

/// The reason and the number of requests, when the first address of each request answers.
fn by_family(serve: impl Fn(bool, &str) -> Reply + 'static) -> (String, usize) {
    let mut world = World::default().zone(DUAL).serve(move |request: &Request| {
        let peer: IpAddr = request.addresses()[0];
        serve(peer.is_ipv6(), &request.url()).map(|response| response.with_peer(peer))
    });
    let report = world.check(&only(Method::Appspecific), "shop.example");
    assert!(world.elapsed < Duration::from_secs(6));
    (reason(&report), world.requests.len())
}

#[test]
fn after_a_miss_the_other_address_family_is_asked() {
    let status = |code| Ok(Response::new(code));
    for (over_ipv6, over_ipv4, expected) in [
        (status(404), Ok(text(TOKEN)), ("verified", 2)),
        (Ok(text("older")), Ok(text(TOKEN)), ("verified", 2)),
        (Ok(redirect("https://parked.example/")), Ok(text(TOKEN)), ("verified", 2)),
        (status(403), Ok(text(TOKEN)), ("verified", 2)),
        (Ok(text(TOKEN)), status(404), ("verified", 1)),
        // After a miss or a TLS failure, `www` is asked in the same way for a hint.
        (status(404), status(404), ("absent", 4)),
        (status(404), Err(FetchError::Timeout), ("timeout", 2)),
        (status(404), Err(FetchError::Stalled(String::new())), ("timeout", 2)),
        (status(404), Err(FetchError::HungUp(String::new())), ("bad-response", 2)),
        (status(404), Err(FetchError::BadResponse(String::new())), ("bad-response", 2)),
        (status(404), Err(FetchError::Tls(String::new())), ("tls-failure", 4)),
        (status(404), Err(FetchError::Proxy(String::new())), ("proxy-failure", 2)),
        (status(404), Err(FetchError::Connect(String::new())), ("absent", 4)),
        (status(404), status(503), ("http-status", 2)),
        (status(503), status(404), ("http-status", 2)),
    ] {
        let (reason, requests) =
            by_family(
                move |is_ipv6, _| if is_ipv6 { over_ipv6.clone() } else { over_ipv4.clone() },
            );
        assert_eq!((&*reason, requests), expected);
    }
}

#[test]
fn a_machine_without_ipv6_still_sees_a_miss() {
    for (over_ipv6, expected) in [
        (FetchError::Connect(String::new()), "absent"),
        (FetchError::Timeout, "absent"),
        (FetchError::Proxy(String::new()), "absent"),
        (FetchError::Tls(String::new()), "tls-failure"),
        (FetchError::Stalled(String::new()), "timeout"),
    ] {
        let mut world = World::default().zone(DUAL).serve(move |request| {
            let ipv4 = request.addresses().iter().find(|address| address.is_ipv4());
            ipv4.map(|&peer| Response::new(404).with_peer(peer)).ok_or(over_ipv6.clone())
        });
        assert_eq!(reason(&world.check(&only(Method::Appspecific), "shop.example")), expected);
    }
}

#[test]
fn a_miss_in_one_family_is_no_absence_when_the_lookup_of_the_other_fails() {
    for failing in [RecordType::A, RecordType::AAAA] {
        let mut world = World::default().zone(DUAL).script(move |question| {
            (question.record_type() == failing)
                .then(|| Answer::failure(DnsFailure::ResponseCode(2)))
        });
        assert_eq!(
            summary(&world.check(&only(Method::Appspecific), "shop.example")),
            "dns-failure DnsBroken"
        );
    }
}

#[test]
fn a_stale_address_is_got_past_on_any_hop_and_no_hop_is_asked_thrice() {
    let stale_www = |is_ipv6, url: &str| match url {
        HERE => Ok(redirect(WWW)),
        _ if is_ipv6 => Ok(Response::new(404)),
        _ => Ok(text(TOKEN)),
    };
    assert_eq!(by_family(stale_www), ("verified".into(), 3));
    let stale_apex = |is_ipv6, url: &str| match url {
        HERE if is_ipv6 => Ok(redirect(WWW)),
        HERE => Ok(text(TOKEN)),
        _ => Ok(Response::new(404)),
    };
    assert_eq!(by_family(stale_apex), ("verified".into(), 4));
    let mut to_a_dead_host = World::default().zone(DUAL).serve(|request| {
        match (&*request.url(), request.addresses()[0].is_ipv6()) {
            (HERE, true) => Ok(redirect(WWW)),
            (HERE, false) => Ok(text(TOKEN)),
            _ => Err(FetchError::Timeout),
        }
    });
    assert_eq!(
        reason(&to_a_dead_host.check(&only(Method::Appspecific), "shop.example")),
        "verified"
    );
    let nowhere = |_, url: &str| Ok(if url == HERE { redirect(WWW) } else { Response::new(404) });
    assert_eq!(by_family(nowhere), ("absent".into(), 4));
}

#[test]
fn a_stale_server_cannot_use_up_the_second_tries() {
    for hops in [1, 8] {
        let mut world = World::default().zone(DUAL).serve(move |request| {
            let hop = request.path().trim_start_matches('/').parse().unwrap_or(0);
            match request.addresses().iter().find(|address| address.is_ipv4()) {
                Some(&stale) if hop == hops => Ok(Response::new(404).with_peer(stale)),
                Some(&stale) => Ok(redirect(&format!("/{}", hop + 1)).with_peer(stale)),
                None if hop == 0 => Ok(text(TOKEN)),
                None => Err(FetchError::Timeout),
            }
        });
        assert_eq!(reason(&world.check(&only(Method::Appspecific), "shop.example")), "verified");
    }
}

#[test]
fn a_server_that_hung_up_was_reached() {
    let policy = only(Method::Appspecific).with_allow_http(true);
    let plain = HERE.replace("https", "http");
    for (response, expected) in
        [(Response::new(404), Some(Reason::BadResponse)), (text(TOKEN), None)]
    {
        let mut world =
            World::default().broken(HERE, FetchError::HungUp(String::new())).page(&plain, response);
        assert_eq!(world.check(&policy, "shop.example").attempts()[0].reason(), expected);
    }
}

#[test]
fn when_our_proxy_fails_no_miss_over_plain_http_is_the_customers() {
    let policy = only(Method::Appspecific).with_allow_http(true);
    let plain = HERE.replace("https", "http");
    for (response, expected) in [
        (Response::new(404), "proxy-failure"),
        (text("older"), "proxy-failure"),
        (text(TOKEN), "verified"),
    ] {
        let mut world =
            World::default().broken(HERE, FetchError::Proxy(String::new())).page(&plain, response);
        assert_eq!(summary(&world.check(&policy, "shop.example")), expected);
    }
}

#[test]
fn for_a_proxy_that_resolves_only_a_literal_address_is_looked_at() {
    let policy = only(Method::VerifyTxt).with_proxy_resolves(true);
    let mut world = World::default();
    assert_eq!(reason(&world.check(&policy, "shop.example")), "absent");
    assert_eq!(reason(&world.check(&policy, "10.0.0.1")), "address-refused");
    // The second request is for a hint, to `www`.
    assert_eq!(
        (world.questions, world.requests.len(), world.requests[0].is_by_name()),
        (0, 2, true)
    );
}
