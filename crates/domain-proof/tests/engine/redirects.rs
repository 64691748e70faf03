use std::time::Duration;

use domain_proof::http::{FetchError, Response};
use domain_proof::{Method, Policy, Redirects};

use crate::world::*;

fn policy() -> Policy {
    only(Method::Appspecific)
}

#[test]
fn each_policy_follows_only_what_it_should() {
    use Redirects::{Any, Related, SameHost};
    let claim = "app.shop.example";
    for (location, lands_on, followed_by) in [
        ("../p?q#r", "https://app.shop.example/.well-known/p?q", &[SameHost, Related, Any][..]),
        (
            "HTTPS://App.Shop.Example.:443/p",
            "https://app.shop.example/p",
            &[SameHost, Related, Any],
        ),
        ("//www.app.shop.example/p", "https://www.app.shop.example/p", &[Related, Any]),
        ("https://shop.example/p", "https://shop.example/p", &[Related, Any]),
        ("https://www.shop.example/p", "https://www.shop.example/p", &[Related, Any]),
        ("https://blog.shop.example/p", "https://blog.shop.example/p", &[Any]),
        ("https://a.app.shop.example/p", "https://a.app.shop.example/p", &[Any]),
        ("https://example/p", "https://example/p", &[Any]),
        ("https://other.example/p", "https://other.example/p", &[Any]),
        ("http://app.shop.example/p", "http://app.shop.example/p", &[]),
        ("https://app.shop.example:8443/p", "https://app.shop.example/p", &[]),
        ("https://ann@app.shop.example/p", "https://app.shop.example/p", &[]),
        ("https://93.184.215.14/p", "https://93.184.215.14/p", &[]),
        ("https://0x5d.12113678/p", "https://93.184.215.14/p", &[]),
        ("ftp://app.shop.example/p", "https://app.shop.example/p", &[]),
        (&format!("/echo/{TOKEN}"), &format!("https://app.shop.example/echo/{TOKEN}"), &[]),
    ] {
        for redirects in [SameHost, Related, Any] {
            let mut world = World::default()
                .page(&format!("https://{claim}{PATH}"), redirect(location))
                .page(lands_on, text(TOKEN));
            let report = world.check(&policy().with_redirects(redirects), claim);
            let expected = if followed_by.contains(&redirects) {
                ("verified", 2)
            } else {
                ("redirect-refused", 1)
            };
            assert_eq!(
                (reason(&report).as_str(), world.requests.len()),
                expected,
                "{location} {redirects:?}"
            );
            assert!(!format!("{report:?}").contains(TOKEN));
        }
    }
}

#[test]
fn only_five_statuses_redirect() {
    for status in 300..=309 {
        let response = Response::new(status).with_header("location", "/p");
        let mut world =
            World::default().page(HERE, response).page("https://shop.example/p", text(TOKEN));
        let expected =
            if [301, 302, 303, 307, 308].contains(&status) { "verified" } else { "http-status" };
        assert_eq!(reason(&world.check(&policy(), "shop.example")), expected, "{status}");
    }
}

#[test]
fn broken_redirects_are_named() {
    for (response, expected) in [
        (redirect(HERE), "redirect-loop"),
        (redirect(&HERE.replace("/.well", ".well")), "redirect-refused MissingSlash"),
        (redirect("http://shop.exampleverify.txt"), "redirect-refused MissingSlash"),
        (redirect("/a").with_header("Location", "/b"), "redirect-refused"),
        (Response::new(302), "http-status SiteError"),
    ] {
        let report = World::default()
            .page(HERE, response)
            .check(&policy().with_redirects(Redirects::Any), "shop.example");
        assert_eq!(summary(&report).trim_end_matches(" Redirected"), expected);
    }
}

#[test]
fn ten_redirects_are_followed_within_the_budget() {
    let chain = |len: usize, policy: Policy| {
        let url = |n| if n == 0 { HERE.into() } else { format!("https://shop.example/{n}") };
        let world =
            (0..len).fold(World::default(), |world, n| world.page(&url(n), redirect(&url(n + 1))));
        reason(&world.page(&url(len), text(TOKEN)).check(&policy, "shop.example"))
    };
    assert_eq!(chain(10, policy()), "verified");
    assert_eq!(chain(11, policy()), "redirect-loop");
    assert_eq!(chain(10, policy().with_max_requests(13)), "verified");
    assert_eq!(chain(10, policy().with_max_requests(12)), "too-many-requests");
}

#[test]
fn plain_http_is_an_opt_in_for_when_https_gives_no_response() {
    let plain = HERE.replace("https", "http");
    let (tls, refused) = (FetchError::Tls("expired".into()), FetchError::Connect("refused".into()));
    let world = |https| World::default().broken(HERE, https).page(&plain, text(TOKEN));
    let proxy = FetchError::Proxy("403".into());
    let allowing = policy().with_allow_http(true);
    for (mut world, policy, expected) in [
        (world(tls.clone()), policy(), "tls-failure"),
        (world(tls.clone()), allowing.clone(), "verified"),
        (world(FetchError::Timeout), allowing.clone(), "verified"),
        (world(FetchError::BadResponse("cut".into())), allowing.clone(), "bad-response"),
        (world(tls.clone()).page(HERE, Response::new(500)), allowing.clone(), "http-status"),
        (world(tls.clone()).page(HERE, redirect(&plain)), allowing.clone(), "verified"),
        (world(tls.clone()).page(&plain, Response::new(410)), allowing.clone(), "tls-failure"),
        (world(tls.clone()).page(&plain, text("It works!")), allowing.clone(), "tls-failure"),
        (
            world(tls.clone()).page(&plain, redirect("//parked.example/")),
            allowing.clone(),
            "tls-failure",
        ),
        (world(FetchError::Timeout).page(&plain, text("It works!")), allowing.clone(), "timeout"),
        (world(tls.clone()).broken(&plain, proxy.clone()), allowing.clone(), "tls-failure"),
        (world(refused.clone()).broken(&plain, proxy), allowing.clone(), "proxy-failure"),
        (world(tls.clone()), allowing.clone().with_require_secure(true), "tls-failure"),
        (world(refused.clone()).page(&plain, redirect(HERE)), allowing.clone(), "connect-failure"),
        (world(refused.clone()).page(&plain, Response::new(410)), allowing.clone(), "absent"),
        (world(tls.clone()).broken(&plain, refused), allowing.clone(), "tls-failure"),
        (world(tls.clone()).page(&plain, redirect(HERE)), allowing.clone(), "tls-failure"),
        (
            world(tls).page(HERE, redirect(&plain)),
            allowing.with_require_secure(true),
            "unvalidated",
        ),
    ] {
        assert_eq!(reason(&world.check(&policy, "shop.example")), expected);
        assert!(world.elapsed < Duration::from_secs(15));
    }
}
