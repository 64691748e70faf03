use naptr_ddds::profile::Kerberos;

use crate::{World, servers};

const SRV: &str = "_kerberos._tcp SRV 0 0 88 old\n_kerberos._udp SRV 0 0 750 old\n";

fn kerberos() -> Kerberos {
    Kerberos::new("EXAMPLE.COM").unwrap()
}

#[test]
fn uri_records_come_in_their_order_and_rule_out_srv() {
    let zone = r#"
_kerberos URI 30 1 "krb5srv::kkdcp:https://proxy.example.com:8443/KdcProxy"
_kerberos URI 20 1 "KRB5SRV::UDP:[2001:db8::1]:89"
_kerberos URI 15 1 "krb5srv::sctp:bad.example.com"
_kerberos URI 10 1 "krb5srv:m:tcp:kdc1.example.com."
"#;
    let run = World::new(&format!("{zone}{SRV}")).run(kerberos());
    assert_eq!(
        run.servers(),
        ["tcp kdc1:88", "udp [2001:db8::1]:89", "kkdcp https://proxy:8443/KdcProxy"]
    );
    let [primary, secondary, proxy] = run.resolution.candidates() else { unreachable!() };
    assert!(primary.is_primary() && !secondary.is_primary());
    assert_eq!((proxy.certificate_name(), proxy.port()), (Some(proxy.host()), 8443));
    let dead_ends: Vec<_> = run.resolution.dead_ends().map(ToString::to_string).collect();
    assert!(matches!(&dead_ends[..], [line] if line.ends_with("found \"sctp\"")), "{dead_ends:?}");
}

#[test]
fn srv_records_count_when_no_uri_record_names_a_kdc() {
    for others in ["", "_kerberos TXT EXAMPLE.COM", "_kerberos URI 1 1 \"https://example.com\""] {
        assert_eq!(servers(kerberos(), &format!("{SRV}{others}")), ["udp old:750", "tcp old:88"]);
    }
}

#[test]
fn a_failure_is_no_reason_to_use_srv() {
    let run = World { failing: vec!["_kerberos URI"], ..World::new(SRV) }.run(kerberos());
    assert_eq!(run.events, ["_kerberos URI"]);
    assert!(run.resolution.error().unwrap().is_inconclusive());
}
