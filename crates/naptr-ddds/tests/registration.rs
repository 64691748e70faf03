//! RFC 3405 templates.
#![cfg(test)]

use naptr_ddds::registration::{KeyStatus, Registration, Root, SampleError};
use naptr_ddds::types::Severity::{self, Error, Warning};
use naptr_ddds::types::{Finding, Timestamp};

const FOO: &str = "To: register@URN.ARPA\nFrom: joe@example.com\n\nKey: foo\nAuthority: Foo Technology\n\
                   Record: foo IN NAPTR 100 100 \"\" \"\" \"\" urn.example.com.\n";
const URN: &str = "To: register@URI.ARPA\nFrom: The IETF URN Working Group\n\nKey: urn\nAuthority: RFC2141\n\
                   Record: urn IN NAPTR 0 0 \"\" \"\" \"/^urn:([^:]+)/\\\\1/i\" .\n";

fn findings(template: &str, status: KeyStatus) -> Vec<Finding> {
    match Registration::parse(template) {
        Ok(registration) => registration.lint(|_, _| status),
        Err(error) => error.findings().into(),
    }
}

fn assert_finds(template: &str, severity: Severity, says: &str) {
    let findings = findings(template, KeyStatus::Unknown);
    let [finding] = &findings[..] else { panic!("{template}{findings:?}") };
    assert!(finding.severity() == severity && finding.message().contains(says), "{finding:?}");
}

#[test]
fn the_templates_of_sections_7_and_8_are_sound_and_are_written_back() {
    for (template, root) in [(FOO, Root::UrnArpa), (URN, Root::UriArpa)] {
        let registration = Registration::parse(template).unwrap();
        assert_eq!((registration.root(), registration.to_string()), (root, template.into()));
        assert_eq!(findings(template, KeyStatus::Permanent), []);
    }
}

#[test]
fn a_template_reads_the_same_however_it_was_typed() {
    for typed in [
        format!("\u{feff}{}", FOO.replace('\n', "\r\n")),
        format!("   {}", FOO.replace('\n', "\n   ")),
        FOO.replace(' ', "\u{a0}"),
        format!("Subject: a request\n{FOO}\nThanks,\nJoe\n"),
        FOO.replace("Key:", "KEY :").replace("register@URN.ARPA", "IANA <Register@urn.arpa>"),
        FOO.replace("Foo Tech", "Foo\n  Tech").replace("100 \"\"", "100 ; folded\n   \"\""),
        FOO.replace("Record: foo IN", "Records:\n\n  IN"),
        FOO.replace("foo IN NAPTR ", ""),
        FOO.replace("Record:", "Rule 1:"),
        format!(
            "To: <mailto:register@urn.arpa>; bob@example.com\n{FOO}-- \nThe NAPTR record above is ours.\n"
        ),
        FOO.replace("foo IN NAPTR", "foo.urn.arpa. NAPTR (").replace("com.\n", "com.\n  )\n"),
    ] {
        assert_eq!(Registration::parse(&typed), FOO.parse(), "{typed}");
    }
}

#[test]
fn several_records_are_read() {
    let more = "Note: a fallback\n  foo NAPTR 2 1 \"\" \"\" \"\"\n b.example.\nRecord: foo 1w NAPTR 3 1 \"\" \"\" \"\" c.example.\n";
    let registration = Registration::parse(FOO.to_owned() + more).unwrap();
    assert!(registration.records().map(|record| record.order()).eq([100, 2, 3]));
    assert_eq!(registration.to_string().parse(), Ok(registration));
}

#[test]
fn each_fault_is_an_error() {
    let http = URN.replace("urn IN", "http IN").replace("Key: urn", "Key: http");
    for (template, says) in [
        (URN.replace("\\1", "\\2"), "no such group"),
        (http.replace("^urn:([^:]+)/\\\\1", r"http:\\/\\/([^\\/:]+)/\\2"), "no such group"),
        (FOO.replace("To:", "Cc:"), "To is missing"),
        (FOO.replace("URN.ARPA", "example.com"), "register@URI.ARPA"),
        (FOO.replace("Key: foo\n", ""), "Key is missing"),
        (FOO.replace("Key: foo", "Key: foo\nKey: bar"), "twice"),
        (FOO.replace("Key: foo", "Key: foo-"), "RFC 8141"),
        (URN.replace("Key: urn", "Key: 1urn"), "RFC 3986"),
        (FOO.replace("Foo Technology", ""), "Authority is empty"),
        (FOO[..FOO.find("Record").unwrap()].into(), "Record is missing"),
        (FOO.to_owned() + "\nfoo IN NATPR 1 1\n", "record type"),
        (FOO.replace("\"\" urn", "“” urn"), "curly quotes"),
        (FOO.replace("\"\" urn.example.com.", "!.*!http://a/! ."), "must be a DNS name"),
        (FOO.replace("foo IN", "bar IN"), "as the owner"),
        (FOO.replace("100 100", "100 65536"), "preference"),
        (FOO.replace("100 \"\" \"\"", "100 \"\" a:b"), "services"),
        (FOO.to_owned() + " foo IN A 192.0.2.1\n", "NAPTR record"),
    ] {
        assert_finds(&template, Error, says);
    }
    assert!(findings(&FOO.replace("100 \"\"", "100 z"), KeyStatus::Unknown)[0].severity() == Error);
}

#[test]
fn doubtful_rules_are_warnings() {
    assert_finds(&FOO.replace("100 \"\"", "100 a"), Warning, "terminal");
    assert_finds(&FOO.replace("foo IN", "foo 300 IN"), Warning, "TTL");
    assert_finds(&FOO.replace("com.\n", "com\n"), Warning, "final dot");
    assert_finds(&FOO.replace("URN.", "URI.").replace("foo", "https"), Warning, "3.1.2");
}

#[test]
fn the_callers_registry_decides_whether_the_key_may_be_registered() {
    for status in [KeyStatus::Unregistered, KeyStatus::NotPermanent] {
        assert_eq!(findings(URN, status)[0].severity(), Error);
    }
}

#[test]
fn a_sample_runs_through_the_rules() {
    let registration = Registration::parse(URN).unwrap();
    assert!(
        registration.try_uri("urn:isbn:1").unwrap()[0].to_string().ends_with("-> isbn.urn.arpa.")
    );
    assert_eq!(
        registration.try_uri("tel:1"),
        Err(SampleError::OtherKey("tel.uri.arpa".parse().unwrap()))
    );
}

#[test]
fn a_value_cannot_add_a_field() {
    let records = Registration::parse(FOO).unwrap().records().cloned().collect::<Vec<_>>();
    let built = Registration::new(Root::UrnArpa, "foo", "A\nKey: bar", records).unwrap();
    let built = built.with_sender("B\nTo: c").with_ttl(std::time::Duration::MAX);
    assert_eq!((built.authority(), built.sender()), ("A Key: bar", Some("B To: c")));
    assert_eq!(built.to_string().parse(), Ok(built));
}

#[test]
fn the_review_takes_two_weeks() {
    assert_eq!(Registration::review_ends(Timestamp::UNIX_EPOCH).unix_millis(), 1_209_600_000);
}
