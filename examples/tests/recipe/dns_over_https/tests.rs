//! The resolver on the page about production networks.

use std::net::SocketAddr;
use std::time::Duration;

use domainkit::Resolver;
use domainkit::dns::{Answer, Question, RecordType};
use domainkit_examples::{Certificate, Daemon, Tunnel};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::TcpListener;

use super::*;

async fn ask_through(proxy: SocketAddr, trusted: &Certificate) -> Answer {
    let server = server().with_roots(&*trusted.root_pem);
    let resolver = resolver(server, format!("http://{proxy}").parse().unwrap()).unwrap();
    let question = Question::new("shop.example".parse().unwrap(), RecordType::TXT);
    resolver.resolve_within(&question, Duration::from_mins(1)).await
}

#[tokio::test]
async fn a_question_makes_the_resolver_ask_the_proxy_for_the_server() {
    let certificate = Certificate::new(&["dns.example"]).unwrap();
    let proxy = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let first_line = async {
        BufReader::new(proxy.accept().await.unwrap().0).lines().next_line().await.unwrap().unwrap()
    };
    tokio::select! {
        biased;
        line = first_line => assert_eq!(line, "CONNECT dns.example:443 HTTP/1.1"),
        answer = ask_through(proxy.local_addr().unwrap(), &certificate) => panic!("{answer:?}"),
    }
}

#[tokio::test]
#[ignore = "needs nsd and dnsdist"]
async fn the_answer_comes_back_through_the_proxy() {
    let zone = "$TTL 300\n@ SOA ns admin 1 300 300 300 300\n@ NS ns\nshop TXT found\n";
    let certificate = Certificate::new(&["dns.example"]).unwrap();
    let nsd = Daemon::nsd(&[("example.", zone)]).unwrap();
    let dnsdist = Daemon::dnsdist(&nsd, &certificate, "").unwrap();
    let tunnel = Tunnel::start(dnsdist.address().port()).await.unwrap();
    assert_eq!(ask_through(tunnel.address(), &certificate).await.rdata(), [b"\x05found"]);
}
