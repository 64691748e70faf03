//! The DDDS engine against arbitrary answers. It ends within its budget, reports every failure,
//! and calls nothing secure that is not.
#![no_main]

use std::time::Duration;

use arbitrary::{Result, Unstructured};
use naptr_ddds::types::Timestamp;
use naptr_ddds::types::dns::{Answer, Name, Question, RecordType, Security};
use naptr_ddds::{
    DddsQuery, Enum, NaptrRecord, ServiceLocation, Step, Substitution, UriResolution,
};

/// Mostly sound records over a few names, so that paths get long and meet.
fn record(u: &mut Unstructured<'_>, record_type: RecordType) -> Result<Vec<u8>> {
    let name: Name =
        u.choose(&[".", "a.example", "b.example", "c.example", "ab.urn.arpa"])?.parse().unwrap();
    if u.ratio(1, 8)? {
        return u.arbitrary();
    } else if record_type != RecordType::NAPTR {
        return Ok([&u.arbitrary::<[u8; 6]>()?[..], name.as_wire()].concat());
    }
    let flags = *u.choose(&["", "", "u", "s", "a", "p", "d", "sa", "z"])?;
    let services = *u.choose(&["", "E2U+sip", "thttp+I2L", "EM", "EM:p", "EM:p:q"])?;
    let regexp = match u.ratio(1, 8)? {
        true => u.arbitrary::<Substitution>()?.to_string(),
        false => u.choose(&["", "", "!.*!x:y!", r"!([a-z]+)$!\1.example!"])?.to_string(),
    };
    let record =
        NaptrRecord::new(u.int_in_range(0..=2)?, 0, flags, services, regexp, name.as_name_ref());
    Ok(record.unwrap().as_wire().into())
}

fn answer(u: &mut Unstructured<'_>, question: &Question) -> Result<Answer> {
    if u.ratio(1, 8)? {
        return u.arbitrary();
    }
    let rdata: Vec<_> = (0..u.int_in_range(0..=5)?)
        .map(|_| record(u, question.record_type()))
        .collect::<Result<_>>()?;
    Ok(Answer::records(rdata, Duration::from_secs(u.int_in_range(0..=9)?))
        .with_security(u.arbitrary()?))
}

fn run(u: &mut Unstructured<'_>) -> Result<()> {
    let service =
        |tag: &str| ServiceLocation::new("a.example".parse().unwrap(), tag.parse().unwrap());
    let query = match u.int_in_range(0..=3)? {
        0 => DddsQuery::new(
            UriResolution::new(u.arbitrary()?).or_else(|_| UriResolution::new("urn:ab:c")).unwrap(),
        ),
        1 => DddsQuery::new(Enum::new(u.arbitrary()?).or_else(|_| Enum::new("+1")).unwrap()),
        2 => DddsQuery::new(service("EM")),
        _ => DddsQuery::new(service("EM:p:q")),
    };
    let (require_secure, max_requests, random) =
        (u.arbitrary()?, u.int_in_range(0..=64)?, u.arbitrary()?);
    let query = query.with_require_secure(require_secure).with_max_requests(max_requests);

    let (mut now, mut questions, mut found) = (Timestamp::UNIX_EPOCH, 0, Vec::new());
    let (mut any_failed, mut strongest) = (false, Security::Unchecked);
    let mut step = query.start(now, move || random);
    let resolution = loop {
        now = now + Duration::from_millis(u.int_in_range(0..=200)? * 10);
        step = match step {
            Step::Lookup(lookup) => {
                questions += lookup.questions().len();
                assert!(questions <= max_requests);
                let answer = answer(u, &lookup.questions()[0])?;
                (any_failed, strongest) =
                    (any_failed || answer.failed().is_some(), strongest.max(answer.security()));
                lookup.resume([answer], now)
            }
            Step::Found(next) => {
                let security = next.candidate().security();
                assert!(security <= strongest && (!require_secure || security == Security::Secure));
                found.push(next.candidate().clone());
                next.resume(now)
            }
            Step::Done(resolution) => break resolution,
        };
    };
    assert_eq!(resolution.candidates(), found);
    assert!(!any_failed || resolution.error().is_some());
    assert!(resolution.trace().iter().all(|it| !it.to_string().contains(char::is_control)));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    run(&mut Unstructured::new(data)).ok();
});
