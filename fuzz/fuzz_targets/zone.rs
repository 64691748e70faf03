//! Whatever is read can be printed and read again, and a zone serves what it was given.
#![no_main]

use domainkit_types::dns::{Name, Question, RecordType};
use domainkit_types::zone::{Entry, Generic, Reader, Zone};
use naptr_ddds::{NaptrRecord, lint_zone};
use uri_rr::UriRecord;

const MAX_ENTRIES: usize = 2000;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let reader = Reader::new(file).with_origin("example".parse().unwrap());
    // One short $GENERATE line could otherwise take the time of thousands of runs.
    if reader.clone().nth(MAX_ENTRIES).is_some() {
        return;
    }
    let lint = lint_zone(reader.clone());
    assert!(lint.findings().iter().all(|finding| !finding.message().contains(char::is_control)));

    let mut zone = Zone::new();
    let mut held = Vec::new();
    for entry in reader {
        match entry.and_then(|entry| zone.insert(&entry).map(|()| entry)) {
            Ok(entry) => held.push(entry),
            Err(error) => {
                assert!(lint.findings().iter().any(|finding| finding.line() == Some(error.line())));
            }
        }
    }
    for entry in &held {
        reads_back(entry);
        is_served(&zone, entry);
        for name in [entry.owner().child("x").ok(), entry.owner().parent()].into_iter().flatten() {
            follow(&zone, name, entry.record_type());
        }
    }
});

fn reads_back(entry: &Entry) {
    let Some(rdata) = entry.rdata() else { return };
    let owner = entry.owner();
    let record_type = entry.record_type();
    let text = match record_type {
        RecordType::URI => UriRecord::from_wire(rdata).unwrap().to_string(),
        RecordType::NAPTR => NaptrRecord::from_wire(rdata).unwrap().to_string(),
        _ => Generic::new(rdata).to_string(),
    };
    let again = Reader::new(&format!("{owner} {record_type} {text}")).next().unwrap().unwrap();
    assert_eq!((again.owner().as_wire(), again.rdata()), (owner.as_wire(), Some(rdata)));
}

fn is_served(zone: &Zone, entry: &Entry) {
    let answer = zone.answer(&Question::new(entry.owner().clone(), entry.record_type()));
    let Some(rdata) = entry.rdata().filter(|_| entry.is_internet()) else { return };
    let is_alias = matches!(entry.record_type(), RecordType::CNAME | RecordType::DNAME);
    let delegates =
        matches!(entry.record_type(), RecordType::NS | RecordType::A | RecordType::AAAA)
            && answer.failed().is_some();
    let is_same =
        |served: &Vec<u8>| served == rdata || (is_alias && served.eq_ignore_ascii_case(rdata));
    assert!(answer.rdata().iter().any(is_same) || delegates || zone.occlusion(entry).is_some());
}

fn follow(zone: &Zone, mut name: Name, record_type: RecordType) {
    for _ in 0..4 {
        let answer = zone.answer(&Question::new(name, record_type));
        let Some(alias) = answer.aliases().last() else { return };
        name = alias.clone();
    }
}
