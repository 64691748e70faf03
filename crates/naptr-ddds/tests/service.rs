//! `ServiceLocation` with several services, merged protocols and 3GPP's suffixes.
#![cfg(test)]

#[expect(dead_code, reason = "each test file uses a part")]
mod common;

use common::{endpoints, resolve};
use naptr_ddds::types::{Timestamp, zone::Zone};
use naptr_ddds::{DddsError, DddsQuery, Enum, ServiceLocation, Step, Tag};

fn tags<const N: usize>(texts: [&str; N]) -> [Tag; N] {
    texts.map(|text| text.parse().unwrap())
}

fn location(service: &str) -> ServiceLocation {
    ServiceLocation::new("example.net".parse().unwrap(), service.parse().unwrap())
}

fn found(location: ServiceLocation, records: &str) -> Vec<String> {
    let resolution = resolve(location, &format!("$ORIGIN example.net.\n{records}"));
    endpoints(&resolution).iter().map(|text| text.replace(".example.net", "")).collect()
}

#[test]
fn suffixes_of_3gpp_match_by_whole_parts() {
    for (service, wanted, offered, expected) in [
        ("x-3gpp-pgw", "x-s5-gtp+nc-nr", "x-s5-gtp+nc-smf.nr", true),
        ("X-3GPP-sgw", "x-s5-gtp+NC-nr.smf", "X-S5-gtp+nc-SMF.NR", true),
        ("x-3gpp-pgw", "x-s5-gtp+ue-20", "x-s5-gtp+ue-1.20.131", true),
        ("x-3gpp-pgw", "x-s5-gtp+nc-nr+ue-1", "x-s5-gtp+ue-1.20+nc-smf.nr", true),
        ("x-3gpp-pgw", "x-s5-gtp+nc-nr", "x-s5-gtp+ue-1+nc-nr", true),
        ("x-3gpp-pgw", "x-s5-gtp+nc-nr", "x-s5-gtp+nc-nrs", false),
        ("x-3gpp-pgw", "x-s5-gtp+ue-2", "x-s5-gtp+ue-1.20.132", false),
        ("x-3gpp-pgw", "x-s5-gtp+ue-1", "x-s5-gtp+nc-1", false),
        ("x-3gpp-pgw", "x-s5-gtp+nc-nr.smf", "x-s5-gtp+nc-nr", false),
        ("x-3gpp-pgw", "x-s5-gtp+nc-nr", "x-s8-gtp+nc-nr", false),
        ("x-3gpp-pgw", "x-s5-gtp+nc-nr", "x-s5-gtp", false),
        ("x-3gpp-pgw", "x-s5-gtp", "x-s5-gtp+ue-1", false),
        ("x-other", "x-s5-gtp+nc-nr", "x-s5-gtp+nc-smf.nr", false),
    ] {
        let records = format!(
            "@ NAPTR 1 1 \"\" {service}:{offered} \"\" next\nnext NAPTR 1 1 a {service}:{offered} \"\" gw"
        );
        for is_merged in [false, true] {
            let location = location(&format!("{service}:{wanted}")).with_merged(is_merged);
            assert_eq!(found(location, &records).len(), expected.into(), "{wanted} in {offered}");
        }
    }
}

/// How often each of the hosts `a` and `b` comes first, over 100 evenly spread draws.
fn shares(service: &str, [a, b]: [&str; 2]) -> [usize; 2] {
    let zone = format!(
        "$ORIGIN example.net.\n@ NAPTR {a} a {service}:p \"\" a\n@ NAPTR {b} a {service}:p \"\" b"
    );
    let zone: Zone = zone.parse().unwrap();
    let now = Timestamp::UNIX_EPOCH;
    let mut shares = [0, 0];
    for draw in 0..100 {
        let random = u64::MAX / 200 * (2 * draw + 1);
        let step = DddsQuery::new(location(service)).start(now, move || random);
        let Step::Lookup(lookup) = step else { panic!("no question") };
        let answer = zone.answer(&lookup.questions()[0]);
        let Step::Found(found) = lookup.resume([answer], now) else { panic!("no host") };
        shares[usize::from(found.candidate().endpoint().to_string().starts_with('b'))] += 1;
    }
    shares
}

#[test]
fn rules_of_3gpp_share_the_load_within_their_order() {
    for (service, orders_and_preferences, expected) in [
        ("x-3gpp-pgw", ["1 999", "1 1000"], [50, 50]),
        ("X-3GPP-SGW", ["1 65532", "1 65534"], [75, 25]),
        ("x-3gpp-pgw", ["1 65535", "1 65534"], [0, 100]),
        ("x-3gpp-pgw", ["1 65535", "1 65535"], [50, 50]),
        ("x-3gpp-pgw", ["2 0", "1 65535"], [0, 100]),
        ("x-other", ["1 999", "1 1000"], [100, 0]),
    ] {
        assert_eq!(shares(service, orders_and_preferences), expected, "{orders_and_preferences:?}");
    }
}

#[test]
fn merged_protocols_go_in_the_domains_order_with_each_server_once() {
    let records = r#"
@ NAPTR 1 1 a gw:s8 "" first
@ NAPTR 2 1 a gw:s5:s8 "" second
@ NAPTR 3 1 a gw:s5 "" first
@ NAPTR 4 1 a gw:gn "" other"#;
    let location = location("gw").with_protocols(tags(["s5", "s8"]));
    assert_eq!(found(location.clone(), records), ["second", "first", "first", "second"]);
    assert_eq!(found(location.with_merged(true), records), ["first", "second"]);
}

#[test]
fn turn_keeps_its_transports_apart_when_merged() {
    let records = r#"
@ NAPTR 100 10 "" RELAY:turn.udp "" datagram
@ NAPTR 200 10 "" RELAY:turn.tcp:turn.tls "" stream
datagram NAPTR 100 10 S RELAY:turn.udp "" _turn._udp
datagram NAPTR 200 10 A RELAY:turn.tls "" changed-protocol
stream NAPTR 100 10 S RELAY:turn.tcp "" _turn._tcp
stream NAPTR 200 10 A RELAY:turn.tls "" a
_turn._udp SRV 0 0 3478 a
_turn._tcp SRV 0 0 3478 a"#;
    let turn = location("RELAY:turn.tls:turn.tcp:turn.udp").with_merged(true);
    assert_eq!(found(turn, records), ["a:3478", "a:3478", "a"]);
}

#[test]
fn several_services_go_in_the_domains_order_and_keep_their_own_protocols() {
    let records = r#"
@ NAPTR 1 1 a b:p "" bp
@ NAPTR 2 1 a a:q "" aq
@ NAPTR 3 1 a b:q "" bq
@ NAPTR 4 1 a a:p "" ap
@ NAPTR 5 1 "" a "" next
next NAPTR 1 1 a b:q "" changed-service"#;
    let both = |first, second| found(location(first).with_services(tags([second])), records);
    assert_eq!(both("a", "b"), ["bp", "aq", "bq", "ap"]);
    assert_eq!(both("a:p", "b:q"), ["ap", "bq"]);
    assert_eq!(both("a:p", "b"), ["bp", "bq", "ap"]);
}

#[test]
fn the_first_key_may_be_any_name() {
    let at = ServiceLocation::at("_default.apn.example.net".parse().unwrap(), "a".parse().unwrap());
    assert_eq!(found(at, r#"_default.apn NAPTR 1 1 a a:p "" gw"#), ["gw"]);
}

#[test]
fn an_enumservice_may_be_given_with_its_e2u() {
    let zone = r#"*.e164.arpa. NAPTR 1 1 u E2U+sip "!.*!sip:a@b!" .
*.e164.arpa. NAPTR 2 1 u E2U+email:mailto "!.*!mailto:a@b!" ."#;
    for (service, count) in [
        ("E2U+sip", 1),
        ("e2u+email:mailto", 1),
        ("sip+E2U", 1),
        ("E2U+sip+email", 2),
        ("E2U+h323", 0),
    ] {
        let number = Enum::new("+15550100").unwrap().with_services(tags([service]));
        assert_eq!(resolve(number, zone).candidates().len(), count, "{service}");
    }
}

#[test]
fn a_limit_is_reported_before_a_loop() {
    let chain =
        (0..12).map(|n| format!("n{n} NAPTR 1 1 \"\" a \"\" n{}\n", n + 1)).collect::<Vec<_>>();
    let zone = "$ORIGIN example.net.\n@ NAPTR 1 1 \"\" a \"\" @\n";
    let looping = resolve(location("a"), zone);
    assert!(
        matches!(looping.error(), Some(error @ DddsError::Loop(_)) if !error.is_inconclusive())
    );

    let deep =
        resolve(location("a"), &format!("{zone}@ NAPTR 2 1 \"\" a \"\" n0\n{}", chain.concat()));
    assert!(matches!(deep.error(), Some(error @ DddsError::TooDeep(_)) if error.is_inconclusive()));
}
