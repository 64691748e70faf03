//! The fast search agrees with reading every line, and editing touches one record.
#![no_main]

use arbitrary::{Arbitrary, Unstructured};
use verify_txt::{Document, Record, Strictness};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok(document) = Document::parse(file) else { return };
    let records: Vec<_> = document.records().collect();
    let findings = document.lint(Strictness::Strict);
    assert!(findings.iter().all(|it| !it.message().contains(char::is_control)));

    let other = Record::arbitrary(&mut Unstructured::new(file)).unwrap();
    let fixed = Record::new("a.example", "p", Some("v")).unwrap();
    for record in records.iter().rev().take(3).chain([&other, &fixed]) {
        let found = document.contains(&record.host(), record.provider(), record.value());
        assert_eq!(found, records.contains(record));

        let mut edited = document.clone();
        assert_eq!(edited.remove(record), found);
        assert!(edited.add(record));
        assert!(
            edited.records().eq(records.iter().filter(|it| *it != record).chain([record]).cloned())
        );
    }
});
