//! Routing and CAA against NSD, and against unbound in front of it. `.ci/run` installs them and passes
//! `--ignored`.
#![cfg(test)]

use std::sync::{Arc, Mutex};

use domainkit::dns::{Answer, Name, Question, Security};
use domainkit::routing::{CaaOutcome, CustomerName, RoutingOutcome, Target};
use domainkit::{BoxFuture, Client, DnsResolver, Dnssec, Resolver};
use domainkit_examples::{Daemon, SignedZone};

const HEAD: &str =
    "$TTL 300\n@ SOA ns.example. admin.example. 1 300 300 300 300\n@ NS ns.example.\n";
const RECORDS: &str = r#"
broken NS ns
edge.host A 192.0.2.1
edge.host AAAA 2001:db8::1
edge.host CAA 0 issue "ca.example"
shop A 192.0.2.1
shop MX 10 IN1.host
shop CAA 0 issue "other.example"
shop CAA 0 issuewild "ca.example; accounturi=https://ca.example/1"
www.shop CNAME edge.host
twice.shop CNAME www.shop
*.wild.shop CNAME edge.host
moved.shop DNAME shop
k1._domainkey.shop CNAME key.host
down.shop CNAME edge.broken
lost.shop CNAME gone.broken
doubled.shop CNAME edge.host.example.shop
stale.shop A 192.0.2.1
stale.shop AAAA 2001:db8::9
stale.shop MX 0 old.shop
stale.shop MX 10 in1.host
loop.shop CNAME loop.shop
silent.shop MX 0 .
odd.shop CAA 128 future "x"
"#;

/// Notes each question, and how many had been answered before it was asked.
#[derive(Clone)]
struct Counting {
    resolver: Arc<DnsResolver>,
    answered_before: Arc<Mutex<(Vec<usize>, usize)>>,
}

impl Resolver for Counting {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async {
            {
                let (before, answered) = &mut *self.answered_before.lock().unwrap();
                before.push(*answered);
            }
            // Otherwise an answer that is ready at once would come before its round's other questions.
            tokio::task::yield_now().await;
            let answer = self.resolver.resolve(question).await;
            self.answered_before.lock().unwrap().1 += 1;
            answer
        })
    }
}

struct Servers {
    /// NSD by itself, unbound with its own verdict on signatures, and unbound with ours.
    resolvers: [(Arc<DnsResolver>, Security); 3],
    _daemons: [Daemon; 2],
}

fn start() -> Servers {
    let large: String =
        (0..1000).map(|number| format!("large.shop CAA 0 t{number} \"x\"\n")).collect();
    let text = format!("{HEAD}{RECORDS}{large}large.shop CAA 0 issue \"ca.example\"\n");
    let zone = SignedZone::new("example.", &text, "ECDSAP256SHA256", &[]).unwrap();
    let nsd = Daemon::nsd(&[("example.", &zone.text), ("broken.example.", "")]).unwrap();
    let unbound =
        Daemon::unbound(&nsd, &["example.", "broken.example."], Some(&zone.ds), None).unwrap();
    let through = |server: &Daemon| DnsResolver::builder().with_servers([server.address()]);
    let resolvers = [
        (through(&nsd), Security::Unchecked),
        (through(&unbound).with_dnssec(Dnssec::TrustAd), Security::Secure),
        (through(&unbound).with_trust_anchor(&*zone.ds), Security::Secure),
    ];
    let resolvers =
        resolvers.map(|(builder, security)| (Arc::new(builder.build().unwrap()), security));
    Servers { resolvers, _daemons: [nsd, unbound] }
}

fn name(relative: &str) -> Name {
    format!("{relative}.example").parse().unwrap()
}

fn customer(relative: &str) -> CustomerName {
    format!("{relative}.example").parse().unwrap()
}

fn alias(relative: &str) -> Target {
    Target::web([name(relative)], []).unwrap()
}

#[tokio::test]
#[ignore = "needs nsd, unbound and ldnsutils"]
async fn each_server_gives_the_same_outcomes() {
    use CaaOutcome::{Allowed, Forbidden};
    use RoutingOutcome::*;
    let servers = start();
    let (edge, mail) = (alias("edge.host"), Target::mail([name("in1.host")]).unwrap());
    for (resolver, security) in servers.resolvers.clone() {
        let client = Client::dns_only(resolver);
        for (asked, target, expected) in [
            ("www.shop", &edge, ByAlias),
            ("twice.shop", &edge, ByAlias),
            ("a.wild.shop", &edge, ByAlias),
            ("www.moved.shop", &edge, ByAlias),
            ("k1._domainkey.shop", &alias("key.host"), ByAlias),
            ("down.shop", &alias("edge.broken"), ByAlias),
            ("shop", &edge, ByAddress),
            ("stale.shop", &edge, Partly),
            ("doubled.shop", &edge, Elsewhere),
            ("none.shop", &edge, Absent),
            ("lost.shop", &edge, Inconclusive),
            ("loop.shop", &edge, Inconclusive),
            ("shop", &alias("edge.broken"), Inconclusive),
            ("shop", &mail, ByMx),
            ("stale.shop", &mail, Partly),
            ("silent.shop", &mail, Absent),
            ("broken", &mail, Inconclusive),
        ] {
            let routing = client.routing(customer(asked), target).await.unwrap();
            assert_eq!(routing.outcome(), expected, "{routing:?}");
            assert!(expected == Inconclusive || routing.security() == security, "{routing:?}");
        }
        for (asked, expected, at) in [
            ("none", Allowed, None),
            ("a.b.shop", Forbidden, Some("shop")),
            ("*.shop", Allowed, Some("shop")),
            ("twice.shop", Allowed, Some("twice.shop")),
            ("doubled.shop", Forbidden, Some("shop")),
            ("odd.shop", Forbidden, Some("odd.shop")),
            ("large.shop", Allowed, Some("large.shop")),
            ("lost.shop", CaaOutcome::Inconclusive, None),
        ] {
            let caa = client.caa(customer(asked), &["ca.example".parse().unwrap()]).await.unwrap();
            assert_eq!((caa.outcome(), caa.at()), (expected, at.map(name).as_ref()), "{caa:?}");
            assert!(caa.doubt().is_some() || caa.security() == security, "{caa:?}");
        }
    }
}

#[tokio::test]
#[ignore = "needs nsd, unbound and ldnsutils"]
async fn our_alias_and_all_levels_of_caa_take_one_round() {
    let servers = start();
    for (resolver, _) in servers.resolvers.clone() {
        let counting = Counting { resolver, answered_before: Arc::default() };
        let client = Client::dns_only(counting.clone());
        let asked = || std::mem::take(&mut *counting.answered_before.lock().unwrap()).0;
        for (asked_about, ours) in [("www.shop", "edge.host"), ("k1._domainkey.shop", "key.host")] {
            assert!(
                client.routing(customer(asked_about), &alias(ours)).await.unwrap().points_at_us()
            );
            assert_eq!(asked(), [0; 3]);
        }
        assert!(client.caa(customer("a.b.c.shop"), &[]).await.unwrap().at().is_some());
        assert_eq!(asked(), [0; 5]);
    }
}
