//! The built-in adapters, against servers that these tests start on loopback.
#![cfg(test)]

use std::time::Duration;

use domainkit::ddds::{DddsQuery, ServiceLocation, Skip, Trace};
use domainkit::dns::{Answer, DnsFailure, Outcome, Question, RecordType, Security};
use domainkit::proof::Reason;
use domainkit::{
    Challenge, Client, DnsResolver, Dnssec, HintCode, HttpFetcher, Method, Provider, Resolver,
    SetupError, Verdict, blocking,
};
use domainkit_examples::{
    Certificate, Lab, Reply, WebServer, free_port, loopback_client, loopback_policy,
};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, UdpSocket};

const TOKEN: &str = "k7Qm2vX9pL4tR8wZ3nB6cY";
const URL: &str = "https://shop.example/.well-known/appspecific/example.widgets.txt";

async fn lab() -> Lab {
    let lab = Lab::start(&["shop.example"]).await.unwrap();
    lab.records.publish("shop.example. A 127.0.0.1").unwrap();
    lab.web.publish(URL, "text/plain", TOKEN);
    lab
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

async fn reason(client: Client, timeout: Duration) -> Option<Reason> {
    let policy = client.policy().clone().with_methods([Method::Appspecific]).with_timeout(timeout);
    client.with_policy(policy).verify(&challenge()).await.attempts()[0].reason()
}

const PATIENT: Duration = Duration::from_secs(30);

fn txt(name: &str) -> Question {
    Question::new(name.parse().unwrap(), RecordType::TXT)
}

#[tokio::test]
async fn a_broken_slow_or_endless_server_gets_a_verdict() {
    let lab = lab().await;
    let ok = |rest: &str| format!("HTTP/1.1 200 OK\r\n{}", rest.replace("TOKEN", TOKEN));
    for (reply, expected) in [
        (Reply::Close(ok("\r\nTOKEN")), None),
        (Reply::Cut(ok("Content-Length: 22\r\n\r\nTOKEN")), None),
        (Reply::Stall(ok("Transfer-Encoding: chunked\r\n\r\n16\r\nTOKEN\r\n0\r\n\r\n")), None),
        (Reply::Cut(ok("\r\nTOKEN")), Some(Reason::BadResponse)),
        (Reply::Close(ok("Content-Length: 23\r\n\r\nTOKEN")), Some(Reason::BadResponse)),
        (
            Reply::Close(ok("Transfer-Encoding: chunked\r\n\r\n16\r\nTOKEN\r\n")),
            Some(Reason::BadResponse),
        ),
        (Reply::Close(format!("{TOKEN}\r\n\r\n")), Some(Reason::BadResponse)),
        (Reply::Close(String::new()), Some(Reason::BadResponse)),
        (Reply::Cut(ok("Content-Ty")), Some(Reason::BadResponse)),
        (Reply::Close(ok("X: a;\r\n\tb\r\nY : c\r\nPowered By: d\r\n\r\nTOKEN")), None),
        (Reply::Close(ok("Content-Type : text/plain;\r\n charset=utf-8\r\n\r\nTOKEN")), None),
        (Reply::Close(ok("Content-Length : 22\r\n\r\nTOKEN")), Some(Reason::BadResponse)),
        (Reply::Close(ok("Content-Length:\r\n 22\r\n\r\nTOKEN")), Some(Reason::BadResponse)),
        (Reply::Close(ok("X: a\r\n Content-Length: 99\r\n\r\nTOKEN")), Some(Reason::BadResponse)),
        (Reply::Close(ok("Content-Length 99\r\n\r\nTOKEN")), Some(Reason::BadResponse)),
        (Reply::Close(ok("Content-Type: text/html\x01\r\n\r\nTOKEN")), Some(Reason::BadResponse)),
        (Reply::Close(ok("\r\nTOKEN\nContent-Length : 1\n")), None),
        (Reply::Endless(ok("\r\nTOKEN"), "\n".repeat(9000)), Some(Reason::TooLarge)),
        (Reply::Endless(ok("X: "), "x".repeat(9000)), Some(Reason::BadResponse)),
        (Reply::Stall("HTTP/1.1 404 No\r\nContent-Length: 9\r\n\r\n".into()), Some(Reason::Absent)),
        (Reply::Stall(ok("\r\nTOKEN")), Some(Reason::Timeout)),
        (Reply::Endless(String::new(), "HTTP/1.1 100 Go on\r\n\r\n".into()), Some(Reason::Timeout)),
    ] {
        lab.web.reply(URL, reply.clone());
        let timeout =
            if expected == Some(Reason::Timeout) { Duration::from_millis(400) } else { PATIENT };
        assert_eq!(
            reason(lab.client().unwrap(), timeout).await,
            expected,
            "{:.200}",
            format!("{reply:?}")
        );
    }
}

#[tokio::test]
async fn the_certificate_must_be_current_trusted_and_for_the_host() {
    let lab = lab().await;
    let first_hint = async |port, trusted: &Certificate| {
        let client = loopback_client(lab.dns.address(), port, trusted).unwrap();
        let policy = client.policy().clone().with_methods([Method::Appspecific]);
        let report = client.with_policy(policy).verify(&challenge()).await;
        (report.attempts()[0].reason().unwrap(), report.hints()[0].code())
    };
    for (host, years, code) in [
        ("shop.example", 2000..2001, HintCode::CertificateExpired),
        ("shop.example", 2900..2901, HintCode::CertificateNotYetValid),
        ("other.example", 2000..2901, HintCode::CertificateWrongName),
    ] {
        let certificate = Certificate::valid_in(&[host], years).unwrap();
        let server = WebServer::start(&certificate).await.unwrap();
        server.publish(URL, "text/plain", TOKEN);
        assert_eq!(first_hint(server.port(), &certificate).await, (Reason::TlsFailure, code));
    }
    let stranger = Certificate::new(&["shop.example"]).unwrap();
    assert_eq!(
        first_hint(lab.web.port(), &stranger).await,
        (Reason::TlsFailure, HintCode::CertificateUntrusted)
    );
    assert_eq!(
        first_hint(free_port().unwrap(), &stranger).await,
        (Reason::ConnectFailure, HintCode::Unreachable)
    );

    let plain = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let answer = async {
        plain.accept().await.unwrap().0.write_all(b"HTTP/1.1 400 No\r\n\r\n").await.unwrap()
    };
    let (found, ()) =
        tokio::join!(first_hint(plain.local_addr().unwrap().port(), &stranger), answer);
    assert_eq!(found, (Reason::TlsFailure, HintCode::TlsHandshake));
}

/// Other systems have no second loopback address.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_first_address_that_never_connects_does_not_hide_the_next() {
    let lab = lab().await;
    lab.records.clear();
    lab.records
        .publish("shop.example. A 127.0.0.2\n A 127.0.0.3\n A 127.0.0.4\n A 127.0.0.1")
        .unwrap();
    // The first has a full queue and drops packets, the second says nothing, the third refuses.
    let full = tokio::net::TcpSocket::new_v4().unwrap();
    full.bind(([127, 0, 0, 2], lab.web.port()).into()).unwrap();
    let full = full.listen(0).unwrap();
    let _filler = tokio::net::TcpStream::connect(full.local_addr().unwrap()).await.unwrap();
    let _silent = TcpListener::bind(("127.0.0.3", lab.web.port())).await.unwrap();
    assert_eq!(reason(lab.client().unwrap(), PATIENT).await, None);
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn an_address_that_connects_and_never_answers_does_not_hide_the_next() {
    let (lab, second) = (lab().await, TcpListener::bind("127.0.0.2:0").await.unwrap());
    let port = second.local_addr().unwrap().port();
    let _silent = TcpListener::bind(("127.0.0.3", port)).await.unwrap();
    lab.records.clear();
    lab.records.publish("shop.example. A 127.0.0.3\n A 127.0.0.2").unwrap();
    let fetcher =
        HttpFetcher::builder().with_roots(&*lab.certificate.root_pem).with_http_port(port);
    let client =
        Client::new(lab.records.clone(), fetcher.with_https_port(lab.web.port()).build().unwrap());
    let client = client.with_policy(loopback_policy().unwrap().with_allow_http(true));
    let server = async {
        let (mut stream, _) = second.accept().await.unwrap();
        assert!(stream.read(&mut [0; 1024]).await.unwrap() > 0);
        stream
            .write_all(format!("HTTP/1.1 200 OK\r\nContent-Length: 22\r\n\r\n{TOKEN}").as_bytes())
            .await
            .unwrap();
    };
    let both =
        tokio::time::timeout(PATIENT, async { tokio::join!(reason(client, PATIENT), server) });
    assert_eq!(both.await.unwrap().0, None);
}

#[tokio::test]
async fn dropping_a_check_leaves_no_task_or_socket() {
    let (lab, silent) = (lab().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    let client =
        loopback_client(lab.dns.address(), silent.local_addr().unwrap().port(), &lab.certificate)
            .unwrap();
    let tasks = || tokio::runtime::Handle::current().metrics().num_alive_tasks();
    let tasks_before = tasks();
    let mut connection = tokio::select! {
        _ = reason(client.clone(), PATIENT) => panic!("the server never answered"),
        accepted = silent.accept() => accepted.unwrap().0,
    };
    // This returns only once the client's end is closed.
    tokio::time::timeout(PATIENT, connection.read_to_end(&mut Vec::new())).await.unwrap().ok();
    assert_eq!(tasks(), tasks_before);
}

#[tokio::test]
async fn absence_failure_and_special_names_come_from_the_server() {
    let lab = lab().await;
    lab.records.publish("a.localhost. TXT asked").unwrap();
    let resolver = DnsResolver::builder().with_servers([lab.dns.address()]).build().unwrap();
    assert_eq!(resolver.resolve(&txt("a.localhost")).await.rdata(), [b"\x05asked"]);
    assert_eq!(resolver.resolve(&txt("shop.example")).await, Answer::no_data());
    assert_eq!(resolver.resolve(&txt("new.example")).await, Answer::no_such_name());
    lab.records.publish("new.example. TXT now").unwrap();
    assert_eq!(
        resolver.resolve(&txt("new.example")).await.rdata(),
        [b"\x03now"],
        "absence is not cached"
    );
    lab.records.set_outage(Some(DnsFailure::Timeout));
    assert_eq!(
        resolver.resolve(&txt("new.example")).await.failed(),
        Some(&DnsFailure::ResponseCode(2))
    );
}

#[tokio::test]
async fn the_ad_bit_counts_only_when_it_is_trusted() {
    let lab = lab().await;
    lab.records.publish("a.example. TXT a").unwrap();
    for (dnssec, upstream, expected) in [
        (Dnssec::TrustAd, Security::Secure, Security::Secure),
        (Dnssec::TrustAd, Security::Insecure, Security::Insecure),
        (Dnssec::Off, Security::Secure, Security::Unchecked),
    ] {
        lab.records.set_security(upstream);
        let resolver = DnsResolver::builder()
            .with_servers([lab.dns.address()])
            .with_dnssec(dnssec)
            .build()
            .unwrap();
        assert_eq!(resolver.resolve(&txt("a.example")).await.security(), expected);
    }
}

#[tokio::test]
async fn an_odd_record_does_not_hide_its_neighbour() {
    let lab = lab().await;
    lab.records.publish("a.example. NAPTR 1 1 ! EM \"\" odd.\n NAPTR 2 1 a EM \"\" good.").unwrap();
    let query =
        DddsQuery::new(ServiceLocation::new("a.example".parse().unwrap(), "EM".parse().unwrap()));
    let resolution = lab.client().unwrap().discover_all(&query).await;
    assert!(matches!(resolution.trace()[1], Trace::Skipped { reason: Skip::UnknownFlag, .. }));
    assert_eq!(resolution.candidates()[0].endpoint().to_string(), "good");
}

/// A reply to `query` with these flags, and one TXT record at the name or pointer `owner`.
fn reply(query: &[u8], flags: u8, owner: &[u8], text: u8) -> Vec<u8> {
    let question = &query[12..12 + b"\x01a\x07example\0".len() + 4];
    [
        &query[..2],
        &[flags, 0x80, 0, 1, 0, 1, 0, 0, 0, 0],
        question,
        owner,
        b"\0\x10\0\x01\0\0\0\x3c\0\x02\x01",
        &[text],
    ]
    .concat()
}

#[tokio::test]
async fn a_lost_forged_or_truncated_datagram_is_survived() {
    let port = free_port().unwrap();
    let (udp, tcp) = (
        UdpSocket::bind(("127.0.0.1", port)).await.unwrap(),
        TcpListener::bind(("127.0.0.1", port)).await.unwrap(),
    );
    let resolver =
        DnsResolver::builder().with_servers([udp.local_addr().unwrap()]).build().unwrap();
    let server = async {
        let mut query = [0; 512];
        udp.recv_from(&mut query).await.unwrap();
        let (_, peer) = udp.recv_from(&mut query).await.unwrap();
        let [mut other_id, mut other_name] =
            [(); 2].map(|()| reply(&query, 0x80, b"\xc0\x0c", b'x'));
        (other_id[0], other_name[13]) = (!other_id[0], b'b');
        let cut_anywhere = &reply(&query, 0x82, b"\xc0\x0c", b'x')[..33];
        for datagram in [&other_id[..], &other_name, cut_anywhere] {
            udp.send_to(datagram, peer).await.unwrap();
        }
        let (mut stream, _) = tcp.accept().await.unwrap();
        let len = usize::from(stream.read_u16().await.unwrap());
        stream.read_exact(&mut query[..len]).await.unwrap();
        let whole = reply(&query, 0x80, b"\xc0\x0c", b'y');
        stream.write_u16(whole.len().try_into().unwrap()).await.unwrap();
        stream.write_all(&whole).await.unwrap();

        let (_, peer) = udp.recv_from(&mut query).await.unwrap();
        udp.send_to(&reply(&query, 0x80, b"\x05other\0", b'x'), peer).await.unwrap();
    };
    let question = txt("a.example");
    let client = async { (resolver.resolve(&question).await, resolver.resolve(&question).await) };
    let ((), (over_tcp, for_another_name)) =
        tokio::time::timeout(PATIENT, async { tokio::join!(server, client) }).await.unwrap();
    assert_eq!(over_tcp.rdata(), [b"\x01y"]);
    assert_eq!(*for_another_name.outcome(), Outcome::NoData);
}

/// What the resolver makes of a server that always sends these counts and records.
async fn answer_from(counts: [u8; 6], records: &[u8]) -> Answer {
    let server = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let resolver =
        DnsResolver::builder().with_servers([server.local_addr().unwrap()]).build().unwrap();
    let serve = async {
        let mut query = [0; 512];
        loop {
            let (_, peer) = server.recv_from(&mut query).await.unwrap();
            let reply = [&query[..2], &[0x80, 0, 0, 1], &counts, &query[12..27], records].concat();
            server.send_to(&reply, peer).await.unwrap();
        }
    };
    let question = txt("a.example");
    tokio::select! { answer = resolver.resolve(&question) => answer, never = serve => never }
}

#[tokio::test]
async fn a_lame_reply_is_a_failure_and_odd_records_spare_a_good_one() {
    assert!(answer_from([0; 6], b"").await.failed().is_some());
    let record = |kind, rdata: &[u8]| {
        [&[0xc0, 12, 0, kind, 0, 1, 0, 0, 0, 60, 0, rdata.len().try_into().unwrap()], rdata]
            .concat()
    };
    let records = [record(16, b""), record(16, b"\x01y"), record(1, b"cut")].concat();
    assert_eq!(answer_from([0, 2, 0, 0, 0, 1], &records).await.rdata(), [&b""[..], b"\x01y"]);
}

#[test]
fn bad_anchors_and_roots_are_refused() {
    let anchor =
        |text: &str| DnsResolver::builder().with_servers([]).with_trust_anchor(text).build().err();
    assert_eq!(anchor("\u{feff}. IN DNSKEY 257 3 13 ( AAAA\r\n AAAA )"), None);
    assert_eq!(anchor(&format!(". DS 1 13 2 {}", "ab".repeat(32))), None);
    assert_eq!(anchor(". DS 1 13 2 00"), Some(SetupError::AnchorKey(1)));
    assert!(matches!(anchor("<TrustAnchor/>"), Some(SetupError::AnchorFormat(_))));
    assert_eq!(anchor(". TXT key"), Some(SetupError::NoAnchorKey));
    assert!(matches!(anchor(". DNSKEY 257 3 16 AAAA"), Some(SetupError::AnchorAlgorithm(_))));
    assert_eq!(anchor("\n. DNSKEY 257 3 13 ?"), Some(SetupError::AnchorKey(2)));
    assert!(matches!(
        HttpFetcher::builder().with_roots("nothing").build(),
        Err(SetupError::Roots(_))
    ));
}

#[test]
fn outside_a_runtime_the_adapters_point_to_the_blocking_client_which_works() {
    let servers = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let lab = servers.block_on(lab());
    let fetcher = HttpFetcher::builder().with_roots(&*lab.certificate.root_pem).build().unwrap();
    let fetching =
        Client::new(lab.records.clone(), fetcher).with_policy(loopback_policy().unwrap());
    for client in [lab.client().unwrap(), fetching] {
        let report = futures_executor::block_on(client.verify(&challenge()));
        assert_eq!(report.verdict(), Verdict::Inconclusive);
        let evidence = report.attempts()[1].evidence().last().unwrap().to_string();
        assert!(evidence.contains("domainkit::blocking::Client"), "{evidence}");
    }

    let client = blocking::Client::try_from(lab.client().unwrap()).unwrap();
    let on_threads = move || {
        std::thread::scope(|scope| {
            let threads = [(); 4].map(|()| scope.spawn(|| client.verify(&challenge()).verdict()));
            threads.map(|thread| thread.join().unwrap())
        })
    };
    let verdicts = servers.block_on(servers.spawn_blocking(on_threads)).unwrap();
    assert_eq!(verdicts, [Verdict::Verified; 4]);
}
