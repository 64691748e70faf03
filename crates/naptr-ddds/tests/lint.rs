//! The zone linter.
#![cfg(test)]

use naptr_ddds::profile::Transport::{Tcp, Tls, Udp, Wss};
use naptr_ddds::profile::{ServerQuery, Sip};
use naptr_ddds::types::Severity::{Error, Warning};
use naptr_ddds::types::Timestamp;
use naptr_ddds::types::zone::{Reader, Zone};
use naptr_ddds::{
    Application, DddsQuery, Enum, ServiceLocation, Step, UriResolution, ZoneLinter, lint_zone,
};

#[test]
fn sound_records_have_no_findings() {
    let zone = r#"$ORIGIN example.com.
@ MX 1 mail
@ NAPTR 1 1 u E2U+email:mailto "!^.*$!mailto:a@example.com!" .
@ NAPTR 1 1 S SIPS+D2T "" _sips._tcp
@ NAPTR 1 1 a x-3gpp-pgw:x-s5-gtp+nc-nr "" gw.example.com.
@ NAPTR 1 1 "" "" "!^http://([^:/?#]*).*$!\\1!i" .
@ NAPTR 1 1 s thttp+I2L "!^urn:(.*)$!\\1.example.com!" .
@ NAPTR 1 1 u LIS:HELD "!.*!https://example.com/!" .
_sip._udp SRV 0 0 0 .
_ftp._tcp URI 1 1 "ftp://example.com/"
"#;
    let lint = lint_zone(Reader::new(zone));
    assert_eq!((lint.findings(), lint.entries().len()), (&[][..], 7));
}

#[test]
fn each_mistake_gives_one_finding_on_its_line() {
    for (record, severity, says) in [
        (r#"@ NAPTR 1 1 u E2U+sip "!.*!sip:a@b!" next"#, Warning, "both"),
        (r#"@ NAPTR 1 1 u E2U+sip "" next"#, Warning, "flag U"),
        (r#"@ NAPTR 1 1 a SIP+D2U "" 192.0.2.1."#, Warning, "IP address"),
        (r#"@ NAPTR 1 1 a SIP+D2U "" 192.0.2.1"#, Warning, "IP address"),
        (r#"@ NAPTR 1 1 a "SIP D2U" "" next"#, Warning, "no application"),
        (r#"@ NAPTR 1 1 s SIP+D2U "" _sip._udp.Example.com"#, Warning, "origin twice"),
        (r#"@ NAPTR 1 1 z SIP+D2U "" next"#, Warning, "flag is unknown"),
        (r#"@ NAPTR 1 1 "" "" "" ."#, Warning, "neither"),
        (r#"@ NAPTR 1 1 u E2U+sip "!.*!ann@example.com!" ."#, Warning, "absolute URI"),
        (r#"@ NAPTR 1 1 u E2U+sip "!(.*?)!sip:\\1!" ."#, Warning, "POSIX"),
        (r#"@ NAPTR 1 1 s SIP+D2U "!.*!_sip._udp.a!" ."#, Warning, "no regexp"),
        (r#"@ NAPTR 1 1 s EM:p "!.*!_em._udp.a!" ."#, Warning, "only with flag U"),
        (r#"@ NAPTR 1 1 a sips+d2t "" pbx"#, Warning, "only flag S"),
        (r#"@ NAPTR 1 1 s SIPS+D2U "" next"#, Warning, "SIP+D2U"),
        ("_a.example.com TXT a", Warning, "origin twice"),
        ("Example.com MX 1 mail", Warning, "origin twice"),
        ("example.com SOA a b 1 1 1 1 1", Warning, "origin twice"),
        ("example.org SOA a b 1 1 1 1 1", Warning, "to mean example.org,"),
        ("$ORIGIN example.com\na TXT a\nb TXT b", Warning, "origin twice"),
        ("$ORIGIN example.org", Warning, "to mean example.org,"),
        ("_sip._udp.@ SRV 0 0 1 pbx", Warning, "only by itself"),
        ("a CNAME www.@", Warning, "only by itself"),
        ("a CNAME shops.host.net\n* A 192.0.2.1", Warning, "to mean shops.host.net,"),
        ("a CNAME a.host.net.example.com.", Warning, "to mean a.host.net,"),
        ("_a SRV 0 0 1 pbx.host.DE", Warning, "final dot"),
        ("_a CNAME _b.c.acm-validations.aws", Warning, "final dot"),
        ("@ MX 10 mx.host.com", Warning, "final dot"),
        ("a NS ns.host.org", Warning, "final dot"),
        ("1 PTR a.host.org", Warning, "final dot"),
        (r#"@ NAPTR 1 1 s SIP+D2U "" _sip._udp.host.net"#, Warning, "final dot"),
        ("a CNAME 192.0.2.1", Warning, "IP address"),
        ("a CNAME 192.0.2.1.", Warning, "IP address"),
        ("a CNAME 2001:db8::1", Warning, "IP address"),
        ("@ MX 10 192.0.2.1", Warning, "IP address"),
        (r#"@ NAPTR 1 1 u LIS:HELD "!^a$!http://a/!" ."#, Warning, "only the pattern"),
        (r#"@ NAPTR 1 1 p EM:p "" next"#, Warning, "flag P"),
        (r#"@ NAPTR 1 1 d thttp+I2L "" next"#, Warning, "flag D"),
        (r#"@ NAPTR 1 1 s E2U+sip "" next"#, Warning, "only flag U"),
        (r#"@ NAPTR 1 1 "" E2U+sip "!.*!next!" ."#, Warning, "ignores the regexp"),
        (r#"@ NAPTR 1 1 u E2U+P-a "!.*!a:b!" ."#, Warning, "private"),
        (r#"@ NAPTR 1 1 s "" "" next"#, Warning, "needs a service"),
        (r#"@ NAPTR 1 1 "" "" "" @"#, Warning, "loop"),
        (r#"@ NAPTR 1 1 a EM:p "" pbx_1"#, Warning, "not a host name"),
        (r#"@ NAPTR 1 1 a thttp+I2L "!.*!pbx_1.a!" ."#, Warning, "not a host name"),
        ("_a SRV 0 0 1 pbx_1", Warning, "not a host name"),
        ("_a SRV 0 0 1 192.0.2.1", Warning, "IP address"),
        ("_a SRV 0 0 1 a.example.com", Warning, "origin twice"),
        ("a CNAME a", Warning, "itself"),
        ("a DNAME b.a", Warning, "itself"),
        ("a ALIAS b", Warning, "vendor"),
        ("a CH URI 1 1 a:b", Warning, "class"),
        ("x.a TXT x\na DNAME b", Warning, "below the DNAME"),
        ("a URI 1 1 a:b\n NS a\n A 192.0.2.1\n@ SOA a b 1 1 1 1 1", Warning, "delegated"),
        ("$GENERATE 1-9 _a$ SRV \"0 0 1 pbx_$\"", Warning, "pbx_1"),
        ("$GENERATE 1-9 a CNAME b$", Error, "only record"),
        (r#"_a.example.com URI 1 1 "a:b""#, Warning, "origin twice"),
        (r#"_a URI 1 1 "ftp://ann@example.com""#, Warning, "user name"),
        (r#"@ NAPTR 1 1 "" "" "!(a)!\\2!" ."#, Error, "no such group"),
        (r#"@ NAPTR 1 1 "" "" "!(a)!\1!" ."#, Error, "double it"),
    ] {
        let lint = lint_zone(Reader::new(&format!("$ORIGIN example.com.\n{record}\n")));
        let [finding] = lint.findings() else { panic!("{record}: {lint:?}") };
        assert_eq!((finding.line(), finding.severity()), (Some(2), severity), "{record}");
        assert!(finding.message().contains(says), "{finding}");
    }
}

#[test]
fn names_that_only_look_complete_have_no_findings() {
    for records in [
        "a CNAME gw.net\ngw.net A 192.0.2.1",
        "@ SOA a b 1 1 1 1 1\na CNAME x.gw.eu\neu NS ns.example.net.",
        "a CNAME pbx.eu\nb CNAME net\nc CNAME s1._domainkey\n@ MX 0 .",
        "$ORIGIN sub\na TXT a",
        "$ORIGIN gw.net.example.com.\na TXT a",
        "$ORIGIN .\n$ORIGIN example.com\na TXT a",
        "$ORIGIN 2.0.192.in-addr.arpa.\n1 CNAME 1.0/25",
        "$ORIGIN 10.in-addr.arpa.\n5.2.1 CNAME 5.0.2.1\n5.0.2.1 PTR a.example.",
    ] {
        let lint = lint_zone(Reader::new(&format!("$ORIGIN example.com.\n{records}\n")));
        assert_eq!(lint.findings(), [], "{records}");
    }
}

#[test]
fn the_zones_name_is_known_from_its_soa_record_whatever_the_origin() {
    const SOA: &str = "example.com. SOA a. b. 1 1 1 1 1";
    for (file, line) in [
        (format!("{SOA}\n_a.example.com.example.com. TXT a"), 2),
        (format!("_a.example.com.example.com. TXT a\n{SOA}"), 1),
        (format!("{SOA}\n$ORIGIN _tcp.example.com.\n_a.example.com TXT a"), 3),
        (format!("{SOA}\n$ORIGIN example.com.example.com.\nwww TXT a"), 3),
    ] {
        let lint = lint_zone(Reader::new(&file));
        assert!(lint.findings().iter().map(|finding| finding.line()).eq([Some(line)]), "{lint:?}");
    }
}

#[test]
fn a_linter_tells_what_was_left_out_from_what_is_doubtful() {
    let file = "a. CNAME b.\na. TXT a\nb. CNAME 192.0.2.1.\nc. A x\na. CNAME B.";
    let lines: Vec<_> = ZoneLinter::new(Reader::new(file))
        .map(|found| found.map(|finding| finding.line()).map_err(|error| error.line()))
        .collect();
    assert_eq!(lines, [Err(2), Ok(Some(3)), Err(4)]);
}

#[test]
fn lint_is_silent_exactly_when_sip_uses_the_rule() {
    for services in ["SIP+D2U", "sips+d2t", "SIPS+D2W", "SIPS+D2U", "SIP+TLS", "SIP+D2T:x"] {
        for flags in ["u", "s", "a", "p", "d"] {
            for output in [r#""" pbx"#, "!.*!pbx.example! .", "!.*!sip:pbx.example! ."] {
                let file = format!(
                    "$ORIGIN example.\n@ NAPTR 1 1 {flags} {services} {output}\npbx SRV 0 0 1 pbx"
                );
                let zone: Zone = file.parse().unwrap();
                let sip = Sip::new("example").unwrap().with_transports([Udp, Tcp, Tls, Wss]);
                let step = ServerQuery::new(sip.unwrap()).start(Timestamp::UNIX_EPOCH, || 0);
                let is_used = first(step, &zone).is_some_and(|server| server.srv().is_some());
                assert_eq!(lint_zone(Reader::new(&file)).findings().is_empty(), is_used, "{file}");
            }
        }
    }
}

fn finds_something(application: impl Application, zone: &Zone) -> bool {
    first(DddsQuery::new(application).start(Timestamp::UNIX_EPOCH, || 0), zone).is_some()
}

fn first<T: Clone>(mut step: Step<T>, zone: &Zone) -> Option<T> {
    while let Step::Lookup(lookup) = step {
        let answers: Vec<_> =
            lookup.questions().iter().map(|question| zone.answer(question)).collect();
        step = lookup.resume(answers, Timestamp::UNIX_EPOCH);
    }
    let Step::Found(found) = step else { return None };
    Some(found.candidate().clone())
}

#[test]
fn lint_is_silent_exactly_when_the_application_uses_the_rule() {
    let outputs =
        [r#""" next."#, "!.*!next! .", "!.*!a:b! .", "!.+!a:b! .", "!.*!a:b! next.", r#""" ."#];
    for (owner, services) in
        [("a.example.", "EM:p"), ("1.e164.arpa.", "E2U+sip"), ("ab.urn.arpa.", "thttp")]
    {
        for flags in ["\"\"", "u", "s", "a", "p", "d", "z", "su"] {
            for output in outputs {
                let file = format!(
                    "{owner} NAPTR 1 1 {flags} {services} {output}\n\
                     next. NAPTR 1 1 u {services} !.*!a:b! .\n SRV 0 0 1 host.example.\n URI 1 1 a:b"
                );
                let file = file.replace("next", "next.example");
                let zone = file.parse().unwrap();
                let is_used = match services {
                    "EM:p" => finds_something(
                        ServiceLocation::new("a.example".parse().unwrap(), "EM".parse().unwrap()),
                        &zone,
                    ),
                    "E2U+sip" => finds_something(Enum::new("+1").unwrap(), &zone),
                    _ => finds_something(UriResolution::new("urn:ab:c").unwrap(), &zone),
                };
                // ENUM gets past a rule with both fields, which is a mistake all the same.
                let is_sound = is_used && output != "!.*!a:b! next.";
                assert_eq!(lint_zone(Reader::new(&file)).findings().is_empty(), is_sound, "{file}");
            }
        }
    }
}
