//! The DDDS engine and the profiles against arbitrary answers. It ends within its budget, reports every failure,
//! and calls nothing secure that is not.
#![no_main]

use std::time::Duration;

use arbitrary::{Result, Unstructured};
use naptr_ddds::profile::{Diameter, Kerberos, Peppol, Radius, Server, ServerQuery, Sip};
use naptr_ddds::types::Timestamp;
use naptr_ddds::types::dns::{Answer, Name, Question, RecordType, Security};
use naptr_ddds::{
    Candidate, DddsQuery, Enum, NaptrRecord, ServiceLocation, Step, Substitution, UriResolution,
};

const SERVICES: &[&str] = &[
    "",
    "E2U+sip",
    "thttp+I2L",
    "EM",
    "EM:p",
    "EM:p:q",
    "x-3gpp-a:p+nc-x.y",
    "SIP+D2U",
    "SIPS+D2T",
    "aaa",
    "aaa+ap4:diameter.tcp",
    "aaa+auth:radius.tls",
    "Meta:SMP",
];

/// Mostly sound records over a few names, so that paths get long and meet.
fn record(u: &mut Unstructured<'_>, record_type: RecordType) -> Result<Vec<u8>> {
    let name: Name =
        u.choose(&[".", "a.example", "b.example", "c.example", "ab.urn.arpa"])?.parse().unwrap();
    if u.ratio(1, 8)? {
        return u.arbitrary();
    } else if record_type == RecordType::URI && u.arbitrary()? {
        return Ok([&u.arbitrary::<[u8; 4]>()?[..], b"krb5srv:m:tcp:a.example"].concat());
    } else if record_type == RecordType::A {
        return Ok(u.arbitrary::<[u8; 4]>()?.into());
    } else if record_type != RecordType::NAPTR {
        return Ok([&u.arbitrary::<[u8; 6]>()?[..], name.as_wire()].concat());
    }
    let flags = *u.choose(&["", "", "u", "s", "a", "p", "d", "sa", "z"])?;
    let services = *u.choose(SERVICES)?;
    let regexp = if u.ratio(1, 8)? {
        u.arbitrary::<Substitution>()?.to_string()
    } else {
        u.choose(&["", "", "!.*!http://a.example!", r"!([a-z]+)$!\1.example!"])?.to_string()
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

#[derive(Clone, Copy)]
struct Limits {
    require_secure: bool,
    max_requests: usize,
}

fn application(u: &mut Unstructured<'_>) -> Result<DddsQuery> {
    let service =
        |tag: &str| ServiceLocation::new("a.example".parse().unwrap(), tag.parse().unwrap());
    Ok(match u.int_in_range(0..=2)? {
        0 => DddsQuery::new(
            UriResolution::new(u.arbitrary()?).or_else(|_| UriResolution::new("urn:ab:c")).unwrap(),
        ),
        1 => DddsQuery::new(Enum::new(u.arbitrary()?).or_else(|_| Enum::new("+1")).unwrap()),
        _ => {
            let location = service(u.choose(&["EM", "EM:p:q", "x-3gpp-a:p+nc-y"])?);
            DddsQuery::new(location.with_merged(u.arbitrary()?))
        }
    })
}

fn profile(u: &mut Unstructured<'_>) -> Result<ServerQuery> {
    let query: ServerQuery = match u.int_in_range(0..=4)? {
        0 => Sip::new("a.example").unwrap().into(),
        1 => Radius::new("a.example").unwrap().into(),
        2 => Diameter::new("a.example", 4).unwrap().into(),
        3 => Peppol::new("0088:1").unwrap().into(),
        _ => Kerberos::new("a.example").unwrap().into(),
    };
    Ok(query.with_addresses(u.arbitrary()?))
}

fn drive<T: Clone + PartialEq>(
    u: &mut Unstructured<'_>,
    mut step: Step<T>,
    limits: Limits,
    security_of: fn(&T) -> Security,
) -> Result<()> {
    let mut now = Timestamp::UNIX_EPOCH;
    let mut questions = 0;
    let mut found = Vec::new();
    let mut any_failed = false;
    let mut strongest = Security::Unchecked;
    let resolution = loop {
        now = now + Duration::from_millis(u.int_in_range(0..=200)? * 10);
        step = match step {
            Step::Lookup(lookup) => {
                questions += lookup.questions().len();
                assert!(questions <= limits.max_requests);
                let answers = lookup.questions().iter().map(|question| answer(u, question));
                let answers: Vec<_> = answers.collect::<Result<_>>()?;
                for answer in &answers {
                    any_failed |= answer.failed().is_some();
                    strongest = strongest.max(answer.security());
                }
                lookup.resume(answers, now)
            }
            Step::Found(next) => {
                let security = security_of(next.candidate());
                assert!(security <= strongest);
                assert!(!limits.require_secure || security == Security::Secure);
                found.push(next.candidate().clone());
                next.resume(now)
            }
            Step::Done(resolution) => break resolution,
        };
    };
    assert!(resolution.candidates() == found);
    assert!(!any_failed || resolution.error().is_some());
    assert!(resolution.trace().iter().all(|entry| !entry.to_string().contains(char::is_control)));
    Ok(())
}

fn run(u: &mut Unstructured<'_>) -> Result<()> {
    let limits = Limits { require_secure: u.arbitrary()?, max_requests: u.int_in_range(0..=64)? };
    let random: u64 = u.arbitrary()?;
    if u.arbitrary()? {
        let query = application(u)?.with_require_secure(limits.require_secure);
        let query = query.with_max_requests(limits.max_requests);
        drive(u, query.start(Timestamp::UNIX_EPOCH, move || random), limits, Candidate::security)
    } else {
        let query = profile(u)?.with_require_secure(limits.require_secure);
        let query = query.with_max_requests(limits.max_requests);
        drive(u, query.start(Timestamp::UNIX_EPOCH, move || random), limits, Server::security)
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    run(&mut Unstructured::new(data)).ok();
});
