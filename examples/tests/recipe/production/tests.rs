//! The guide's settings for production, against DNS servers, web servers and proxies on loopback.

use std::time::Duration;

use domainkit::dns::{Answer, DnsFailure, Name, Question, RecordType};
use domainkit::memory::MemoryResolver;
use domainkit::{
    BoxFuture, Challenge, DnsResolver, HttpFetcher, ProblemOwner, Provider, Reason, Report,
    Resolver, Verdict,
};
use domainkit_examples::{Certificate, DnsServer, Tunnel, WebServer, free_port, loopback_policy};

use super::*;

const TOKEN: &str = "k7qm2vx9pl4tr8wz3nb6cy";
const FILE: &str = "https://shop.example/.well-known/appspecific/example.widgets.txt";
/// No name in these tests is under it, so each is validated as unsigned.
const ANCHOR: &str =
    "signed.test. DS 1 13 2 0000000000000000000000000000000000000000000000000000000000000000";

/// What one route leads to.
#[derive(Clone, Copy, PartialEq)]
enum View {
    Nothing,
    Record,
    File,
    /// Its resolver fails and its proxy is down.
    Broken,
}

/// Every zone has the server `ns.example`, which is on loopback like the web site.
struct Records(MemoryResolver);

impl Resolver for Records {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        if question.record_type() != RecordType::NS {
            return self.0.resolve(question);
        }
        let server: Name = "ns.example".parse().unwrap();
        Box::pin(async move { Answer::records([server.as_wire().into()], Duration::ZERO) })
    }
}

async fn dns_server(view: View) -> DnsServer {
    let records = MemoryResolver::new();
    records.publish("shop.example. A 127.0.0.1\nns.example. A 127.0.0.1").unwrap();
    match view {
        View::Record => {
            records.publish(&format!("_widgets-challenge.shop.example. TXT {TOKEN}")).unwrap()
        }
        View::Broken => records.set_outage(Some(DnsFailure::ResponseCode(2))),
        View::Nothing | View::File => {}
    }
    DnsServer::start(Records(records)).await.unwrap()
}

fn challenge() -> Challenge {
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    Challenge::new(
        provider,
        "shop.example".parse().unwrap(),
        TOKEN.parse().unwrap(),
        domainkit::now(),
    )
}

/// `port_53` is what this machine meets at the address of the zone's server. The other views are
/// those of the resolver and the proxy at home, in Paris and in Tokyo.
async fn verify(port_53: View, views: [View; 3]) -> Report {
    let certificate = Certificate::new(&["shop.example"]).unwrap();
    let (mut exits, mut servers) = (Vec::new(), Vec::new());
    for (name, view) in ["home", "paris", "tokyo"].into_iter().zip(views) {
        let (dns, web) = (dns_server(view).await, WebServer::start(&certificate).await.unwrap());
        if view == View::File {
            web.publish(FILE, "text/plain", TOKEN);
        }
        let tunnel = Tunnel::start(web.port()).await.unwrap();
        let port =
            if view == View::Broken { free_port().unwrap() } else { tunnel.address().port() };
        exits.push(Exit {
            name,
            resolver: dns.address(),
            proxy: format!("http://127.0.0.1:{port}").parse().unwrap(),
        });
        servers.push((dns, web, tunnel));
    }
    let zone_server = dns_server(port_53).await;
    let dns = DnsResolver::builder()
        .with_trust_anchor(ANCHOR)
        .with_authoritative_port(zone_server.address().port());
    let web = HttpFetcher::builder().with_roots(&*certificate.root_pem);
    let client =
        production_client(dns, web, loopback_policy().unwrap(), exits.try_into().ok().unwrap())
            .unwrap();
    client.verify(&challenge()).await
}

fn reason(report: &Report) -> Option<Reason> {
    report.deciding_attempt().unwrap().reason()
}

#[tokio::test]
async fn what_only_a_hijacked_route_shows_does_not_verify() {
    use View::{File, Nothing, Record};
    for (port_53, views, expected) in [
        (Record, [Nothing, Nothing, Nothing], Reason::Unconfirmed),
        (Record, [Record, Nothing, Nothing], Reason::Unconfirmed),
        (Nothing, [File, Nothing, Nothing], Reason::Uncorroborated),
    ] {
        let report = verify(port_53, views).await;
        assert_eq!(reason(&report), Some(expected), "{report:#?}");
    }
}

#[tokio::test]
async fn a_proof_verifies_although_one_point_is_broken() {
    use View::{Broken, File, Nothing, Record};
    for (port_53, views) in [
        (Record, [Record, Broken, Record]),
        (Record, [Nothing, Record, Broken]),
        (Nothing, [File, Broken, File]),
    ] {
        let report = verify(port_53, views).await;
        assert_eq!(report.verdict(), Verdict::Verified, "{report:#?}");
    }
}

#[tokio::test]
async fn too_many_broken_points_are_our_fault_and_are_named() {
    let report = verify(View::Record, [View::Record, View::Broken, View::Broken]).await;
    let attempt = report.deciding_attempt().unwrap();
    assert_eq!(
        (reason(&report), attempt.owner()),
        (Some(Reason::Unconfirmed), Some(ProblemOwner::Service))
    );
    assert!(
        report.hints().is_empty()
            && attempt.message().ends_with("paris (dns-failure), tokyo (dns-failure)"),
        "{report:#?}"
    );
}

#[tokio::test]
async fn a_point_without_a_proxy_cannot_confirm_a_file() {
    let lab = domainkit_examples::Lab::start(&["shop.example"]).await.unwrap();
    lab.records.publish("shop.example. A 127.0.0.1").unwrap();
    lab.web.publish(FILE, "text/plain", TOKEN);
    let point = (Vantage::new("next-door"), lab.client().unwrap());
    let report = lab
        .client()
        .unwrap()
        .with_vantages([point], Quorum::new())
        .unwrap()
        .verify(&challenge())
        .await;
    assert!(
        report.deciding_attempt().unwrap().message().ends_with("next-door (not-checked)"),
        "{report:#?}"
    );
}
