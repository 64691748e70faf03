//! Decisions, and the hosts worth asking.
#![cfg(test)]

use domain_equivalence::{Domain, Equivalence, Refusal, Rule, Subdomains, SuffixList};
use proptest::prelude::*;

fn domain(text: &str) -> Domain {
    text.parse().unwrap()
}

fn rules(www: bool, subdomains: Subdomains) -> Equivalence {
    Equivalence::new().with_www(www).with_subdomains(subdomains)
}

#[test]
fn the_examples_of_the_registration_hold() {
    for (placed, claimed, decision) in [
        ("www.client.corp", "client.corp", Ok(Rule::Www)),
        ("client.corp", "app.client.corp", Ok(Rule::Subdomain)),
        ("www.client.corp", "app.client.corp", Ok(Rule::WwwAndSubdomain)),
        ("www.example.co.uk", "example.co.uk", Ok(Rule::Www)),
        ("www.org", "org", Err(Refusal::PublicSuffix)),
        ("www.co.uk", "co.uk", Err(Refusal::PublicSuffix)),
        ("app.client.net", "client.net", Err(Refusal::Unrelated)),
    ] {
        assert_eq!(
            rules(true, Subdomains::Any).covers(&domain(placed), &domain(claimed)),
            decision
        );
    }
}

#[test]
fn private_suffixes_separate_tenants() {
    for (placed, claimed) in [
        ("github.io", "ann.github.io"),
        ("www.github.io", "ann.github.io"),
        ("amazonaws.com", "bucket.s3.amazonaws.com"),
        ("run.app", "mtls.run.app"),
        ("www.run.app", "run.app"),
    ] {
        let decision = rules(true, Subdomains::Any).covers(&domain(placed), &domain(claimed));
        assert_eq!(decision, Err(Refusal::PublicSuffix), "{placed} {claimed}");
    }
}

#[test]
fn each_rule_is_an_opt_in() {
    use Subdomains::{Any, FromRegistrable, Never};
    for (www, subdomains, placed, decision) in [
        (false, Never, "a.b.client.net", Ok(Rule::SameHost)),
        (false, Any, "www.client.net", Err(Refusal::WwwNotAllowed)),
        (true, Never, "client.net", Err(Refusal::SubdomainsNotAllowed)),
        (true, FromRegistrable, "a.b.client.net", Err(Refusal::NotOnRegistrable)),
        (true, FromRegistrable, "b.client.net", Err(Refusal::NotOnRegistrable)),
        (true, FromRegistrable, "www.client.net", Ok(Rule::WwwAndSubdomain)),
        (false, FromRegistrable, "client.net", Ok(Rule::Subdomain)),
    ] {
        let found = rules(www, subdomains).covers(&domain(placed), &domain("a.b.client.net"));
        assert_eq!(found, decision, "{placed}");
    }
}

#[test]
fn hosts_come_nearest_first_and_once() {
    let hosts = |claimed| {
        let hosts = rules(true, Subdomains::Any).hosts(&domain(claimed));
        hosts.iter().map(|(host, _)| host.as_str()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(hosts("a.b.co.uk"), "a.b.co.uk www.a.b.co.uk b.co.uk www.b.co.uk");
    assert_eq!(hosts("www.b.com"), "www.b.com b.com");
    assert_eq!(hosts("github.io"), "github.io");
}

#[test]
fn a_decision_allocates_nothing() {
    let (rules, placed, claimed) =
        (rules(true, Subdomains::Any), domain("www.a.io"), domain("b.a.io"));
    let allocations =
        allocation_counter::measure(|| assert!(rules.covers(&placed, &claimed).is_ok()));
    assert_eq!(allocations.count_total, 0);
}

proptest! {
    #[test]
    fn no_decision_crosses_a_registrable_domain(
        placed in "((www|a|mtls)\\.){0,2}",
        claimed in "((www|a|mtls)\\.){0,3}",
        suffix in "com|co\\.uk|github\\.io|run\\.app|ck|corp",
    ) {
        let (placed, claimed) = (domain(&(placed + &suffix)), domain(&(claimed + &suffix)));
        let (rules, list) = (rules(true, Subdomains::Any), SuffixList::built_in());
        let listed = rules.hosts(&claimed).into_iter().map(|(host, _)| host);
        let covering = rules.covers(&placed, &claimed).map(|_| placed);
        for host in listed.chain(covering).filter(|host| *host != claimed) {
            prop_assert!(list.registrable(&claimed).is_some());
            prop_assert_eq!(list.registrable(&host), list.registrable(&claimed));
        }
    }
}

/// A decision saves lookups where it can, so it is held against two whole ones.
#[test]
fn related_hosts_count_exactly_when_their_registrable_domain_is_the_same() {
    let rules = rules(true, Subdomains::Any);
    let list = SuffixList::built_in();
    let prefixes = [
        "",
        "www.",
        "a.",
        "mtls.",
        "city.",
        "www.a.",
        "a.a.",
        "a.www.",
        "a.mtls.",
        "www.mtls.",
        "www.city.",
        "a.a.mtls.",
    ];
    for suffix in
        ["com", "uk", "co.uk", "io", "github.io", "app", "run.app", "ck", "kobe.jp", "corp"]
    {
        let hosts = prefixes.map(|prefix| domain(&format!("{prefix}{suffix}")));
        for (placed, claimed) in
            hosts.iter().flat_map(|placed| hosts.iter().map(move |claimed| (placed, claimed)))
        {
            let decision = rules.covers(placed, claimed);
            if placed != claimed && decision != Err(Refusal::Unrelated) {
                let registrable = list.registrable(claimed);
                let is_shared = registrable.is_some() && registrable == list.registrable(placed);
                assert_eq!(decision.is_ok(), is_shared, "{placed} for {claimed}");
            }
        }
    }
}
