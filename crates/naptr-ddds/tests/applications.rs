//! The worked examples of the RFCs, and what sets each application apart.
#![cfg(test)]

mod common;

use common::{endpoints, resolve, skips};
use naptr_ddds::{
    Application, Endpoint, Enum, InputError, ServiceLocation, Skip, Tag, UriResolution,
};

fn tags(list: &str) -> Vec<Tag> {
    list.split_whitespace().map(|tag| tag.parse().unwrap()).collect()
}

fn uri(text: &str, protocols: &str) -> UriResolution {
    UriResolution::new(text).unwrap().with_protocols(tags(protocols))
}

fn number(text: &str, services: &str) -> Enum {
    Enum::new(text).unwrap().with_services(tags(services))
}

fn service(domain: &str, service: &str, protocols: &str) -> ServiceLocation {
    ServiceLocation::new(domain.parse().unwrap(), service.parse().unwrap())
        .with_protocols(tags(protocols))
}

const URI_ZONE: &str = r#"
urn.uri.arpa. NAPTR 0 0 "" "" "/^urn:([^:]+)/\\1/i" .
http.uri.arpa. NAPTR 100 100 "" "" "/http:\\/\\/([^\\/:]+)/\\1/i" .
cid.uri.arpa. NAPTR 100 10 "" "" "!^cid:.+@([^\\.]+\\.)(.*)$!\\2!i" .
cid.urn.arpa. NAPTR 100 10 "" "" "!^urn:cid:.+@([^\\.]+\\.)(.*)$!\\2!i" .
$ORIGIN example.com.
foo.urn.arpa. NAPTR 100 10 s foolink+I2L+I2C "" foolink.udp
              NAPTR 100 20 s rcds+I2C "" rcds.udp
              NAPTR 100 30 s thttp+I2L+I2C+I2R "" thttp.tcp
@   NAPTR 100 50 a z3950+N2L+N2C "" cidserver
    NAPTR 100 50 s thttp+I2L+I2C+I2R "" thttp.tcp
www NAPTR 100 100 s thttp+L2R "" thttp.tcp
    NAPTR 100 100 s ftp+L2R "" ftp
rcds.udp  SRV 0 0 1000 deffoo
thttp.tcp SRV 2 0 8080 mirror2
          SRV 1 0 80 Mirror1
"#;
const MIRRORS: [&str; 2] = ["mirror1.example.com:80", "mirror2.example.com:8080"];

#[test]
fn uri_examples_of_rfc_3403_3404_and_3405() {
    let foo = "urn:foo:002372413:annual-report-1997";
    for (application, expected) in [
        (uri(foo, "rcds"), &["deffoo.example.com:1000"][..]),
        (uri(foo, "RCDS").with_via_uri_arpa(true), &["deffoo.example.com:1000"]),
        (uri(foo, "").with_services(tags("i2r")), &MIRRORS),
        (uri("cid:199606121851.1@bar.example.com", "thttp"), &MIRRORS),
        (uri("urn:cid:199606121851.1@bar.example.com", "z3950"), &["cidserver.example.com"]),
        (uri("http://www.example.com/software/latest-beta.exe", "thttp"), &MIRRORS),
        (uri("https://www.example.com/", ""), &[]),
    ] {
        let resolution = resolve(application.clone(), URI_ZONE);
        assert_eq!(endpoints(&resolution), expected, "{application:?}");
        assert_eq!(resolution.error(), None);
    }
}

#[test]
fn an_output_that_is_no_key_is_never_asked_for() {
    let resolution = resolve(uri("http://[2001:db8::1]/", ""), URI_ZONE);
    assert_eq!(skips(&resolution), [Skip::NotAKey("[2001".into())]);
}

#[test]
fn for_uris_a_match_rules_out_higher_orders() {
    let zone = r#"$ORIGIN x.
ab.urn.arpa. NAPTR 1 1 z thttp "" unknown-flag
             NAPTR 2 1 a thttp "!:other!missed.x!" .
             NAPTR 3 1 a rcds "" unwanted
             NAPTR 3 2 A THTTP "" same-order
             NAPTR 4 1 a thttp "" higher
"#;
    let resolution = resolve(uri("urn:ab:c", "thttp"), zone);
    assert_eq!(endpoints(&resolution), ["same-order.x"]);
    assert_eq!(
        skips(&resolution),
        [Skip::UnknownFlag, Skip::NoMatch, Skip::Unwanted, Skip::HigherOrder]
    );
}

#[test]
fn for_uris_following_a_rule_is_final() {
    let zone = "ab.urn.arpa. NAPTR 1 1 \"\" \"\" \"\" gone.x.\n NAPTR 1 2 a thttp \"\" spare.x.";
    let resolution = resolve(uri("urn:ab:c", "thttp"), zone);
    assert_eq!((resolution.candidates(), skips(&resolution)), (&[][..], vec![Skip::Delegated]));
}

#[test]
fn every_rule_rewrites_the_original_input_and_flag_p_hands_off() {
    let zone = r#"ab.urn.arpa. NAPTR 1 1 "" "" "!:([a-z]+)$!\\1.x!" .
c.x. NAPTR 1 1 p z3950+I2L "!^(.*)$!was \\1!" ."#;
    let resolution = resolve(uri("urn:ab:c#fragment", ""), zone);
    assert_eq!(*resolution.candidates()[0].endpoint(), Endpoint::Handoff("was urn:ab:c".into()));
    assert_eq!(resolution.candidates()[0].record().services(), b"z3950+I2L");
}

#[test]
fn enum_examples_of_rfc_6116_and_3403() {
    let zone = r#"$ORIGIN 3.8.0.0.6.9.2.3.6.1.4.4.e164.arpa.
@ NAPTR 100 52 u E2U+email:mailto "!^.*$!mailto:info@example.com!" .
  NAPTR 100 50 u E2U+sip "!^(\\+441632960083)$!sip:\\1@example.com!" .
  NAPTR 100 51 u E2U+h323 "!^\\+441632960083$!h323:operator@example.com!" .
$ORIGIN 2.1.2.1.5.5.5.0.7.7.1.e164.arpa.
@ NAPTR 100 10 u sip+E2U "!^.*$!sip:information@foo.se!i" .
  NAPTR 102 10 u smtp+E2U "!^.*$!mailto:information@foo.se!i" .
"#;
    let all =
        ["sip:+441632960083@example.com", "h323:operator@example.com", "mailto:info@example.com"];
    for (services, expected) in
        [("", &all[..]), ("EMAIL", &all[2..]), ("h323 email:mailto", &all[1..]), ("email:x", &[])]
    {
        assert_eq!(endpoints(&resolve(number("+44 (1632) 960-083", services), zone)), expected);
    }
    let old_syntax = endpoints(&resolve(number("+1-770-555-1212", ""), zone));
    assert_eq!(old_syntax, ["sip:information@foo.se", "mailto:information@foo.se"]);
}

#[test]
fn enum_goes_through_all_orders_and_backs_up() {
    let zone = r#"$ORIGIN 1.e164.arpa.
@ NAPTR 1 1 "" ignored "!ignored!" more
  NAPTR 2 1 "" "" "!.*!more.1.e164.arpa!" .
  NAPTR 3 1 u E2U+sip+P-inner "!.*!x:private!" .
  NAPTR 4 1 u other+sip "!.*!x:other!" .
  NAPTR 5 1 s E2U+sip "" more
  NAPTR 6 1 u E2U+voice:tel+sip "!.*!x:last!" .
more NAPTR 1 1 "" "" "" gone
     NAPTR 9 1 u E2U+sip "!.*!x:first!" .
"#;
    let resolution = resolve(number("+1", "sip"), zone);
    assert_eq!(endpoints(&resolution), ["x:first", "x:last"]);
    assert_eq!(
        skips(&resolution),
        [Skip::NeitherField, Skip::Unwanted, Skip::Unwanted, Skip::UnknownFlag]
    );
    let inside = resolve(number("+1", "sip").with_private_services(true), zone);
    assert_eq!(endpoints(&inside), ["x:first", "x:private", "x:last"]);
}

#[test]
fn a_sip_uri_may_hold_an_ipv6_address() {
    let zone = r#"1.e164.arpa. NAPTR 1 1 u E2U+sip "!.*!sip:a@[2001:db8::1]:5060!" ."#;
    assert_eq!(endpoints(&resolve(number("+1", ""), zone)), ["sip:a@[2001:db8::1]:5060"]);
}

#[test]
fn inputs_are_read_as_people_type_them() {
    let typed = Enum::new(" TEL:+1 (555) 01.00;ext=77").unwrap();
    assert_eq!(
        (typed.input(), typed.first_key()),
        ("+15550100", "0.0.1.0.5.5.5.1.e164.arpa".parse().unwrap())
    );
    assert_eq!(Enum::under("12", &"pbx.example".parse().unwrap()).unwrap().input(), "12");
    assert_eq!(uri("http://[::1]/é|?x[]", "").input(), "http://[::1]/%C3%A9%7C?x%5B%5D");
    for (text, error) in [
        ("5550100", InputError::NotInternational),
        ("+44 (0)20 7946", InputError::NotInternational),
        ("+1+2", InputError::NumberCharacter('+')),
        ("+", InputError::NumberLength(0)),
        ("+1234567890123456", InputError::NumberLength(16)),
    ] {
        assert_eq!(Enum::new(text).unwrap_err(), error);
    }
    assert_eq!(UriResolution::new("urn:-a:b").unwrap_err(), InputError::Urn);
    assert_eq!(
        UriResolution::new("example.com").unwrap_err(),
        InputError::Uri("example.com".into())
    );
}

#[test]
fn service_examples_of_rfc_3958_4848_and_7553() {
    let zone = r#"$ORIGIN example.com.
@ NAPTR 100 10 "" WP:whois++ "" bunyip
  NAPTR 100 20 s WP:ldap "" _ldap._tcp.myldap
  NAPTR 200 10 u EM:protA "!.*!prota://someisp.example.com!" .
  NAPTR 200 30 a EM:protB "" myprotB
  NAPTR 300 10 D EM:ProtD "" _http._tcp
_http._tcp URI 10 1 "http://www.example.com/path"
_ldap._tcp.myldap SRV 0 0 389 ldap
thinkingcat.example. NAPTR 100 10 s EM:ProtA "" _ProtA._tcp.thinkingcat.example.
                     NAPTR 100 20 "" EM:ProtB:ProtC "" thinkingcat
thinkingcat NAPTR 100 10 s EM:ProtC "" _ProtC._tcp
            NAPTR 100 20 s EM:ProtB "" _ProtB._tcp
_ProtC._tcp SRV 10 0 10002 bigiron
_ProtB._tcp SRV 20 0 10001 backup.em
            SRV 10 0 10001 bigiron
"#;
    let (b1, b2, c) =
        ("bigiron.example.com:10001", "backup.em.example.com:10001", "bigiron.example.com:10002");
    for (application, expected) in [
        (service("example.com", "WP", "whois++"), &[][..]),
        (service("example.com", "wp", ""), &["ldap.example.com:389"]),
        (
            service("example.com", "EM", "protB protA"),
            &["myprotb.example.com", "prota://someisp.example.com"],
        ),
        (service("example.com", "EM:ProtD", ""), &["http://www.example.com/path"]),
        (service("thinkingcat.example", "EM", "ProtA ProtB ProtC"), &[b1, b2, c]),
    ] {
        assert_eq!(endpoints(&resolve(application.clone(), zone)), expected, "{application:?}");
    }
}

#[test]
fn a_service_never_changes_protocol_on_the_way() {
    let zone = "$ORIGIN x.\na NAPTR 1 1 \"\" EM:p \"\" isp\nisp NAPTR 1 1 a EM:q \"\" host";
    for protocols in ["p q", ""] {
        assert_eq!(resolve(service("a.x", "EM", protocols), zone).candidates(), []);
    }
    let open = zone.replace("EM:p", "\"\"");
    assert_eq!(endpoints(&resolve(service("a.x", "EM", "q"), &open)), ["host.x"]);
}

#[test]
fn a_service_takes_only_the_fixed_regexps() {
    let zone = r#"a.x. NAPTR 1 1 u LIS "!^.*$!https://anchored.x/!" .
 NAPTR 2 1 u LIS "!(.*)!https://\\1/!" .
 NAPTR 3 1 a LIS "!.*!host.x!" .
 NAPTR 4 1 s LIS:x-s5+nr "" none.x.
none.x. SRV 0 0 0 ."#;
    let resolution = resolve(service("a.x", "LIS", ""), zone);
    assert_eq!(endpoints(&resolution), ["https://anchored.x/"]);
    assert_eq!(skips(&resolution), [Skip::RegexpRefused, Skip::RegexpRefused, Skip::NoService]);
}
