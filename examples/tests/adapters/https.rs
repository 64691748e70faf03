//! DNS over HTTPS. `.ci/run` installs dnsdist, NSD, nginx and squid, and passes `--include-ignored`.

use std::{net::SocketAddr, time::Duration};

use domainkit::dns::{Answer, DnsFailure, Question, RecordType, Security};
use domainkit::{DnsOverHttps, DnsOverHttpsBuilder, DnsResolver, Resolver};
use domainkit_examples::{Certificate, Daemon, SignedZone, WebServer};
use futures_util::future::join_all;
use tokio::io::copy_bidirectional;
use tokio::net::{TcpListener, TcpStream};

use crate::proxy_at;

const PATIENT: Duration = Duration::from_secs(60);
const ZONE: &str =
    "$TTL 300\n@ SOA ns admin 1 300 300 300 300\n@ NS ns\nns A 127.0.0.1\n*.shop TXT found\n";
const REFUSE_IDS_BUT_0: &str = "
local ffi = require('ffi')
local function has_id(query)
  return ffi.cast('const uint16_t *', ffi.C.dnsdist_ffi_dnsquestion_get_header(query))[0] ~= 0
end
addAction(LuaFFIRule(has_id), RCodeAction(DNSRCode.REFUSED))";

struct Rig {
    zone: SignedZone,
    certificate: Certificate,
    dnsdist: Daemon,
    _nsd: Daemon,
}

impl Rig {
    fn start(rules: &str) -> Self {
        let large = (0..60).map(|index| format!("large TXT {index}{}\n", "x".repeat(90)));
        let text = ZONE.to_owned() + &large.collect::<String>();
        let zone = SignedZone::new("example.", &text, "ED25519", &[]).unwrap();
        let nsd = Daemon::nsd(&[("example.", &zone.text)]).unwrap();
        let certificate = certificate();
        let dnsdist = Daemon::dnsdist(&nsd, &certificate, rules).unwrap();
        Self { zone, certificate, dnsdist, _nsd: nsd }
    }

    fn server(&self) -> DnsOverHttpsBuilder {
        server_at(self.dnsdist.address(), &self.certificate)
    }
}

fn certificate() -> Certificate {
    Certificate::new(&["127.0.0.1"]).unwrap()
}

fn server_at(address: SocketAddr, trusted: &Certificate) -> DnsOverHttpsBuilder {
    DnsOverHttps::builder(&format!("https://{address}/dns-query")).with_roots(&*trusted.root_pem)
}

fn resolver(server: DnsOverHttpsBuilder) -> DnsResolver {
    DnsResolver::builder().with_transport(server.build().unwrap()).build().unwrap()
}

async fn ask(resolver: &DnsResolver, name: &str) -> Answer {
    resolver.resolve_within(&Question::new(name.parse().unwrap(), RecordType::TXT), PATIENT).await
}

async fn ask_many(resolver: &DnsResolver, count: usize) -> Vec<Answer> {
    let names: Vec<_> = (0..count).map(|index| format!("n{index}.shop.example")).collect();
    join_all(names.iter().map(|name| ask(resolver, name))).await
}

#[track_caller]
fn assert_found(answer: &Answer) {
    assert_eq!(answer.rdata(), [b"\x05found"], "{answer:?}");
}

#[tokio::test]
#[ignore = "needs nsd, ldnsutils, dnsdist and squid"]
async fn dnsdist_gives_validated_answers_directly_and_through_squid() {
    let rig = Rig::start("");
    let squid = Daemon::squid(rig.dnsdist.address().port(), &[]).unwrap();
    for server in [rig.server(), rig.server().with_proxy(proxy_at(squid.address()))] {
        let builder = DnsResolver::builder().with_transport(server.build().unwrap());
        let resolver = builder.with_trust_anchor(&*rig.zone.ds).build().unwrap();
        for answer in ask_many(&resolver, 50).await {
            assert_found(&answer);
            assert_eq!(answer.security(), Security::Secure);
        }
        assert_eq!(ask(&resolver, "large.example").await.rdata().len(), 60);
        let absence = Answer::no_such_name().with_security(Security::Secure);
        assert_eq!(ask(&resolver, "missing.example").await, absence);
    }
}

#[tokio::test]
#[ignore = "needs nsd, ldnsutils and dnsdist"]
async fn a_request_over_https_has_the_id_0() {
    let rig = Rig::start(REFUSE_IDS_BUT_0);
    assert_found(&ask(&resolver(rig.server()), "a.shop.example").await);
}

#[tokio::test]
#[ignore = "needs nsd, ldnsutils and dnsdist"]
async fn a_handshake_that_stalls_is_tried_again_for_all_who_wait() {
    let rig = Rig::start("");
    let front = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let resolver = resolver(server_at(front.local_addr().unwrap(), &rig.certificate));
    let serve = async {
        let _stalled = front.accept().await.unwrap();
        loop {
            let (mut near, _) = front.accept().await.unwrap();
            let mut far = TcpStream::connect(rig.dnsdist.address()).await.unwrap();
            copy_bidirectional(&mut near, &mut far).await.ok();
        }
    };
    let answers =
        tokio::select! { answers = ask_many(&resolver, 20) => answers, never = serve => never };
    answers.iter().for_each(assert_found);
}

#[tokio::test]
#[ignore = "needs nsd, ldnsutils, dnsdist and nginx"]
async fn a_server_that_cannot_be_used_is_our_own_failure_and_the_cause_is_named() {
    let rig = Rig::start("addAction(AllRule(), HTTPStatusAction(429, 'Busy', 'text/plain'))");
    let refusing_http2 = Daemon::nginx(&rig.certificate, "").unwrap();
    let without_alpn = WebServer::start(&rig.certificate).await.unwrap();
    for (address, trusted, expected) in [
        (rig.dnsdist.address(), &rig.certificate, "429"),
        (rig.dnsdist.address(), &certificate(), "certificate"),
        (refusing_http2.address(), &rig.certificate, "does not speak HTTP/2"),
        (([127, 0, 0, 1], without_alpn.port()).into(), &rig.certificate, "does not speak HTTP/2"),
    ] {
        let answer = ask(&resolver(server_at(address, trusted)), "a.shop.example").await;
        let Some(DnsFailure::Other(cause)) = answer.failed() else { panic!("{answer:?}") };
        assert!(cause.contains(expected), "{cause}");
    }
}

#[tokio::test]
#[ignore = "needs nsd, ldnsutils and dnsdist"]
async fn a_gateway_that_got_no_answer_is_a_timeout_which_may_be_the_domains() {
    for status in [502, 504] {
        let rig = Rig::start(&format!(
            "addAction(AllRule(), HTTPStatusAction({status}, 'No', 'text/plain'))"
        ));
        let answer = ask(&resolver(rig.server()), "a.shop.example").await;
        assert_eq!(answer.failed(), Some(&DnsFailure::Timeout));
        assert!(answer.cause().unwrap().contains(&status.to_string()), "{answer:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_connection_that_is_never_made_is_no_timeout_for_any_who_wait() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let silent = listener.local_addr().unwrap();
    let server = server_at(silent, &certificate());
    for (server, expected) in [
        (
            server.clone(),
            DnsFailure::Other(format!("no TLS connection to {silent} was made in time")),
        ),
        (
            server.with_proxy(proxy_at(silent)),
            DnsFailure::Proxy("it opened no tunnel in time".into()),
        ),
    ] {
        for answer in ask_many(&resolver(server), 3).await {
            assert_eq!(answer.failed(), Some(&expected));
        }
    }
}
