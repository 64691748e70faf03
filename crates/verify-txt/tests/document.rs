//! Reading, searching, writing and linting.
#![cfg(test)]

use proptest::prelude::*;
use verify_txt::{Document, Field, Host, Record, RecordError, Severity, Strictness};

const EXAMPLE: &str = "# verify.txt example
example.org ExampleServiceProvider1 exampleAccountId-1234
example.org ExampleServiceProvider1 exampleAccountId-5678

example.com ExampleServiceProvider2 example-ABCDEF
example.com ExampleServiceProvider3
testing.example.com Example4 v=1;u=123;d=20150102
";

fn records(file: &[u8]) -> Vec<String> {
    Document::parse(file).unwrap().records().map(|record| record.to_string()).collect()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn findings(file: &[u8], strictness: Strictness) -> Vec<(usize, Severity)> {
    let findings = Document::parse(file).unwrap().lint(strictness);
    findings.iter().map(|finding| (finding.line().unwrap(), finding.severity())).collect()
}

#[test]
fn the_drafts_example_reads_the_same_however_it_was_saved() {
    let expected: Vec<_> = EXAMPLE.lines().skip(1).filter(|line| !line.is_empty()).collect();
    for saved in [
        EXAMPLE.into(),
        EXAMPLE.replace('\n', "\r").into_bytes(),
        EXAMPLE.replace('\n', " \r\n\t").into_bytes(),
        EXAMPLE.replace(' ', "\u{a0}\t ").into_bytes(),
        format!("\u{feff}{EXAMPLE}").into_bytes(),
        EXAMPLE.replace('\n', "\n\u{feff}").into_bytes(),
        utf16(EXAMPLE),
    ] {
        assert_eq!(records(&saved), expected);
    }
}

#[test]
fn only_a_whole_matching_record_counts() {
    let host: Host = "example.org".parse().unwrap();
    for (line, counts) in [
        ("example.org p tok", true),
        ("x p tok\r  Example.ORG.\tp  tok ", true),
        ("# example.org p tok", false),
        ("example.org p tok # ours", false),
        ("example.org p tok#", false),
        ("example.org p xtok", false),
        ("example.org p TOK", false),
        ("example.org P tok", false),
        ("example.org tok", false),
        ("example.org p\ntok", false),
        ("example.org.. p tok", false),
        ("www.example.org p tok", false),
        ("https://example.org p tok", false),
    ] {
        let found = Document::parse(line).unwrap().contains(&host, "p", Some("tok"));
        assert_eq!(found, counts, "{line}");
    }
    assert!(!Document::parse("example.org p\n\n").unwrap().contains(&host, "p", Some("")));
}

#[test]
fn the_domain_is_compared_as_a_name_or_an_address() {
    let file = Document::parse("2001:DB8:0::1 p\nBücher.example p").unwrap();
    assert!(file.contains(&"2001:db8::1".parse().unwrap(), "p", None));
    #[cfg(feature = "idna")]
    assert!(file.contains(&"xn--bcher-kva.example".parse().unwrap(), "p", None));
}

#[test]
fn a_bad_line_is_reported_and_spoils_only_itself() {
    let file = b"foreign=1\r\na.example p \xff\rb.example p v\n<b> p v\nc.example p v w";
    assert_eq!(records(file), ["b.example p v"]);
    assert_eq!(findings(file, Strictness::Lenient), [1, 2, 4, 5].map(|n| (n, Severity::Error)));
    let lone_surrogate = [utf16("a.example p "), vec![0, 0xd8], utf16("\nb.example p")[2..].into()];
    assert_eq!(records(&lone_surrogate.concat()), ["b.example p"]);
}

#[test]
fn long_fields_and_utf16_are_warnings() {
    let line = |provider, value| format!("a {} {}\n", "p".repeat(provider), "v".repeat(value));
    let file = line(256, 4096) + &line(257, 1) + &line(1, 4097);
    assert_eq!(
        findings(file.as_bytes(), Strictness::Strict),
        [2, 3].map(|n| (n, Severity::Warning))
    );
    assert_eq!(findings(&utf16(EXAMPLE), Strictness::Lenient), [(1, Severity::Warning)]);
    assert_eq!(findings(&utf16(EXAMPLE), Strictness::Strict), [(1, Severity::Error)]);
}

#[test]
fn writing_refuses_what_would_not_read_back() {
    let error = |provider, value| Record::new("a.example", provider, Some(value)).unwrap_err();
    assert_eq!(error("p", "v\nb.example p v"), RecordError::Character(Field::Value, '\n'));
    assert_eq!(error("p\u{a0}q", "v"), RecordError::Character(Field::Provider, '\u{a0}'));
    assert_eq!(error("p", ""), RecordError::Empty(Field::Value));
    assert!(Record::new("#a", "p", None).is_err());
}

#[test]
fn editing_leaves_other_lines_as_they_were() {
    let mut file =
        Document::parse(b"#  ours\r\nA.example.  p v\n\xff odd\r\nb.example\tp").unwrap();
    let (old, new) =
        (Record::new("a.example", "p", Some("v")), Record::new("c.example", "p", None));
    let (old, new) = (old.unwrap(), new.unwrap());
    assert!(!file.add(&old) && file.remove(&old) && !file.remove(&old) && file.add(&new));
    assert_eq!(file.as_bytes(), b"#  ours\r\n\xff odd\r\nb.example\tp\r\nc.example p\r\n");
}

#[test]
fn reading_and_searching_allocate_nothing() {
    let host: Host = "example.com".parse().unwrap();
    let allocations = allocation_counter::measure(|| {
        let file = Document::parse(EXAMPLE).unwrap();
        assert_eq!(file.records().count(), 5);
        assert!(file.contains(&host, "ExampleServiceProvider2", Some("example-ABCDEF")));
    });
    assert_eq!(allocations.count_total, 0);
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    let read = |json| serde_json::from_str::<Record<'_>>(json).map(|record| record.to_string());
    assert_eq!(read(r#"{"domain":"a","provider":"p","value":"v"}"#).unwrap(), "a p v");
    assert!(read(r#"{"domain":"a","provider":"p q"}"#).is_err());
}

proptest! {
    #[test]
    fn what_is_written_reads_back(
        before in "[a-c#\r\n ]{0,30}",
        domain in "[a-z]{1,5}\\.example",
        provider in "[^\\s\\p{Cc}]{1,9}",
        value in prop::option::of("[^\\s\\p{Cc}]{1,9}"),
    ) {
        let record = Record::new(&domain, &provider, value.as_deref()).unwrap();
        let mut file = Document::parse(&before).unwrap();
        file.add(&record);
        let expected = [records(before.as_bytes()), vec![record.to_string()]].concat();
        prop_assert_eq!(records(file.as_bytes()), expected);
        prop_assert!(file.contains(&record.host(), &provider, value.as_deref()));
    }
}

#[test]
fn a_record_is_replaced_in_place_and_a_provider_is_removed_whole() {
    let text = "a.example P old\r\n# note\nb.example P x\rA.example. P old\na.example Q old";
    let record = |value| Record::new("a.example", "P", Some(value)).unwrap();
    let mut file = Document::parse(text).unwrap();
    assert!(!file.replace(&record("other"), &record("new")));
    assert_eq!(file.as_bytes(), text.as_bytes());
    assert!(
        file.replace(&record("old"), &record("new"))
            && file.replace(&record("new"), &record("new"))
    );
    assert_eq!(file.as_bytes(), b"a.example P new\r\n# note\nb.example P x\ra.example Q old");
    assert!(file.add(&record("twin")) && file.replace(&record("twin"), &record("new")));
    assert_eq!((file.remove_provider("p"), file.remove_provider("P")), (0, 2));
    assert_eq!(file.as_bytes(), b"# note\na.example Q old\r\n");
}
