use naptr_ddds::profile::Transport::{self, Dtls, Sctp, Tcp, Tls, Udp, Ws, Wss};
use naptr_ddds::profile::{ProfileError, Sip};

use crate::{World, servers};

const SRV: &str = "
@ A 192.0.2.1
_sip._udp SRV 0 0 5060 udp
_sip._tcp SRV 0 0 5060 tcp
_sips._tcp SRV 0 0 5061 tls
";
const NAPTR: &str = r#"
@ NAPTR 30 1 s SIP+D2U "" _sip._udp
@ NAPTR 20 1 S sips+d2t "" _sips._tcp
@ NAPTR 10 1 s SIP+D2T "" _sip._tcp
@ NAPTR 5 1 s SIPS+D2U "" _sip._udp
"#;

fn sip(uri: &str, transports: &[Transport]) -> Sip {
    let sip = Sip::new(uri).unwrap();
    if transports.is_empty() { sip } else { sip.with_transports(transports.to_vec()).unwrap() }
}

#[test]
fn the_example_of_rfc_3263() {
    let zone = r#"
@ NAPTR 50 50 "s" "SIPS+D2T" "" _sips._tcp.example.com.
@ NAPTR 90 50 "s" "SIP+D2T" "" _sip._tcp.example.com.
@ NAPTR 100 50 "s" "SIP+D2U" "" _sip._udp.example.com.
_sip._tcp SRV 0 1 5060 server1.example.com.
_sip._tcp SRV 0 2 5060 server2.example.com.
"#;
    let run = World::new(zone).run(sip("sip:user@example.com", &[Udp, Tcp]));
    assert_eq!(run.events[..2], ["@ NAPTR", "_sip._tcp SRV"]);
    let mut found = run.servers();
    found.sort();
    assert_eq!(found, ["tcp server1:5060", "tcp server2:5060"]);
    let weight = |server: &naptr_ddds::profile::Server| server.srv().unwrap().weight();
    assert_eq!(run.resolution.candidates().iter().map(weight).sum::<u16>(), 3);
}

#[test]
fn the_uri_and_the_client_choose_among_what_is_published() {
    let (udp, tcp, tls) = ("udp udp:5060", "tcp tcp:5060", "tls tls:5061");
    let cases: &[(&str, &[Transport], &[&str])] = &[
        ("sip:a@example.com", &[], &[tcp, tls, udp]),
        ("example.com", &[Udp, Tcp], &[tcp, udp]),
        ("alice@EXAMPLE.com.", &[Udp, Udp], &[udp]),
        (" <SIPS:a@example.com> ", &[], &[tls]),
        ("sip:a@example.com;lr;Transport=UDP?subject=x;transport=tcp", &[], &[udp]),
        ("sip:+1;transport=tcp?x:secret@example.com;%74ransport=%75dp", &[], &[udp]),
        ("sip:example.com;transport=tls", &[], &[tls]),
        ("sips:example.com;transport=tcp", &[], &[tls]),
        ("sip:a@other.example;maddr=example.com;transport=tcp", &[], &[tcp]),
        ("sip:a@example.com:5060", &[], &["udp @:5060"]),
        ("example.com:5070", &[Tcp, Tls], &["tcp @:5070"]),
        ("sips:example.com:5070", &[], &["tls @:5070"]),
        ("sip:example.com;transport=ws", &[], &["ws @:80"]),
        ("sips:example.com;transport=ws", &[], &["wss @:443"]),
        ("sip:example.com;transport=sctp", &[], &["sctp @:5060"]),
    ];
    for (uri, transports, expected) in cases {
        assert_eq!(servers(sip(uri, transports), &format!("{SRV}{NAPTR}")), *expected, "{uri}");
    }
}

#[test]
fn an_address_or_a_port_needs_no_lookup() {
    for (uri, expected) in [
        ("sip:a@192.0.2.7", "= udp 192.0.2.7:5060"),
        ("sips:a@192.0.2.7", "= tls 192.0.2.7:5061"),
        ("sip:[2001:db8::1]:5070;transport=tcp", "= tcp [2001:db8::1]:5070"),
        ("fe::1", "= udp [fe::1]:5060"),
        ("sip:a@example.com;maddr=[2001:db8::1]", "= udp [2001:db8::1]:5060"),
        ("pbx:5080", "= udp pbx:5080"),
    ] {
        let run = World::new("").run(sip(uri, &[]));
        assert_eq!(run.events, [expected]);
        assert_eq!(run.first().expires_at(), None);
    }
}

#[test]
fn without_usable_rules_srv_records_go_in_the_clients_order() {
    for rules in [
        "",
        r#"@ NAPTR 1 1 u E2U+sip "!.*!sip:a@b!" ."#,
        r#"@ NAPTR 1 1 s SIP+D2S "" _sip._sctp"#,
        r#"@ NAPTR 1 1 s SIP+D2U "!.*!_sip._udp.example.com!" ."#,
    ] {
        let found = servers(sip("example.com", &[Tls, Udp]), &format!("{SRV}{rules}"));
        assert_eq!(found, ["tls tls:5061", "udp udp:5060"], "{rules}");
    }
}

#[test]
fn the_host_is_the_last_resort() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("sip:example.com", "@ A 192.0.2.1", &["udp @:5060"]),
        ("sips:example.com", "@ A 192.0.2.1\n_sip._udp SRV 0 0 5060 udp", &["tls @:5061"]),
        // Section 4.2 keeps the transport that a rule chose.
        (
            "sip:example.com",
            "@ NAPTR 1 1 s SIP+D2T \"\" gone\n_sip._udp SRV 0 0 1 u",
            &["tcp @:5060"],
        ),
        ("sip:example.com", "@ A 192.0.2.1\n_sip._udp SRV 0 0 0 .", &[]),
        ("sip:example.com", "@ A 192.0.2.1\n_sip._udp SRV 0 0 5060 pbx_1", &[]),
        ("sip:example.com", "@ A 192.0.2.1\n_sip._udp SRV 0 0 0 pbx", &[]),
        ("sip:missing.example.com", "@ A 192.0.2.1", &[]),
    ];
    for (uri, zone, expected) in cases {
        assert_eq!(servers(sip(uri, &[]), zone), *expected, "{zone}");
    }
}

#[test]
fn websockets_and_sctp_are_found_when_the_client_speaks_them() {
    let zone = r#"
@ NAPTR 1 1 s SIPS+D2W "" secure
@ NAPTR 2 1 s SIP+D2W "" plain
@ NAPTR 3 1 s SIP+D2S "" _sip._sctp
secure SRV 0 0 443 a
plain SRV 0 0 80 b
_sip._sctp SRV 0 0 5060 c
"#;
    let all = [Sctp, Ws, Wss];
    assert_eq!(
        servers(sip("sip:example.com", &all), zone),
        ["wss a:443", "ws b:80", "sctp c:5060"]
    );
    assert_eq!(servers(sip("sips:example.com", &all), zone), ["wss a:443"]);
}

#[test]
fn the_certificate_is_for_the_uris_domain_whatever_dns_or_maddr_say() {
    let run = World::new(SRV).run(sip("sip:a@example.org;maddr=example.com", &[Tls, Udp]));
    let names: Vec<_> =
        run.resolution.candidates().iter().map(|server| server.certificate_name()).collect();
    assert_eq!(names, [Some(&"example.org".parse().unwrap()), None]);
}

#[test]
fn a_bad_uri_is_refused_with_its_cause() {
    let long = format!("sip:{}@example.com", "a".repeat(8192));
    for (uri, cause) in [
        ("", "empty"),
        ("sip:", "empty"),
        ("sip:a@", "empty"),
        ("sip:@example.com", "before the @"),
        ("sip:a@b@example.com", "more than one @"),
        ("sip://example.com", "no //"),
        ("tel:+15550100", "the scheme \"tel\""),
        ("tel:911", "the scheme \"tel\""),
        ("https://example.com", "the scheme \"https\""),
        ("Alice <sip:a@example.com>", "a space"),
        ("sip:example.com:0", "a port from 1"),
        ("sip:example.com:65536", "a port from 1"),
        ("sip:example.com:", "a port from 1"),
        ("sip:[2001:db8::1", "not a domain"),
        ("sip:example.com;transport=pigeon", "udp, tcp, tls, sctp, ws, wss, found \"pigeon\""),
        ("sip:example.com;transport=kkdcp", "found \"kkdcp\""),
        ("sip:example.com;transport=udp;transport=tcp", "twice"),
        ("sip:example.com;maddr", "empty"),
        ("sips:example.com;transport=udp", "sips: needs"),
        (&long, "longer than 8192"),
    ] {
        let error = Sip::new(uri).unwrap_err().to_string();
        assert!(error.contains(cause), "{uri}: {error}");
    }
}

#[test]
fn transports_that_cannot_work_are_refused() {
    let refusal = |uri, transports: &[Transport]| {
        Sip::new(uri).unwrap().with_transports(transports.to_vec()).unwrap_err()
    };
    assert_eq!(refusal("sips:example.com", &[Udp, Tcp]), ProfileError::NeedsTransport(Tls));
    assert_eq!(refusal("sip:example.com;transport=udp", &[Tcp]), ProfileError::NeedsTransport(Udp));
    assert_eq!(refusal("sip:example.com", &[]), ProfileError::NoTransport);
    assert!(matches!(refusal("sip:example.com", &[Dtls]), ProfileError::Transport { .. }));
}
