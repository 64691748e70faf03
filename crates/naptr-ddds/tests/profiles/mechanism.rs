//! What holds for every profile, shown with SIP, which has all three places.

use std::fmt::Write;
use std::time::Duration;

use naptr_ddds::DddsError;
use naptr_ddds::profile::{ServerQuery, Sip};
use naptr_ddds::types::dns::Security;

use crate::{START, World};

const SRV: &str = "
@ A 192.0.2.1
_sip._udp SRV 0 0 5060 pbx
_sip._tcp SRV 0 0 5060 pbx
pbx 60 A 192.0.2.2
pbx AAAA 2001:db8::2
";

fn query() -> ServerQuery {
    ServerQuery::new(Sip::new("example.com").unwrap())
}

#[test]
fn nothing_is_looked_up_before_it_is_needed_or_twice() {
    let run = World::new(SRV).run(query().with_addresses(true));
    let expected = [
        "@ NAPTR",
        "_sip._udp SRV",
        "pbx A",
        "pbx AAAA",
        "= udp pbx:5060",
        "_sip._tcp SRV",
        "= tcp pbx:5060",
        "_sips._tcp SRV",
    ];
    assert_eq!(run.events, expected);
    for server in run.resolution.candidates() {
        assert_eq!(format!("{:?}", server.addresses().unwrap()), "[192.0.2.2, 2001:db8::2]");
        assert_eq!(server.expires_at(), Some(START + Duration::from_secs(60)));
    }
    assert_eq!(World::new(SRV).run(query()).first().addresses(), None);
}

#[test]
fn a_failure_never_leads_to_a_fallback() {
    let rule = "@ A 192.0.2.1\n@ NAPTR 1 1 s SIPS+D2T \"\" hosted";
    let cases: &[(&str, &str, &[&str])] = &[
        (SRV, "@ NAPTR", &[]),
        (rule, "hosted SRV", &[]),
        ("@ A 192.0.2.1", "_sips._tcp SRV", &[]),
        // The other transports are not a fallback: they are tried in any case.
        (SRV, "_sip._udp SRV", &["tcp pbx:5060"]),
    ];
    for (zone, failing, expected) in cases {
        let run = World { failing: vec![failing], ..World::new(zone) }.run(query());
        assert_eq!(run.servers(), *expected, "{failing}");
        assert!(matches!(run.resolution.error(), Some(DddsError::Dns(..))));
    }
}

#[test]
fn a_failed_address_lookup_keeps_the_server_and_is_reported() {
    let world = World { failing: vec!["pbx A"], ..World::new(SRV) };
    let run = world.run(query().with_addresses(true));
    assert_eq!(format!("{:?}", run.first().addresses().unwrap()), "[2001:db8::2]");
    assert!(matches!(run.resolution.error(), Some(DddsError::Dns(..))));
}

#[test]
fn a_result_is_as_weak_as_the_absence_that_led_to_it() {
    let with_addresses = query().with_addresses(true);
    for (zone, unsigned, expected) in [
        (SRV, "none", Security::Secure),
        (SRV, "@ NAPTR", Security::Insecure),
        (SRV, "pbx AAAA", Security::Insecure),
        ("@ A 192.0.2.1", "_sips._tcp SRV", Security::Insecure),
    ] {
        let world = World { unsigned: vec![unsigned], ..World::new(zone) };
        assert_eq!(world.run(with_addresses.clone()).first().security(), expected, "{unsigned}");

        let strict = world.run(with_addresses.clone().with_require_secure(true)).resolution;
        assert!(strict.candidates().iter().all(|server| server.security() == Security::Secure));
        let is_refused = matches!(strict.error(), Some(DddsError::Unsigned(_)));
        assert_eq!(is_refused, expected != Security::Secure, "{unsigned}");
    }
}

#[test]
fn a_result_expires_with_the_absence_that_led_to_it() {
    for zone in ["@ A 192.0.2.1", "_sip._udp 1d SRV 0 0 5060 pbx"] {
        let expires_at = World::new(zone).run(query()).first().expires_at();
        assert_eq!(expires_at, Some(START + Duration::from_mins(5)));
    }
}

#[test]
fn a_server_that_two_rules_lead_to_is_given_once() {
    let rules = "@ NAPTR 1 1 s SIP+D2U \"\" _sip._udp\n@ NAPTR 2 1 s SIP+D2U \"\" _sip._tcp";
    assert_eq!(World::new(&format!("{SRV}{rules}")).run(query()).servers(), ["udp pbx:5060"]);
}

#[test]
fn expired_records_are_asked_for_again_before_the_next_server() {
    let zone = "_sip._udp 10 SRV 1 0 5060 first\n_sip._udp 10 SRV 2 0 5060 second";
    let world = World { pause: Duration::from_secs(11), ..World::new(zone) };
    let events = world.run(query()).events;
    let expected = ["_sip._udp SRV", "= udp first:5060", "_sip._udp SRV", "= udp second:5060"];
    assert_eq!(events[1..5], expected);
}

#[test]
fn rules_that_meet_again_and_again_end_at_the_limit() {
    let mut zone = String::new();
    for depth in 0..9 {
        let owner = if depth == 0 { "@".into() } else { format!("n{depth}") };
        for order in 0..20 {
            writeln!(zone, "{owner} NAPTR {order} 1 \"\" \"\" \"\" n{}", depth + 1).unwrap();
        }
    }
    let run = World::new(&zone).run(query());
    assert_eq!(run.resolution.error(), Some(&DddsError::TooManyRequests));
    assert_eq!((run.events.len(), run.servers().len()), (10, 0));
}

#[test]
fn a_no_says_what_was_there() {
    let zone = r#"
@ NAPTR 1 1 s SIP+D2U "" _sip._udp
@ NAPTR 2 1 s x-eduroam:radius.tls "" _radsec._tcp
@ NAPTR 3 1 s SIP+D2T "" gone
_sip._udp SRV 0 0 5060 pbx_1"#;
    let resolution = World::new(zone).run(query()).resolution;
    assert_eq!(resolution.offered(), ["SIP+D2T", "SIP+D2U", "x-eduroam:radius.tls"]);
    let dead_ends: Vec<_> = resolution.dead_ends().map(crate::short).collect();
    let expected = [
        "skip SRV 0 0 5060 pbx_1.: the output \"pbx_1\" is not a host name",
        "ask gone SRV: no such name (secure)",
    ];
    assert_eq!(dead_ends, expected);
}
