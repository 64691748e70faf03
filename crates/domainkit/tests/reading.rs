//! Reading, routing and CAA through the client, and what each makes of the client's settings.
#![cfg(test)]

use std::time::Duration;

use domainkit::dns::{Answer, DnsFailure, Name, Question, RecordType, Security};
use domainkit::http::{FetchError, Path};
use domainkit::memory::{MemoryFetcher, MemoryResolver};
use domainkit::routing::{CaaOutcome, CustomerName, Doubt, RoutingOutcome, Target};
use domainkit::{
    BoxFuture, Client, Domain, Equivalence, Form, Policy, Provider, Quorum, ReadError, Resolver,
    UnsupportedSetting, Vantage,
};
use futures_executor::block_on;

const RECORDS: &str = "$ORIGIN shop.example.
@ A 93.184.215.14\n AAAA 2001:db8::9\n CAA 0 issue other.example\n NS ns
www CNAME edge.host.\n_h TXT ann";

fn dns() -> MemoryResolver {
    let dns = MemoryResolver::new();
    dns.publish(RECORDS).unwrap();
    dns
}

fn name(text: &str) -> Name {
    text.parse().unwrap()
}

fn customer(text: &str) -> CustomerName {
    text.parse().unwrap()
}

fn target() -> Target {
    Target::web([name("edge.host")], []).unwrap()
}

fn issuers() -> [Domain; 1] {
    ["ca.example".parse().unwrap()]
}

/// Also shows that the future can move between threads.
fn run<T>(future: impl Future<Output = T> + Send) -> T {
    block_on(future)
}

/// Which setting `read`, `retrieve_path`, `routing` and `caa` refuse.
fn refusals(client: &Client) -> [Option<UnsupportedSetting>; 4] {
    let forms = [Form::dns_txt("_h", "{token}").unwrap()];
    let provider =
        Provider::new("widgets.example".parse().unwrap()).unwrap().with_forms(forms).unwrap();
    let (domain, path): (Domain, Path) = ("shop.example".parse().unwrap(), "/a".parse().unwrap());
    let of_reading = match run(client.read(&provider, domain.clone().into(), None)) {
        Ok(reading) => {
            assert_eq!(reading.one(), Some("ann"));
            None
        }
        Err(ReadError::Setting(setting)) => Some(setting),
        Err(other) => panic!("{other}"),
    };
    [
        of_reading,
        run(client.retrieve_path(&domain, &path)).unwrap_err().unsupported_setting(),
        run(client.routing(&domain, &target())).err(),
        run(client.caa(&domain, &issuers())).err(),
    ]
}

#[test]
fn a_setting_that_a_call_cannot_honour_is_an_error_before_anything_is_asked() {
    use UnsupportedSetting::{Authoritative, Vantages};
    let web = MemoryFetcher::new();
    let plain = Client::new(dns(), web.clone());
    let with_point =
        plain.clone().with_vantages([(Vantage::new("a"), plain.clone())], Quorum::new()).unwrap();
    assert_eq!(refusals(&with_point), [Some(Vantages); 4]);
    assert!(web.requests().is_empty());

    let asking_zones = Policy::new().with_authoritative(true);
    let expected = [None, None, Some(Authoritative), Some(Authoritative)];
    assert_eq!(refusals(&plain.with_policy(asking_zones.clone())), expected);
    assert_eq!(
        refusals(&with_point.with_policy(asking_zones).without_second_opinions()),
        [None; 4]
    );
}

#[test]
fn routing_and_caa_keep_to_the_policy() {
    for (policy, says) in [
        (Policy::new().with_require_secure(true), "DNSSEC was demanded"),
        (Policy::new().with_max_requests(1), "limit on DNS questions"),
        (Policy::new().with_max_aliases(0), "too long"),
        (Policy::new().with_timeout(Duration::ZERO), "in time"),
    ] {
        let client = Client::dns_only(dns()).with_policy(policy);
        let target = Target::web([name("other.host")], []).unwrap();
        let routing = run(client.routing(customer("www.shop.example"), &target)).unwrap();
        let caa = run(client.caa(customer("www.shop.example"), &issuers())).unwrap();
        for doubt in [routing.doubt(), caa.doubt()] {
            assert!(
                doubt.is_some_and(|doubt| doubt.to_string().contains(says)),
                "{says}: {doubt:?}"
            );
        }
    }
}

#[test]
fn the_suffix_list_gives_the_zone_of_a_record_to_publish() {
    let client = Client::dns_only(dns());
    let target = Target::web([name("edge.host")], ["192.0.2.1/32".parse().unwrap()]).unwrap();
    for (asked, expected) in [
        ("shop.co.uk", "shop.co.uk @ A"),
        ("K1._domainkey.shop.co.uk", "shop.co.uk k1._domainkey CNAME"),
        ("*.a.shop.co.uk", "shop.co.uk *.a CNAME"),
        ("ann.github.io", "ann.github.io @ A"),
    ] {
        let routing = run(client.routing(customer(asked), &target)).unwrap();
        let record = &routing.publish()[0];
        assert_eq!(
            format!("{} {} {}", record.zone(), record.relative_name(), record.record_type()),
            expected
        );
    }
}

/// It takes three seconds over AAAA questions and those about `slow.shop.example`, and never answers
/// about the top-level domain.
struct Slow(MemoryResolver);

impl Resolver for Slow {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async move {
            if *question.name() == name("example") {
                std::future::pending::<()>().await;
            } else if question.record_type() == RecordType::AAAA
                || *question.name() == name("slow.shop.example")
            {
                tokio::time::sleep(Duration::from_secs(3)).await;
            }
            self.0.resolve(question).await
        })
    }
}

#[tokio::test(start_paused = true)]
#[cfg(feature = "resolver")]
async fn a_slow_answer_is_waited_for_if_it_matters() {
    let client = Client::dns_only(Slow(dns()));
    let target = Target::web([], ["93.184.215.14/32".parse().unwrap()]).unwrap();
    let routing = client.routing(customer("shop.example"), &target).await.unwrap();
    assert_eq!(routing.outcome(), RoutingOutcome::Partly);
    let caa = client.caa(customer("slow.shop.example"), &issuers()).await.unwrap();
    assert_eq!(caa.outcome(), CaaOutcome::Forbidden);
}

#[test]
fn an_outage_is_never_an_absence() {
    let dns = dns();
    dns.set_outage(Some(DnsFailure::Timeout));
    let client = Client::dns_only(dns);
    let routing = run(client.routing(customer("none.shop.example"), &target())).unwrap();
    assert!(matches!(routing.doubt(), Some(Doubt::Lookup { failure: DnsFailure::Timeout, .. })));
    assert_eq!((routing.hints(), routing.security()), (&[][..], Security::Unchecked));
    let caa = run(client.caa(customer("none.example"), &issuers())).unwrap();
    assert_eq!((caa.outcome(), caa.issuers()), (CaaOutcome::Inconclusive, &[][..]));
}

#[test]
fn a_path_comes_from_another_host_only_if_the_nearer_one_lacks_it() {
    let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    let [domain, www]: [Domain; 2] =
        ["shop.example", "www.shop.example"].map(|host| host.parse().unwrap());
    [&domain, &www].into_iter().for_each(|host| dns.publish_host(host));
    web.publish_text("https://www.shop.example/a?b", "stale");
    let policy = Policy::new().with_equivalence(Equivalence::new().with_www(true));
    let (client, path) =
        (Client::new(dns, web.clone()).with_policy(policy), "/a?b".parse().unwrap());
    assert_eq!(run(client.retrieve_path(&domain, &path)).unwrap().bytes(), b"stale");
    web.publish_text("https://shop.example/a?b", vec![b'a'; 70_000]);
    let too_large = run(client.retrieve_path(&domain, &path)).unwrap_err();
    assert_eq!((too_large.attempts().len(), too_large.is_inconclusive()), (1, true));
    web.publish("https://shop.example/a?b", Err(FetchError::Timeout));
    assert!(run(client.retrieve_path(&domain, &path)).unwrap_err().is_inconclusive());
}
