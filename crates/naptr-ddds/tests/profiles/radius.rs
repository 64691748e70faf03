use std::time::Duration;

use naptr_ddds::profile::{Radius, RadiusService, ServerQuery, Transport};

use crate::{START, World, servers};

const SRV: &str = "_radiustls._tcp SRV 0 0 2083 tls\n_radiusdtls._udp SRV 0 0 2083 dtls\n";

fn radius(service: &str) -> Radius {
    Radius::new("a@b@example.com").unwrap().with_service(service.parse().unwrap())
}

#[test]
fn the_example_of_rfc_7585_section_3_4_6() {
    let zone = r#"$ORIGIN xn--tu-mnchen-t9a.example.
@ 47 NAPTR 50 50 "s" "aaa+auth:radius.tls.tcp" "" _myradius._tcp
@ 47 NAPTR 50 50 "s" "fooservice:bar.dccp" "" _abc123._def
_myradius._tcp 499 SRV 0 10 2083 radsecserver
_myradius._tcp 499 SRV 0 20 2083 backupserver
radsecserver AAAA 2001:0DB8::202:44ff:fe0a:f704
radsecserver A 192.0.2.3
backupserver A 192.0.2.7
"#;
    let realm = if cfg!(feature = "idna") { "tu-münchen" } else { "xn--tu-mnchen-t9a" };
    let query = ServerQuery::new(Radius::new(&format!("foobar@{realm}.example")).unwrap());
    let run = World::new(zone).run(query.with_addresses(true));
    let mut found = Vec::new();
    for server in run.resolution.candidates() {
        assert_eq!(server.expires_at(), Some(START + Duration::from_secs(47)));
        assert_eq!(server.certificate_name().unwrap().to_string(), "xn--tu-mnchen-t9a.example");
        assert_eq!(server.nai_realm(), Some(&*format!("{realm}.example")));
        found.push(format!("{server} {:?}", server.addresses().unwrap()));
    }
    found.sort();
    assert_eq!(
        found,
        [
            "tls backupserver.xn--tu-mnchen-t9a.example:2083 [192.0.2.7]",
            "tls radsecserver.xn--tu-mnchen-t9a.example:2083 [192.0.2.3, 2001:db8::202:44ff:fe0a:f704]",
        ]
    );
}

#[test]
fn the_examples_of_section_2_1_3() {
    let general = "@ NAPTR 50 50 s aaa+auth:radius.tls.tcp \"\" _radiustls._tcp.foobar
_radiustls._tcp.foobar SRV 0 10 2083 radsec";
    assert_eq!(servers(radius("auth"), general), ["tls radsec:2083"]);

    let consortium = r#"@ NAPTR 50 50 a aaa+auth:radius.dtls.udp "" roamserv"#;
    assert_eq!(servers(radius("auth"), consortium), ["dtls roamserv:2083"]);

    let both = r#"
@ NAPTR 50 50 s x-eduroam:radius.tls.tcp "" _radiustls._tcp.eduroam
@ NAPTR 50 50 s aaa+auth:radius.tls.tcp "" _radiustls._tcp.aaa
_radiustls._tcp.eduroam SRV 0 10 2083 aaa-eduroam
_radiustls._tcp.aaa SRV 0 10 2083 aaa-default"#;
    assert_eq!(servers(radius("eduroam"), both), ["tls aaa-eduroam:2083"]);
    assert_eq!(servers(radius("AAA+AUTH"), both), ["tls aaa-default:2083"]);
}

#[test]
fn srv_records_count_only_if_no_rule_has_the_service() {
    let by_srv = ["tls tls:2083", "dtls dtls:2083"];
    let cases: &[(&str, &str, &[&str])] = &[
        ("auth", "", &by_srv),
        ("auth", r#"@ NAPTR 1 1 a aaa+acct:radius.tls.tcp "" h"#, &by_srv),
        ("auth", r#"@ NAPTR 1 1 "" "" "" elsewhere"#, &by_srv),
        ("acct", r#"@ NAPTR 1 1 a aaa+acct:radius.tls.tcp "" h"#, &["tls h:2083"]),
        ("dynauth", r#"@ NAPTR 1 1 s aaa+dynauth:radius.tls.tcp "" gone"#, &[]),
        ("auth", r#"@ NAPTR 1 1 a aaa+auth:radius.udp "" h"#, &[]),
        ("eduroam", r#"@ NAPTR 1 1 a x-eduroam:radius.tls "" h"#, &["tls h:2083"]),
        ("eduroam", "", &[]),
    ];
    for (service, rules, expected) in cases {
        assert_eq!(servers(radius(service), &format!("{SRV}{rules}")), *expected, "{rules}");
    }
    assert!(servers(radius("auth"), "@ A 192.0.2.1").is_empty());
}

#[test]
fn a_protocol_cannot_change_on_the_way() {
    let zone = r#"
@ NAPTR 1 1 "" aaa+auth:radius.dtls.udp "" hosted
@ NAPTR 2 1 "" aaa+auth "" open
hosted NAPTR 1 1 a aaa+auth:radius.tls.tcp "" wrong
hosted NAPTR 2 1 a aaa+auth:radius.tls.tcp:radius.dtls.udp "" both
open NAPTR 1 1 a aaa+auth:radius.dtls.udp:radius.tls.tcp:radius.tls "" any"#;
    assert_eq!(servers(radius("auth"), zone), ["dtls both:2083", "tls any:2083", "dtls any:2083"]);
    let tls_only = radius("auth").with_transports([Transport::Tls]).unwrap();
    assert_eq!(servers(tls_only, zone), ["tls any:2083"]);
}

#[test]
fn bad_input_is_refused() {
    for realm in ["", "alice@", "alice@exa mple.com", "192.0.2.1"] {
        assert!(Radius::new(realm).unwrap_err().to_string().contains("is not a domain"), "{realm}");
    }
    for name in ["auth", "acct", "dynauth", "eduroam"] {
        assert_eq!(name.parse::<RadiusService>().unwrap().to_string(), name);
    }
    assert!("login".parse::<RadiusService>().is_err());
    assert!(radius("auth").with_transports([Transport::Udp]).is_err());
}
