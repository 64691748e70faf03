//! The blocking client, on the in-memory doubles.
#![cfg(test)]
#![cfg(all(feature = "blocking", feature = "futures-0_3"))]

use std::time::Duration;

use domainkit::blocking::Client;
use domainkit::ddds::{DddsError, DddsQuery, ServiceLocation};
use domainkit::dns::{Answer, Question};
use domainkit::memory::MemoryResolver;
use domainkit::{BoxFuture, Concurrency, Policy, Provider, Reason, Resolver, Verdict};

fn provider() -> Provider {
    Provider::new("widgets.example".parse().unwrap()).unwrap()
}

#[test]
fn many_challenges_come_back_through_an_iterator() {
    let dns = MemoryResolver::new();
    let client = Client::dns_only(dns.clone()).unwrap();
    let challenges = ["a.example", "b.example"]
        .map(|host| client.issue(&provider(), host.parse().unwrap()).unwrap());
    let instructions = client.policy().instructions(&challenges[1]).unwrap();
    dns.publish(instructions[0].record().unwrap().zone_text()).unwrap();

    let reports = client.verify_many(&challenges, Concurrency::new());
    let verified = reports.filter(|(_, report)| report.verdict() == Verdict::Verified);
    assert!(verified.map(|(challenge, _)| challenge).eq([&challenges[1]]));
}

#[test]
fn a_discovery_gives_its_candidates_and_then_its_error_once() {
    let dns = MemoryResolver::new();
    dns.publish("a.example. NAPTR 1 1 a EM \"\" em.example.\n NAPTR 2 1 \"\" EM \"\" a.example.")
        .unwrap();
    let service = ServiceLocation::new("a.example".parse().unwrap(), "EM".parse().unwrap());
    let results: Vec<_> =
        Client::dns_only(dns).unwrap().discover(&DddsQuery::new(service)).collect();
    assert!(matches!(results[..], [Ok(_), Err(DddsError::Loop(_))]), "{results:?}");
}

struct Silent;

impl Resolver for Silent {
    fn resolve<'a>(&'a self, _: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(std::future::pending())
    }
}

#[tokio::test]
async fn its_timers_run_even_inside_another_runtime() {
    let policy = Policy::new().with_timeout(Duration::from_millis(20));
    let client = Client::dns_only(Silent).unwrap().with_policy(policy);
    let challenge = client.issue(&provider(), "a.example".parse().unwrap()).unwrap();
    assert_eq!(client.verify(&challenge).attempts()[0].reason(), Some(Reason::Timeout));
}

#[test]
fn it_reads_and_finds_where_a_name_points() {
    use domainkit::routing::{CaaOutcome, Target};
    let dns = MemoryResolver::new();
    dns.publish(
        "a.example. MX 1 in.host.\n CAA 0 issue \";\"\n_widgets-challenge.a.example. TXT ann",
    )
    .unwrap();
    let (client, domain) =
        (Client::dns_only(dns).unwrap(), "a.example".parse::<domainkit::Domain>().unwrap());
    assert_eq!(client.read(&provider(), domain.clone().into(), None).unwrap().values(), ["ann"]);
    let target = Target::mail(["in.host".parse().unwrap()]).unwrap();
    assert!(client.routing(&domain, &target).unwrap().points_at_us());
    assert_eq!(
        client.caa(&domain, &["ca.example".parse().unwrap()]).unwrap().outcome(),
        CaaOutcome::Forbidden
    );
}
