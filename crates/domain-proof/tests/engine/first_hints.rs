//! A customer who reads only the first hint can mend the fault, and comes to no harm.

use domain_proof::http::{FetchError, Response, TlsFault};
use domain_proof::{Coordinator, Equivalence, Form, Method, Policy, Schedule, Standing};

use crate::world::*;

const WWW: &str = "https://www.shop.example/.well-known/appspecific/example.widgets.txt";

fn at_the_claim() -> Form {
    Form::dns_txt("@", "widgets={token}").unwrap()
}

fn alias() -> Form {
    Form::dns_cname("_w", "{token}.widgets.example").unwrap()
}

fn in_dns(form: Form, text: &str) -> Vec<String> {
    hints(&zone(text).check_forms(&[form], "shop.example"))
}

#[test]
fn a_record_that_is_shared_is_not_to_be_replaced() {
    for (strings, expected) in [
        (r#""v=spf1 -all" "widgets=TOKEN""#, "shared-record"),
        (r#""v=spf1 -all TOKEN""#, "shared-record"),
        (r#""widgets=TOKEN gadgets=abc""#, "shared-record"),
        (r#""gadgets:abc widgets=TOKEN""#, "inexact-value difference=added-text"),
        (r#""gadgets=TOKEN""#, "inexact-value difference=changed-text"),
    ] {
        let report =
            zone(&format!("@ TXT {strings}")).check_forms(&[at_the_claim()], "shop.example");
        assert_eq!(hints(&report), [expected], "{strings}");
        let message = report.hints()[0].message();
        assert!(message.contains("of its own") && message.contains("Keep"), "{message}");
    }
    let bare = |value| in_dns(Form::dns_txt("_w", "{token}").unwrap(), &format!("_w TXT {value}"));
    assert_eq!(bare(r#""v=spf1 -all" TOKEN"#), ["shared-record"]);
    assert_eq!(bare("widgets=TOKEN"), ["inexact-value difference=added-text"]);
}

#[test]
fn a_record_that_could_not_be_looked_up_is_not_first_called_unpublished() {
    let report =
        zone("_widgets-challenge CNAME _widgets-challenge").check(&Policy::new(), "shop.example");
    assert_eq!(
        hints(&report),
        ["dns-broken name=_widgets-challenge.shop.example", "hidden-directory", "not-published"]
    );

    let forms = [Form::dns_txt("_a", "{token}").unwrap(), Form::dns_txt("_b", "{token}").unwrap()];
    let report = zone("_b CNAME _b").check_forms(&forms, "shop.example");
    assert_eq!(hints(&report), ["not-published", "dns-broken name=_b.shop.example"]);
}

#[test]
fn a_panel_that_takes_the_at_sign_for_a_label_is_found_out() {
    assert_eq!(
        in_dns(at_the_claim(), r"\064 TXT widgets=TOKEN"),
        ["at-sign-in-name found=@.shop.example wanted=shop.example"]
    );
    assert_eq!(in_dns(at_the_claim(), r"\064 TXT widgets=other"), ["not-published"]);
    let instructions = Policy::new().instructions(&with_forms(&[at_the_claim()], "shop.example"));
    assert!(instructions.unwrap()[0].to_string().contains("leave the name blank"));
}

#[test]
fn a_claim_that_is_an_alias_is_sent_to_another_method() {
    let named = "name=www.shop.example target=sites.shop.example";
    let check = |forms: &[Form], policy: &Policy, more: &str| {
        let mut world = zone(&format!("www CNAME sites\nsites A 1.0.0.1\n{more}"));
        world.check_at(policy, &with_forms(forms, "www.shop.example"), START)
    };
    let both = [at_the_claim(), Form::http_file("/w", "{token}").unwrap()];
    let report = check(&both, &Policy::new(), "");
    assert_eq!(hints(&report)[0], format!("name-is-alias method=http-file {named}"));
    assert!(report.hints()[0].message().ends_with("such as the file."));
    for elsewhere in ["", "sites TXT widgets=the-hosts-own", "@ TXT widgets=TOKEN"] {
        let report = check(&both, &only(Method::DnsTxt), elsewhere);
        assert_eq!(hints(&report)[0], format!("name-is-alias {named}"));
    }
    assert_eq!(reason(&check(&both, &Policy::new(), "sites TXT widgets=TOKEN")), "verified");
    // Only the first TXT form is in the instructions.
    let usual = Form::usual(Method::DnsTxt).unwrap();
    let first_hint = |forms| hints(&check(forms, &Policy::new(), "")).remove(0);
    let (claim_first, usual_first) =
        ([at_the_claim(), usual.clone()], [usual.clone(), at_the_claim()]);
    assert_eq!(first_hint(&claim_first), format!("name-is-alias {named}"));
    assert_eq!(first_hint(&usual_first), "not-published");
    let under_a_label = [usual];
    assert_eq!(
        hints(&check(&under_a_label, &Policy::new(), "*.www CNAME sites")),
        ["not-published"]
    );
}

#[test]
fn what_stands_in_place_of_an_alias_is_named_unless_it_is_a_wildcards() {
    let flattened = "wrong-record-type found=A wanted=CNAME";
    for (text, expected) in [
        ("_w CNAME widgets.example.", "other-target found=widgets.example"),
        ("_w CNAME hop\nhop CNAME TOKEN.widgets.example.", "other-target found=hop.shop.example"),
        ("_w CNAME hop\n* CNAME shops.example.", "other-target found=hop.shop.example"),
        ("* CNAME shops.example.", "not-published"),
        ("_w A 1.0.0.1\n* A 1.0.0.9", flattened),
        ("_w A 1.0.0.1\n* CNAME _w", flattened),
        ("* A 1.0.0.1\n* A 1.0.0.9", "not-published"),
    ] {
        assert_eq!(in_dns(alias(), text), [expected], "{text}");
    }
}

#[test]
fn two_mistakes_at_once_are_both_named() {
    assert_eq!(
        in_dns(alias(), "_w.shop.example CNAME TOKEN.widgets.example"),
        ["doubled-zone found=_w.shop.example.shop.example part=name \
          target={token}.widgets.example.shop.example zone=shop.example"]
    );
    assert_eq!(
        in_dns(Form::dns_txt("_w", "{token}").unwrap(), r#"@ TXT "\"TOKEN\"""#),
        ["record-at-apex found=shop.example wanted=_w.shop.example", "quoted-value"]
    );
}

#[test]
fn a_near_miss_where_the_policy_accepts_a_proof_is_no_wrong_name() {
    let policy = only(Method::DnsTxt).with_equivalence(widest());
    let report = zone(r#"_widgets-challenge TXT "\"TOKEN\"""#).check(&policy, "a.shop.example");
    assert_eq!(hints(&report), ["quoted-value"]);
}

#[test]
fn a_proof_on_the_host_with_or_without_www_is_found_but_does_not_count() {
    let policy = only(Method::Appspecific);
    for (claim, found, wanted) in [("shop.example", WWW, HERE), ("www.shop.example", HERE, WWW)] {
        let report = World::default().page(found, text(TOKEN)).check(&policy, claim);
        assert_eq!(reason(&report), "absent");
        assert_eq!(hints(&report)[0], format!("wrong-host found={found} wanted={wanted}"));
        let report = World::default().page(found, text(format!("'{TOKEN}'"))).check(&policy, claim);
        assert!(hints(&report)[0].starts_with("wrong-host"));
        let report = World::default().page(found, text("other")).check(&policy, claim);
        assert_eq!(hints(&report)[0], "not-published medium=web");
    }
}

#[test]
fn a_www_that_the_suffix_list_sets_apart_is_not_requested() {
    // The list has `*.run.app`.
    for (claim, requests) in [("run.app", 1), ("shop.app", 2)] {
        let mut world = World::default();
        let _ = world.check(&only(Method::Appspecific), claim);
        assert_eq!(world.requests.len(), requests, "{claim}");
    }
}

#[test]
fn the_other_host_is_asked_once_and_only_where_it_may_be_dialled() {
    let requested = |mut world: World, policy: &Policy| {
        let _ = world.check(policy, "shop.example");
        world.requests.iter().map(|request| request.url()).collect::<Vec<_>>()
    };
    let policy = only(Method::Appspecific);
    let with_www = policy.clone().with_equivalence(Equivalence::new().with_www(true));
    assert_eq!(requested(World::default(), &policy), [HERE, WWW]);
    assert_eq!(requested(World::default(), &with_www), [HERE, WWW]);
    assert_eq!(requested(World::default().page(HERE, redirect(WWW)), &policy), [HERE, WWW]);
    assert_eq!(requested(zone("www A 10.0.0.1"), &policy), [HERE]);
    assert_eq!(requested(World::default().page(HERE, Response::new(503)), &policy), [HERE]);

    let mut hanging = World::default().broken(WWW, FetchError::Timeout);
    assert_eq!(reason(&hanging.check(&policy, "shop.example")), "absent");
    assert_eq!(hanging.elapsed.as_secs(), 2);
}

#[test]
fn a_redirect_that_is_refused_says_where_a_proof_can_count() {
    let elsewhere = "https://en.shop.example/proof";
    let mut world = World::default().page(HERE, redirect(elsewhere)).page(elsewhere, text(TOKEN));
    let report = world.check(&only(Method::Appspecific), "shop.example");
    assert_eq!(hints(&report), [format!("redirected url={elsewhere} wanted={HERE}")]);
    assert!(report.hints()[0].message().contains("cannot count"));

    let report = World::default()
        .page(HERE, redirect(HERE))
        .check(&only(Method::Appspecific), "shop.example");
    assert_eq!(hints(&report), [format!("redirected part=loop url={HERE}")]);
}

#[test]
fn dns_is_spoken_of_only_if_it_is_on_offer() {
    for (policy, is_on_offer) in [(Policy::new(), true), (only(Method::VerifyTxt), false)] {
        let report = World::default().check(&policy, "shop.example");
        assert_eq!(report.hints()[0].message().contains("DNS"), is_on_offer);
    }
}

#[test]
fn trouble_at_the_remembered_place_leads() {
    let (policy, challenge) = (Policy::new(), challenge("shop.example"));
    let mut standing = Standing::new(challenge.clone());
    let proven = World::default().page(HERE, text(TOKEN)).check_at(&policy, &challenge, START);
    assert!(standing.apply(&proven, &Schedule::new(), START).event().is_some());

    // The customer's first try is still in DNS, and another place has a fault of the same code.
    let expired = || FetchError::tls(TlsFault::Expired, "");
    let world = || {
        let world = zone("@ TXT TOKEN").page(HERE, redirect(WWW)).broken(WWW, expired());
        world.broken(LISTING, expired())
    };
    let report = world().coordinate(Coordinator::recheck(&policy, &standing, None, START), START);
    assert_eq!(hints(&report)[0], "certificate-expired host=www.shop.example");
    assert!(hints(&world().check_at(&policy, &challenge, START))[0].starts_with("record-at-apex"));
}
