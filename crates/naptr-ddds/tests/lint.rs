//! The zone linter.
#![cfg(test)]

use naptr_ddds::lint_zone;
use naptr_ddds::types::Severity::{Error, Warning};
use naptr_ddds::types::zone::Reader;

#[test]
fn sound_records_have_no_findings() {
    let zone = r#"$ORIGIN example.com.
@ MX 1 mail
@ NAPTR 1 1 u E2U+email:mailto "!^.*$!mailto:a@example.com!" .
@ NAPTR 1 1 S SIPS+D2T "" _sips._tcp
@ NAPTR 1 1 a x-3gpp-pgw:x-s5-gtp+nc-nr "" gw.example.com.
@ NAPTR 1 1 "" "" "!^http://([^:/?#]*).*$!\\1!i" .
_ftp._tcp URI 1 1 "ftp://example.com/"
"#;
    let lint = lint_zone(Reader::new(zone));
    assert_eq!((lint.findings(), lint.entries().len()), (&[][..], 5));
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
