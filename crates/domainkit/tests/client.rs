//! The client over adapters that open no socket, on an executor that is not tokio.
#![cfg(test)]

use std::future::pending;
use std::time::Duration;

use domainkit::ddds::{DddsError, DddsQuery, ServiceLocation};
use domainkit::dns::{Answer, DnsFailure, Question, RecordType};
use domainkit::http::{FetchError, Request, Response};
use domainkit::memory::{MemoryFetcher, MemoryResolver};
use domainkit::proof::{ClaimError, Reason};
use domainkit::{
    BoxFuture, Challenge, Client, Equivalence, Fetcher, IssueError, Method, Policy, Provider,
    Resolver, Verdict,
};
use futures_executor::block_on;

struct Hanging;

impl Fetcher for Hanging {
    fn fetch<'a>(&'a self, _: &'a Request) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(pending())
    }
}

fn issue(client: &Client, host: &str) -> Result<Challenge, IssueError> {
    client.issue(&Provider::new("widgets.example".parse().unwrap()).unwrap(), host.parse().unwrap())
}

fn resolver(hosts: &[&str]) -> MemoryResolver {
    let dns = MemoryResolver::new();
    hosts.iter().for_each(|host| dns.publish_host(&host.parse().unwrap()));
    dns
}

/// Also shows that the future can move between threads.
fn run<T>(future: impl Future<Output = T> + Send) -> T {
    block_on(future)
}

#[test]
fn each_challenge_has_a_fresh_token_and_a_public_suffix_gets_none() {
    let client = Client::dns_only(MemoryResolver::new());
    let [first, second] = [(); 2].map(|()| issue(&client, "shop.example").unwrap());
    assert!(first.token() != second.token() && first.token().as_str().len() == 32);
    assert_eq!(
        issue(&client, "co.uk"),
        Err(ClaimError::PublicSuffix("co.uk".parse().unwrap()).into())
    );
}

#[test]
fn a_hanging_web_server_meets_the_deadline_and_cannot_hide_a_dns_proof() {
    let dns = resolver(&["shop.example"]);
    let client = |timeout| {
        Client::new(dns.clone(), Hanging).with_policy(Policy::new().with_timeout(timeout))
    };
    let (hasty, endless) = (client(Duration::from_millis(100)), client(Duration::MAX));
    let challenge = issue(&hasty, "shop.example").unwrap();
    assert_eq!(run(hasty.verify(&challenge)).attempts()[1].reason(), Some(Reason::Timeout));
    dns.publish(
        endless.policy().instructions(&challenge).unwrap()[0].record().unwrap().zone_text(),
    )
    .unwrap();
    assert_eq!(run(endless.verify(&challenge)).verdict(), Verdict::Verified);
}

struct DropsAaaa(MemoryResolver);

impl Resolver for DropsAaaa {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        if question.record_type() == RecordType::AAAA {
            Box::pin(pending())
        } else {
            self.0.resolve(question)
        }
    }
}

/// With no deadline, only the short wait for a straggler ends this.
#[test]
fn one_family_that_hangs_does_not_hold_up_the_other() {
    let (web, policy) = (MemoryFetcher::new(), Policy::new().with_timeout(Duration::MAX));
    let client =
        Client::new(DropsAaaa(resolver(&["shop.example"])), web.clone()).with_policy(policy);
    let challenge = issue(&client, "shop.example").unwrap();
    let file = client.policy().instruction(&challenge, Method::VerifyTxt).unwrap();
    web.publish_text(file.location(), file.content());
    assert_eq!(run(client.verify(&challenge)).verdict(), Verdict::Verified);
}

#[test]
fn a_client_without_a_fetcher_keeps_to_dns() {
    let client = Client::dns_only(resolver(&["shop.example"])).with_policy(Policy::new());
    assert_eq!(
        run(client.verify(&issue(&client, "shop.example").unwrap())).verdict(),
        Verdict::NotVerified
    );
}

#[test]
fn a_plugged_in_fetcher_is_never_given_a_refused_address() {
    let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    dns.publish("shop.example. A 169.254.169.254\n AAAA ::1").unwrap();
    let client = Client::new(dns, web.clone());
    let report = run(client.verify(&issue(&client, "shop.example").unwrap()));
    assert_eq!(
        (report.attempts()[1].reason(), web.requests()),
        (Some(Reason::AddressRefused), vec![])
    );
}

#[test]
fn the_first_or_all_files_are_retrieved() {
    let (dns, web) = (resolver(&["shop.example", "www.shop.example"]), MemoryFetcher::new());
    let policy = Policy::new().with_equivalence(Equivalence::new().with_www(true));
    let (client, domain) = (
        Client::new(dns.clone(), web.clone()).with_policy(policy),
        "shop.example".parse().unwrap(),
    );
    let names = ["io.a.pem", "io.a.json"].map(|name| name.parse().unwrap());
    assert!(!run(client.retrieve_first(&domain, &names)).unwrap_err().is_inconclusive());

    web.publish_text("https://www.shop.example/.well-known/appspecific/io.a.pem", "far");
    web.publish_text("https://shop.example/.well-known/appspecific/io.a.json", "near");
    assert_eq!(run(client.retrieve_first(&domain, &names)).unwrap().bytes(), b"near");
    let all = run(client.retrieve_all(&domain, &names));
    assert!(all.iter().flatten().map(|file| file.bytes()).eq([&b"near"[..], b"far"]));

    dns.set_outage(Some(DnsFailure::Bogus));
    assert!(run(client.retrieve_first(&domain, &names)).unwrap_err().is_inconclusive());
}

#[test]
fn a_later_candidate_is_looked_up_only_when_asked_for() {
    let dns = MemoryResolver::new();
    dns.publish(
        "a.x. NAPTR 1 1 a EM \"\" first.\n NAPTR 2 1 s EM \"\" srv.\nsrv. SRV 0 0 1 second.",
    )
    .unwrap();
    let query = DddsQuery::new(ServiceLocation::new("a.x".parse().unwrap(), "EM".parse().unwrap()));
    let client = Client::dns_only(dns.clone());
    assert_eq!(run(client.discover_all(&query)).candidates().len(), 2);

    let mut discovery = client.discover(&query);
    assert_eq!(run(discovery.next()).unwrap().unwrap().endpoint().to_string(), "first");
    dns.set_outage(Some(DnsFailure::Bogus));
    assert!(matches!(run(discovery.next()), Err(DddsError::Dns(_, DnsFailure::Bogus))));
}
