//! The lookup.
#![cfg(test)]

use std::time::Duration;

use uri_rr::types::Timestamp;
use uri_rr::types::dns::{Answer, DnsFailure, Security};
use uri_rr::{Owner, Step, UriQuery, UriQueryError, UriRecordError, UriSet};

const TTL: Duration = Duration::from_secs(60);

fn run(require_secure: bool, answers: &[Answer]) -> Result<UriSet, UriQueryError> {
    let owner = Owner::label(&"example.com".parse().unwrap(), "did").unwrap();
    let query = UriQuery::new(owner).with_require_secure(require_secure);
    let (mut step, mut answers) = (query.start(Timestamp::UNIX_EPOCH, || 0), answers.iter());
    loop {
        step = match step {
            Step::Lookup(lookup) => lookup.resume(answers.next().cloned(), Timestamp::UNIX_EPOCH),
            Step::Done(result) => return result,
        };
    }
}

fn records() -> Answer {
    let rdata = [&b"\0\x02\0\0x:b"[..], b"\0\x01\0\0", b"\0\x01\0\0x:a"];
    Answer::records(rdata.map(Vec::from), TTL).with_security(Security::Secure)
}

#[test]
fn a_bad_record_does_not_hide_its_neighbours() {
    let set = run(true, &[records()]).unwrap();
    assert!(set.records().iter().map(|record| record.target()).eq([b"x:a", b"x:b"]));
    assert!(set.skipped().eq([(&b"\0\x01\0\0"[..], &UriRecordError::EmptyTarget)]));
}

#[test]
fn an_unsigned_alias_weakens_the_result() {
    let alias = Answer::alias("a.example".parse().unwrap(), TTL).with_security(Security::Insecure);
    let answers = [alias, records()];
    assert_eq!(run(false, &answers).unwrap().security(), Security::Insecure);
    assert_eq!(run(true, &answers), Err(UriQueryError::Unsigned(Security::Insecure)));
}

#[test]
fn absence_and_failure_stay_apart() {
    assert_eq!(run(false, &[Answer::no_such_name()]).unwrap().records(), []);
    assert_eq!(run(false, &[Answer::failure(DnsFailure::Bogus)]), Err(DnsFailure::Bogus.into()));
}

#[test]
fn a_missing_name_differs_from_one_without_records() {
    let answers = [Answer::no_such_name(), Answer::no_data(), records()];
    assert_eq!(
        answers.map(|answer| run(false, &[answer]).unwrap().name_exists()),
        [false, true, true]
    );
}
