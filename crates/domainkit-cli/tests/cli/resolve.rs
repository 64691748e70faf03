//! The profiles, and what `resolve` says about its results.

use serde_json::json;

use crate::{assert_json, run_with};

const ZONE: &str = r#"$ORIGIN example.
@ NAPTR 1 1 s SIPS+D2T "" _sips._tcp
  NAPTR 2 1 a aaa+ap4:diameter.sctp "" pbx
  NAPTR 3 1 s RELAY:turn.udp "" _turn._udp
  NAPTR 4 1 s RELAY:turn.tcp "" _turn._udp
  NAPTR 5 1 s x-eduroam:radius.tls "" gone
_sips._tcp SRV 0 0 5061 pbx
_turn._udp SRV 0 0 3478 pbx
_radiustls._tcp SRV 0 0 2083 pbx
_kerberos URI 1 1 "krb5srv:m:tcp:pbx.example"
_any.name NAPTR 1 1 a EM:p "" pbx
pbx A 192.0.2.1
*.iso6523-actorid-upis NAPTR 1 1 U Meta:SMP "!.*!https://smp.example/!" .
"#;

fn resolve(args: &str, zone: &str) -> (i32, String, String) {
    run_with(&format!("resolve {args} --zone -"), zone)
}

#[test]
fn each_result_is_a_line_that_tells_it_from_the_others() {
    for (args, expected) in [
        (
            "sip sip:a@example --addresses",
            "tls pbx.example:5061  certificate for example  192.0.2.1\n",
        ),
        ("radius a@example", "tls pbx.example:2083  certificate for example\n"),
        ("diameter example --application 4 --transport SCTP", "sctp pbx.example:3868\n"),
        ("peppol 0088:1 --apex example --addresses", "https https://smp.example/  no address\n"),
        ("kerberos EXAMPLE", "tcp pbx.example:88  primary\n"),
        ("service _any.name.example --service EM", "pbx.example\n"),
        (
            "service example --service RELAY",
            "pbx.example:3478  RELAY:turn.udp\npbx.example:3478  RELAY:turn.tcp\n",
        ),
    ] {
        assert_eq!(resolve(args, ZONE), (0, expected.into(), String::new()), "{args}");
    }
}

#[test]
fn json_has_a_servers_fields() {
    let server = json!({
        "transport": "tls", "host": "pbx.example", "port": 5061, "security": "unchecked",
        "certificate_name": "example", "addresses": ["192.0.2.1"],
    });
    assert_json("resolve sip example --addresses --zone -", ZONE, 0, "/results", json!([server]));
}

#[test]
fn a_radius_server_has_the_realm_as_it_was_given() {
    let zone = "_radiustls._tcp.xn--mnchen-3ya.example. SRV 0 0 2083 idp.example.";
    for (given, realm) in [
        ("a@münchen.example", "münchen.example"),
        ("München.example.", "München.example"),
        ("a@xn--mnchen-3ya.example", "xn--mnchen-3ya.example"),
    ] {
        let args = format!("resolve radius {given} --zone -");
        assert_json(&args, zone, 0, "/results/0/nai_realm", json!(realm));
    }
    assert_eq!(
        resolve("radius a@münchen.example", zone).1,
        "tls idp.example:2083  certificate for xn--mnchen-3ya.example  NAIRealm münchen.example\n"
    );
}

#[test]
fn a_no_says_what_was_there() {
    let (status, out, err) = resolve("radius example --service eduroam", ZONE);
    assert_eq!((status, out.as_str()), (1, ""));
    assert!(
        err.contains("\n  RELAY:turn.tcp\n") && err.contains("gone.example. SRV: no such name")
    );
    let args = "resolve service _any.name.example --service other --zone -";
    assert_json(args, ZONE, 1, "/offered", json!(["EM:p"]));
}

#[test]
fn a_miss_of_uri_says_where_it_ended() {
    let args = "uri example --service did --zone -";
    for (zone, end) in [
        ("example. TXT a", ": no such name"),
        ("_did.example. TXT a", ": no data"),
        ("_did.example. CNAME gone.example.", " -> gone.example.: no such name"),
    ] {
        let end = format!("ask _did.example. URI{end} (unchecked)");
        assert_json(args, zone, 1, "/dead_ends", json!([end]));
        let expected = format!("Nothing was found.\nThe search ended here:\n  {end}\n");
        assert_eq!(run_with(args, zone).2, expected);
    }
}

#[test]
fn a_search_that_a_limit_cut_short_could_not_tell() {
    let link = |n| format!("n{n}.example. NAPTR 1 1 \"\" EM \"\" n{}.example.\n", n + 1);
    let chain: String = (0..12).map(link).collect();
    assert_eq!(resolve("service n0.example --service EM", &chain).0, 3);
    assert_eq!(resolve("service n9.example --service EM", &chain).0, 1);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (args, cause) in [
        ("sip tel:+15550100", "scheme"),
        ("sip sips:example --transport udp", "needs the transport tls"),
        ("sip example --transport dtls", "udp, tcp, tls, sctp, ws, wss"),
        ("radius alice@", "is not a domain"),
        ("diameter example --application 4294967296", "--application"),
        ("peppol 123", "such as 0088:123abc"),
        ("kerberos A..B", "empty label"),
        ("kerberos MY_REALM.EXAMPLE", "_"),
        ("service 192.0.2.1 --service EM", "IP address"),
        ("service a@example --service EM", "e-mail address"),
    ] {
        let (status, _, err) = resolve(args, ZONE);
        assert!(status == 2 && err.contains(cause), "{args}: {status} {err}");
    }
}
