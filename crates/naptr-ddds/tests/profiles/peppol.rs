use naptr_ddds::profile::Peppol;

use crate::servers;

const HASH: &str = "y7dzfxaf3d4cjz4kcgrxtec6twvcga4ky7zwa5boif6mswd4tdrq";

#[test]
fn the_key_is_the_hash_the_scheme_and_the_apex() {
    for id in ["0088:123abc", " 0088:123ABC\n", "ISO6523-actorid-upis::0088:123abc"] {
        let expected = format!("{HASH}.iso6523-actorid-upis.participant.sml.prod.tech.peppol.org.");
        assert_eq!(Peppol::new(id).unwrap().key().to_string(), expected);
    }
    let other = Peppol::new("my-own-scheme::0088:123abc").unwrap();
    assert!(other.key().to_string().starts_with(&format!("{HASH}.my-own-scheme.")));
}

#[test]
fn only_the_web_urls_of_smp_rules_are_given() {
    let participant = Peppol::under("0088:123abc", &"example.com".parse().unwrap()).unwrap();
    let zone = format!(
        r#"$ORIGIN {HASH}.iso6523-actorid-upis.example.com.
@ NAPTR 1 1 U Meta:Other "!.*!https://other.example.org!" .
@ NAPTR 2 1 U Meta:SMP "!.*!mailto:smp@example.org!" .
@ NAPTR 3 1 U Meta:SMP "!^.*$!https://smp.example.org/path!" .
@ NAPTR 4 1 u meta:smp "!.*!http://old.example.org!" ."#
    );
    assert_eq!(
        servers(participant, &zone),
        ["https https://smp.example.org/path", "http http://old.example.org"]
    );
}

#[test]
fn a_bad_identifier_is_refused() {
    for (id, cause) in [
        ("", "an identifier"),
        ("123abc", "an identifier"),
        ("0088:", "an identifier"),
        ("0088:123 abc", "an identifier"),
        ("iso6523-actorid-upis%3A%3A0088%3A123abc", "an identifier"),
        ("other::", "an identifier"),
        ("::0088:1", "a scheme"),
        ("a.b::0088:1", "a scheme"),
    ] {
        assert!(Peppol::new(id).unwrap_err().to_string().contains(cause), "{id}");
    }
}
