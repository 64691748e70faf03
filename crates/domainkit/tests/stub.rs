//! The stub resolver's choice of server, retries and fallbacks: on a paused clock, with no socket.
#![cfg(test)]
#![cfg(feature = "resolver")]

use std::sync::{Arc, Mutex};
use std::{future, io, time::Duration};

use domainkit::dns::{Answer, DnsFailure, Outcome, Question, RecordType, Security};
use domainkit::{BoxFuture, DnsRequest, DnsResolver, DnsTransport, Dnssec, Resolver};
use tokio::time::{Instant, sleep};

const RECURSIVE: u16 = 0x8080;
const TRUNCATED: u16 = 0x0200;
const AUTHENTIC: u16 = 0x0020;
const FORMERR: u16 = 1;
const SERVFAIL: u16 = 2;
const NXDOMAIN: u16 = 3;
const NOTIMP: u16 = 4;
const REFUSED: u16 = 5;
const HEADER_AND_QUESTION_LEN: usize = 12 + b"\x01a\x07example\0".len() + 4;

#[derive(Clone, Copy, Debug)]
enum Act {
    /// The record, after this many milliseconds.
    Records(u64),
    /// No record, under these flags.
    Empty(u16),
    Silence,
    /// A datagram that breaks off, and then silence.
    Garbled,
    /// The same, and then the record after this many milliseconds.
    Noise(u64),
    /// A message that breaks off, from a transport that does not look at it.
    Cut,
    OsError(i32),
}
use Act::{Cut, Empty, Garbled, Noise, OsError, Records, Silence};

#[derive(Clone, Debug)]
struct Seen {
    at: Instant,
    message: Vec<u8>,
    over_stream: bool,
}

/// Plays its acts in turn, and repeats the last.
#[derive(Clone)]
struct Server {
    acts: Vec<Act>,
    seen: Arc<Mutex<Vec<Seen>>>,
    /// Each open request holds a clone.
    open: Arc<()>,
}

impl Server {
    fn new(acts: &[Act]) -> Self {
        Self { acts: acts.into(), seen: Arc::default(), open: Arc::default() }
    }

    fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }
}

fn reply(request: &DnsRequest, flags: u16, record: &[u8]) -> Vec<u8> {
    let query = request.message();
    let counts = [0, 1, 0, (!record.is_empty()).into(), 0, 0, 0, 0];
    [&query[..2], &flags.to_be_bytes(), &counts, &query[12..HEADER_AND_QUESTION_LEN], record]
        .concat()
}

impl DnsTransport for Server {
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>> {
        let mut seen = self.seen.lock().unwrap();
        let act = self.acts[seen.len().min(self.acts.len() - 1)];
        let message = request.message().into();
        seen.push(Seen { at: Instant::now(), message, over_stream: request.needs_stream() });
        Box::pin(async move {
            let _open = self.open.clone();
            let cut = reply(request, RECURSIVE, b"\xc0\x0c\0");
            if matches!(act, Garbled | Noise(_)) {
                assert!(!request.is_answered_by(&cut));
            }
            match act {
                Records(delay) | Noise(delay) => {
                    sleep(Duration::from_millis(delay)).await;
                    Ok(reply(request, RECURSIVE, b"\xc0\x0c\0\x10\0\x01\0\0\0\x3c\0\x02\x01y"))
                }
                Empty(flags) => Ok(reply(request, flags, b"")),
                OsError(code) => Err(io::Error::from_raw_os_error(code)),
                Cut => Ok(cut),
                Garbled | Silence => future::pending().await,
            }
        })
    }
}

struct Stream(Server);

impl DnsTransport for Stream {
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>> {
        self.0.exchange(request)
    }

    fn is_stream(&self) -> bool {
        true
    }
}

fn resolver(servers: &[&Server], dnssec: Dnssec) -> DnsResolver {
    let builder = DnsResolver::builder().with_dnssec(dnssec);
    let builder =
        servers.iter().fold(builder, |builder, &server| builder.with_transport(server.clone()));
    builder.build().unwrap()
}

fn question() -> Question {
    Question::new("a.example".parse().unwrap(), RecordType::TXT)
}

/// The answer, and the milliseconds that it took on the paused clock.
async fn ask(resolver: &DnsResolver, seconds: u64) -> (Answer, u128) {
    let start = Instant::now();
    let answer = resolver.resolve_within(&question(), Duration::from_secs(seconds)).await;
    (answer, start.elapsed().as_millis())
}

fn is_found(answer: &Answer) -> bool {
    answer.rdata() == [b"\x01y"]
}

#[tokio::test(start_paused = true)]
async fn a_healthy_server_wins_in_either_order_and_is_remembered() {
    let refusal = |code| Empty(RECURSIVE | code);
    let lame = Empty(0x8000);
    let lame_denial = Empty(0x8000 | NXDOMAIN);
    let faults = [REFUSED, SERVFAIL, NOTIMP, FORMERR].map(refusal);
    for fault in faults.into_iter().chain([lame, lame_denial, Silence, Garbled, OsError(111)]) {
        let bad = Server::new(&[fault]);
        let good = Server::new(&[Records(100)]);
        assert!(is_found(&ask(&resolver(&[&good, &bad], Dnssec::Off), 15).await.0), "{fault:?}");
        assert_eq!(bad.seen().len(), 0, "{fault:?}");

        let resolver = resolver(&[&bad, &good], Dnssec::Off);
        let (answer, millis) = ask(&resolver, 15).await;
        assert!(is_found(&answer), "{fault:?}");
        assert_eq!(millis, if matches!(fault, Silence | Garbled) { 500 } else { 100 }, "{fault:?}");

        let asked_so_far = bad.seen().len();
        assert_eq!(ask(&resolver, 15).await.1, 100, "{fault:?}");
        assert_eq!(bad.seen().len(), asked_so_far, "{fault:?}");
        sleep(Duration::from_secs(61)).await;
        assert!(is_found(&ask(&resolver, 15).await.0));
        assert!(bad.seen().len() > asked_so_far, "{fault:?} gets another chance");
    }
}

#[tokio::test(start_paused = true)]
async fn a_name_that_fails_everywhere_counts_against_no_server() {
    let first =
        Server::new(&[Empty(RECURSIVE | SERVFAIL), Empty(RECURSIVE | SERVFAIL), Records(0)]);
    let second = Server::new(&[Empty(RECURSIVE | SERVFAIL)]);
    let resolver = resolver(&[&first, &second], Dnssec::Off);
    assert_eq!(ask(&resolver, 15).await, (Answer::failure(DnsFailure::ResponseCode(2)), 200));
    assert!(is_found(&ask(&resolver, 15).await.0));
    assert_eq!(second.seen().len(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_server_that_tried_the_name_tells_more_than_one_that_would_not() {
    for refusal in [Empty(RECURSIVE | REFUSED), Empty(RECURSIVE | NOTIMP), Empty(0x8000)] {
        let (tried, refusing) =
            (Server::new(&[Empty(RECURSIVE | SERVFAIL)]), Server::new(&[refusal]));
        for servers in [[&tried, &refusing], [&refusing, &tried]] {
            let (answer, _) = ask(&resolver(&servers, Dnssec::Off), 15).await;
            assert_eq!(answer.failed(), Some(&DnsFailure::ResponseCode(SERVFAIL)), "{refusal:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn it_keeps_trying_until_the_callers_deadline() {
    for (acts, expected_millis) in [
        (&[Records(45_000)][..], 45_000),
        (&[Silence, Silence, Records(0)], 1200),
        (&[[Silence; 9].as_slice(), &[Records(5000)]].concat(), 43_000),
        (&[Empty(RECURSIVE | SERVFAIL), Records(0)], 200),
    ] {
        let (answer, millis) = ask(&resolver(&[&Server::new(acts)], Dnssec::Off), 60).await;
        assert!(is_found(&answer), "{acts:?}");
        assert_eq!(millis, expected_millis, "{acts:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn silence_ends_in_a_timeout_and_holds_two_requests_at_most() {
    let server = Server::new(&[Silence]);
    let resolver = resolver(&[&server], Dnssec::Off);
    let idle = Arc::strong_count(&server.open);
    let open_midway = async {
        sleep(Duration::from_secs(15)).await;
        Arc::strong_count(&server.open) - idle
    };
    let question = question();
    let (answer, open_midway) = tokio::join!(resolver.resolve(&question), open_midway);
    assert_eq!(answer.failed(), Some(&DnsFailure::Timeout));
    assert_eq!((open_midway, Arc::strong_count(&server.open)), (2, idle));

    let seen = server.seen();
    let sent_at: Vec<_> =
        seen.iter().map(|request| (request.at - seen[0].at).as_millis()).collect();
    assert_eq!(sent_at, [0, 400, 1200, 2800, 6000, 12_400, 18_800]);
    assert!(seen.iter().any(|request| request.message[..2] != seen[0].message[..2]), "fresh ids");
}

#[tokio::test(start_paused = true)]
async fn truncation_leads_to_a_stream_at_the_same_server() {
    let server = Server::new(&[Empty(RECURSIVE | TRUNCATED), Records(0)]);
    let spare = Server::new(&[Silence]);
    assert!(is_found(&ask(&resolver(&[&server, &spare], Dnssec::Off), 15).await.0));
    let streams: Vec<_> = server.seen().iter().map(|request| request.over_stream).collect();
    assert_eq!((streams, spare.seen().len()), (vec![false, true], 0));
}

#[tokio::test(start_paused = true)]
async fn a_garbled_datagram_leads_to_a_stream_and_spoils_nothing_if_that_fails() {
    for (acts, expected_streams, expected_millis) in [
        (&[Garbled, Records(0)][..], &[false, true][..], 0),
        (&[Cut, Records(0)], &[false, true], 0),
        (&[Noise(300), Silence], &[false, true], 300),
        (&[Noise(900), OsError(111), Garbled], &[false, true, false], 900),
        (&[Garbled, Silence, Records(0)], &[false, true, false], 400),
        (&[Garbled, Empty(RECURSIVE | REFUSED), Records(0)], &[false, true, false], 400),
        (&[Garbled, OsError(111), Records(0)], &[false, true, false], 400),
    ] {
        let server = Server::new(acts);
        let (answer, millis) = ask(&resolver(&[&server], Dnssec::Off), 15).await;
        assert!(is_found(&answer), "{acts:?}");
        let streams: Vec<_> = server.seen().iter().map(|request| request.over_stream).collect();
        assert_eq!((&streams[..], millis), (expected_streams, expected_millis), "{acts:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_stream_has_time_for_its_handshake_and_is_never_told_to_become_one() {
    for (act, seconds, expected_millis, fallback_requests) in
        [(Records(1500), 15, 1500, 0), (Silence, 15, 2000, 1), (Silence, 1, 400, 1)]
    {
        let (first, fallback) = (Server::new(&[act]), Server::new(&[Records(0)]));
        let builder = DnsResolver::builder().with_transport(Stream(first.clone()));
        let resolver = builder.with_transport(fallback.clone()).build().unwrap();
        let (answer, millis) = ask(&resolver, seconds).await;
        assert!(is_found(&answer), "{act:?}");
        assert_eq!((millis, fallback.seen().len()), (expected_millis, fallback_requests));
        assert!(first.seen().iter().all(|request| !request.over_stream));
    }
}

#[tokio::test(start_paused = true)]
async fn formerr_is_retried_without_edns_unless_signatures_are_needed() {
    let has_edns = |request: &Seen| request.message.len() > HEADER_AND_QUESTION_LEN;
    let server = Server::new(&[Empty(RECURSIVE | FORMERR), Records(0)]);
    assert!(is_found(&ask(&resolver(&[&server], Dnssec::Off), 15).await.0));
    assert_eq!(server.seen().iter().map(has_edns).collect::<Vec<_>>(), [true, false]);

    let server = Server::new(&[Empty(RECURSIVE | FORMERR)]);
    let (answer, _) = ask(&resolver(&[&server], Dnssec::Validate), 15).await;
    assert_eq!(answer.failed(), Some(&DnsFailure::ResponseCode(FORMERR)));
    assert!(server.seen().iter().all(has_edns));
}

#[tokio::test(start_paused = true)]
async fn a_failure_names_its_cause() {
    for (acts, expected) in [
        (&[Garbled][..], "garbled at byte"),
        (&[Empty(RECURSIVE | TRUNCATED)], "truncated"),
        (&[Empty(RECURSIVE | TRUNCATED), Silence], "could not be reached"),
        (&[Empty(0x8000)], "neither recursive nor authoritative"),
        (&[Empty(0x0080)], "for another question"),
        (&[OsError(111)], "could not be reached"),
        #[cfg(unix)]
        (&[OsError(24)], "too many open files"),
    ] {
        let (answer, _) = ask(&resolver(&[&Server::new(acts)], Dnssec::Off), 15).await;
        assert!(matches!(answer.failed(), Some(DnsFailure::Other(_))), "{acts:?}");
        assert!(answer.cause().unwrap().contains(expected), "{answer:?}");
    }
    let refusing = Server::new(&[Empty(RECURSIVE | REFUSED)]);
    let (answer, _) = ask(&resolver(&[&refusing, &Server::new(&[Silence])], Dnssec::Off), 15).await;
    assert_eq!(answer.failed(), Some(&DnsFailure::ResponseCode(REFUSED)));
    let (closed, silent) = (Server::new(&[OsError(111)]), Server::new(&[Silence]));
    for servers in [[&closed, &silent], [&silent, &closed]] {
        let (answer, _) = ask(&resolver(&servers, Dnssec::Off), 15).await;
        assert_eq!(answer.failed(), Some(&DnsFailure::Timeout));
    }
}

#[cfg(unix)]
#[tokio::test(start_paused = true)]
async fn a_shortage_of_descriptors_is_waited_out() {
    let server = Server::new(&[[OsError(24); 20].as_slice(), &[Records(0)]].concat());
    assert!(is_found(&ask(&resolver(&[&server], Dnssec::Off), 15).await.0));
}

#[tokio::test(start_paused = true)]
async fn an_absence_carries_the_ad_bit_only_when_that_is_trusted() {
    for (dnssec, flags, expected) in [
        (Dnssec::TrustAd, AUTHENTIC, Security::Secure),
        (Dnssec::TrustAd, 0, Security::Insecure),
        (Dnssec::Off, AUTHENTIC, Security::Unchecked),
    ] {
        for (code, outcome) in [(0, Outcome::NoData), (NXDOMAIN, Outcome::NoSuchName)] {
            let server = Server::new(&[Empty(RECURSIVE | flags | code)]);
            let (answer, _) = ask(&resolver(&[&server], dnssec), 15).await;
            assert_eq!((answer.outcome(), answer.security()), (&outcome, expected));
        }
    }
}

#[tokio::test(start_paused = true)]
async fn each_mode_sets_its_own_bits() {
    for (dnssec, header_bits, edns_bits) in
        [(Dnssec::Off, 0, 0), (Dnssec::TrustAd, 0x20, 0), (Dnssec::Validate, 0x10, 0x80)]
    {
        let server = Server::new(&[Empty(RECURSIVE | REFUSED)]);
        ask(&resolver(&[&server], dnssec), 15).await;
        let query = &server.seen()[0].message;
        assert_eq!((query[2], query[3], query[query.len() - 4]), (1, header_bits, edns_bits));
    }
}

#[tokio::test(start_paused = true)]
async fn a_key_fetch_is_shared_and_outlives_the_check_that_began_it() {
    let server = Server::new(&[Records(1), Records(1), Silence]);
    let resolver = resolver(&[&server], Dnssec::Validate);
    let ((hasty, _), (patient, millis)) = tokio::join!(ask(&resolver, 1), ask(&resolver, 15));
    assert_eq!([hasty.failed(), patient.failed()], [Some(&DnsFailure::Timeout); 2]);
    assert_eq!(patient.cause(), Some("the DNSKEY records of . could not be fetched"));
    assert_eq!(millis, 14_990);
    let seen = server.seen();
    assert_eq!(seen.iter().filter(|request| request.at == seen[2].at).count(), 1);
}

#[test]
fn a_transport_of_ones_own_needs_no_runtime() {
    let resolver = resolver(&[&Server::new(&[Silence, Empty(RECURSIVE)])], Dnssec::Off);
    assert_eq!(futures_executor::block_on(resolver.resolve(&question())), Answer::no_data());
}
