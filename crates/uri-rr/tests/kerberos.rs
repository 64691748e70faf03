//! The targets of `_kerberos` records.
#![cfg(test)]

use uri_rr::KdcTarget;

#[test]
fn targets_are_read_in_any_case_with_their_default_ports() {
    for (target, expected) in [
        ("krb5srv:m:tcp:kdc.example.com.", "true Tcp kdc.example.com 88 None"),
        ("KRB5SRV:xM:UDP:KDC.example.com:750", "true Udp kdc.example.com 750 None"),
        ("krb5srv:x:udp:192.0.2.1", "false Udp 192.0.2.1 88 None"),
        ("krb5srv::tcp:[2001:db8::1]:89", "false Tcp 2001:db8::1 89 None"),
        ("krb5srv::tcp:[2001:db8::1]", "false Tcp 2001:db8::1 88 None"),
        (
            "krb5srv::kkdcp:HTTPS://p.example/Kdc",
            r#"false Kkdcp p.example 443 Some("HTTPS://p.example/Kdc")"#,
        ),
        (
            "krb5srv::kkdcp:https://p.example:8443",
            r#"false Kkdcp p.example 8443 Some("https://p.example:8443")"#,
        ),
    ] {
        let kdc: KdcTarget = target.parse().unwrap();
        let (transport, url) = (kdc.transport(), kdc.uri());
        let found =
            format!("{} {transport:?} {} {} {url:?}", kdc.is_primary(), kdc.host(), kdc.port());
        assert_eq!(found, expected);
    }
}

#[test]
fn a_bad_target_is_refused_with_its_cause() {
    for (target, cause) in [
        ("https://kdc.example.com", "expected krb5srv:"),
        ("krb5srv:m:tcp", "expected krb5srv:"),
        ("krb5srv::quic:kdc.example.com", "found \"quic\""),
        ("krb5srv::tcp:", "it is empty"),
        ("krb5srv::tcp:kdc.example.com:+88", "a port from 1"),
        ("krb5srv::tcp:kdc_1.example.com", "found '_'"),
        ("krb5srv::kkdcp:http://p.example", "an https URL"),
        ("krb5srv::kkdcp:https://user@p.example", "user name"),
    ] {
        let error = target.parse::<KdcTarget>().unwrap_err().to_string();
        assert!(error.contains(cause), "{target}: {error}");
    }
}
