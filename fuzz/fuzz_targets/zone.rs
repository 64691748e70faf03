//! Whatever is read can be printed and read again, and a zone serves what it was given.
#![no_main]

use domainkit_types::dns::{Question, RecordType};
use domainkit_types::zone::{Generic, Reader, Zone};
use naptr_ddds::{NaptrRecord, lint_zone};
use uri_rr::UriRecord;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let (reader, mut zone) =
        (Reader::new(file).with_origin("example".parse().unwrap()), Zone::new());
    let lint = lint_zone(reader.clone());
    assert!(lint.findings().iter().all(|it| !it.message().contains(char::is_control)));

    for entry in reader.flatten() {
        let (Some(rdata), owner, record_type) = (entry.rdata(), entry.owner(), entry.record_type())
        else {
            continue;
        };
        let text = match record_type {
            RecordType::URI => UriRecord::from_wire(rdata).unwrap().to_string(),
            RecordType::NAPTR => NaptrRecord::from_wire(rdata).unwrap().to_string(),
            _ => Generic::new(rdata).to_string(),
        };
        let again = Reader::new(&format!("{owner} {record_type} {text}")).next().unwrap().unwrap();
        assert_eq!((again.owner().as_wire(), again.rdata()), (owner.as_wire(), Some(rdata)));

        if zone.insert(&entry).is_ok() && entry.is_internet() {
            assert!(
                zone.answer(&Question::new(owner.clone(), record_type))
                    .rdata()
                    .contains(&rdata.into())
            );
        }
    }
});
