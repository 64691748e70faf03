//! Each hint: when it is given, with which values, and a near case in which it is not.

use std::time::Duration;

use domain_proof::http::{FetchError, Response, TlsFault};
use domain_proof::types::dns::{Answer, Security};
use domain_proof::{Form, Method, Policy};

use crate::world::*;

const NO_TRACE: &str = "not-published medium=web";
const WWW: &str = "https://www.shop.example/proof";

fn file(response: Response) -> Vec<String> {
    hints(&World::default().page(HERE, response).check(&only(Method::Appspecific), "shop.example"))
}

fn broken(error: FetchError) -> Vec<String> {
    hints(&World::default().broken(HERE, error).check(&only(Method::Appspecific), "shop.example"))
}

#[test]
fn a_record_at_the_wrong_name_is_found() {
    let wanted = "wanted=_widgets-challenge.a.b.shop.example";
    for (name, expected) in [
        ("_widgets-challenge", format!("wrong-host found=_widgets-challenge.shop.example {wanted}")),
        ("_widgets-challenge.www.a.b", format!("wrong-host found=_widgets-challenge.www.a.b.shop.example {wanted}")),
        ("a.b", format!("record-at-apex found=a.b.shop.example {wanted}")),
        (
            "_widgets-challenge.a.b.shop.example.b",
            "doubled-zone found=_widgets-challenge.a.b.shop.example.b.shop.example part=name zone=b.shop.example".into(),
        ),
        ("_widgets-challenge.c", "not-published".into()),
    ] {
        let check = |value| hints(&zone(&format!("{name} TXT {value}")).check(&only(Method::DnsTxt), "a.b.shop.example"));
        assert_eq!(check("TOKEN"), [expected]);
        assert_eq!(check("another-token"), ["not-published"]);
    }
}

#[test]
fn a_record_of_the_wrong_type_is_found() {
    let alias = Form::dns_cname("_w", "{token}.widgets.example").unwrap();
    let record = Form::dns_txt("_w", "{token}").unwrap();
    for (form, text, expected) in [
        (&alias, "_w TXT TOKEN.widgets.example", "wrong-record-type found=TXT wanted=CNAME"),
        (&alias, "_w TXT other.widgets.example", "not-published"),
        (&alias, "_w A 1.0.0.1", "wrong-record-type found=A wanted=CNAME"),
        (&alias, "* A 1.0.0.1", "not-published"),
        (&record, "_w CNAME TOKEN", "wrong-record-type found=CNAME wanted=TXT"),
        (&record, "_w CNAME other", "not-published"),
    ] {
        assert_eq!(
            hints(&zone(text).check_forms(std::slice::from_ref(form), "shop.example")),
            [expected],
            "{text}"
        );
    }
}

#[test]
fn an_inexact_value_has_its_difference_named() {
    let forms = [Form::http_file("/w", "widgets={token}").unwrap()];
    let utf16: String =
        "widgets=TOKEN".replace("TOKEN", TOKEN).chars().flat_map(|c| [c, '\0']).collect();
    for (body, expected) in [
        ("TOKEN", "inexact-value difference=missing-text"),
        ("-n widgets=TOKEN", "inexact-value difference=added-text"),
        ("gadgets=TOKEN", "inexact-value difference=changed-text"),
        ("widgets=TOKEN\u{200b}", "inexact-value difference=invisible-text"),
        ("widgets=k7Qm2vX9p\u{ad}L4tR8wZ3nB6cY", "inexact-value difference=invisible-text"),
        ("widgets=k7qm2vx9pl4tr8wz3nb6cy", "inexact-value difference=capitals"),
        (&utf16, "inexact-value difference=encoding"),
        ("widgets=“TOKEN”", "quoted-value"),
        ("widgets=k7Qm2vX9pL4tR8w...", "other-token"),
        ("gadgets=abcdef", NO_TRACE),
    ] {
        let mut world =
            World::default().page("https://shop.example/w", text(body.replace("TOKEN", TOKEN)));
        assert_eq!(hints(&world.check_forms(&forms, "shop.example")), [expected], "{body}");
    }
}

#[test]
fn a_missing_domain_is_told_from_a_missing_record_or_host() {
    let is_missing = |_: &_| Some(Answer::no_such_name());
    for (method, no_trace) in [(Method::DnsTxt, "not-published"), (Method::VerifyTxt, NO_TRACE)] {
        let report = World::default().script(is_missing).check(&only(method), "a.shop.example");
        assert_eq!(hints(&report), ["no-such-domain domain=shop.example", no_trace]);
        let only_host_is_missing = |question: &domain_proof::types::dns::Question| {
            (question.name().to_string() != "shop.example.").then(Answer::no_such_name)
        };
        let report = zone("").script(only_host_is_missing).check(&only(method), "a.shop.example");
        assert_eq!(hints(&report), [no_trace]);
    }
}

#[test]
fn each_fault_of_a_connection_has_its_own_hint() {
    let tls = |fault| FetchError::tls(fault, "detail");
    for (error, code) in [
        (tls(TlsFault::Expired), "certificate-expired"),
        (tls(TlsFault::NotYetValid), "certificate-not-yet-valid"),
        (tls(TlsFault::WrongName), "certificate-wrong-name"),
        (tls(TlsFault::Untrusted), "certificate-untrusted"),
        (tls(TlsFault::Handshake), "tls-handshake"),
        (FetchError::Tls("as 0.1.0 says it".into()), "tls-failure"),
        (FetchError::Connect("refused".into()), "unreachable"),
        (FetchError::Timeout, "unreachable"),
    ] {
        assert_eq!(broken(error), [format!("{code} host=shop.example")]);
    }
    assert_eq!(broken(FetchError::Stalled(String::new())), [format!("too-slow url={HERE}")]);
    for error in [FetchError::HungUp(String::new()), FetchError::BadResponse(String::new())] {
        assert_eq!(broken(error), [format!("bad-response url={HERE}")]);
    }
}

#[test]
fn a_firewall_is_told_from_a_failing_site() {
    let challenged = |status| Response::new(status).with_header("X-Amzn-Waf-Action", "challenge");
    assert_eq!(file(challenged(202)), [format!("blocked status=202 url={HERE}")]);
    assert_eq!(file(challenged(200)), [format!("blocked status=200 url={HERE}")]);
    assert_eq!(file(challenged(404)), [format!("blocked status=404 url={HERE}")]);
    assert_eq!(file(challenged(503)), [format!("blocked status=503 url={HERE}")]);
    assert_eq!(file(Response::new(503)), [format!("site-error status=503 url={HERE}")]);
    for (method, url, status, mentions_dots) in [
        (Method::Appspecific, HERE, 403, true),
        (Method::Appspecific, HERE, 401, false),
        (Method::VerifyTxt, LISTING, 403, false),
    ] {
        let report =
            World::default().page(url, Response::new(status)).check(&only(method), "shop.example");
        assert_eq!(report.hints()[0].message().contains("a dot"), mentions_dots);
    }
}

#[test]
fn a_failure_after_a_redirect_says_where_it_happened() {
    assert_eq!(file(Response::new(404)), [NO_TRACE, "hidden-directory"]);
    assert_eq!(
        file(redirect(WWW)),
        [NO_TRACE, &format!("redirected url={WWW}"), "hidden-directory"]
    );
    assert_eq!(
        file(redirect("https://other.example/")),
        [format!("redirected url=https://other.example/ wanted={HERE}")]
    );

    let mut world = World::default()
        .page(HERE, redirect(WWW))
        .broken(WWW, FetchError::tls(TlsFault::Expired, ""));
    let report = world.check(&only(Method::Appspecific), "shop.example");
    assert_eq!(
        hints(&report),
        ["certificate-expired host=www.shop.example", &format!("redirected url={WWW}")]
    );
    assert!(report.attempts()[0].message().contains(WWW));
}

#[test]
fn only_a_web_address_is_given_as_a_link() {
    for location in ["javascript:void(0)", " JavaScript:alert(1)", "data:text/html,a", "https://["]
    {
        assert_eq!(file(redirect(location)), ["redirected"], "{location}");
    }
    assert_eq!(
        file(redirect("//shop.example:8443/a")),
        [format!("redirected url=https://shop.example:8443/a wanted={HERE}")]
    );
    assert_eq!(file(redirect("javascript:a").with_header("Location", "/b")), ["redirected"]);
}

#[test]
fn what_only_the_customer_can_mend_always_has_a_hint() {
    assert_eq!(file(text("a".repeat(70_000))), ["too-large part=file"]);
    let mut private = World::default().zone("shop.example. A 10.0.0.1");
    assert_eq!(
        hints(&private.check(&only(Method::VerifyTxt), "shop.example")),
        ["private-address host=shop.example"]
    );
    assert_eq!(hints(&private.check(&Policy::new(), "co.uk")), ["unclaimable host=co.uk"]);
    let late = START + Duration::from_hours(24 * 31);
    assert_eq!(
        hints(&private.check_at(&Policy::new(), &challenge("shop.example"), late)),
        ["token-expired"]
    );

    let strict = only(Method::DnsTxt).with_require_secure(true);
    let unsigned = Answer::records([[b"\x16", TOKEN.as_bytes()].concat()], Duration::ZERO)
        .with_security(Security::Insecure);
    let report =
        World::default().script(move |_| Some(unsigned.clone())).check(&strict, "shop.example");
    assert_eq!(hints(&report), ["dnssec-required name=_widgets-challenge.shop.example"]);
    assert_eq!(hints(&zone("").check(&strict, "shop.example")), ["not-published"]);
}

#[test]
fn the_most_telling_hint_comes_first() {
    let codes = |mut world: World| {
        let report = world.check(&Policy::new(), "shop.example");
        report.hints().iter().map(|hint| hint.code().to_string()).collect::<Vec<_>>()
    };
    let down = |text| zone(text).broken(HERE, FetchError::Timeout);
    let line = format!("shop.example widgets.example {TOKEN}");
    assert_eq!(codes(down("")), ["not-published", "unreachable"]);
    assert_eq!(codes(down("@ TXT TOKEN")), ["record-at-apex", "unreachable"]);
    assert_eq!(codes(down("_widgets-challenge TXT older-token")), ["other-token", "unreachable"]);
    assert_eq!(codes(down("").page(LISTING, typed("a/b", line))), ["content-type", "unreachable"]);
    assert_eq!(
        codes(down("").page(LISTING, typed("a/b", "other"))),
        ["not-published", "unreachable", "content-type"]
    );
}
