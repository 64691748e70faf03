use std::time::Duration;

use naptr_ddds::types::dns::{Answer, DnsFailure, Question, Security};
use naptr_ddds::types::{Timestamp, zone::Zone};
use naptr_ddds::{Application, DddsQuery, Resolution, Skip, Step, Trace};

/// Resolves against zone text. Names under `servfail.` fail after 5 s, those under `unsigned.` are
/// insecure and the rest are secure. Each candidate is held for `pause`.
pub(crate) fn run(query: &DddsQuery, zone: &str, pause: Duration) -> Resolution {
    let zone: Zone = zone.parse().unwrap();
    let mut now = Timestamp::UNIX_EPOCH;
    let mut step = query.start(now, || 0);
    loop {
        step = match step {
            Step::Lookup(lookup) => {
                let answer = answer(&zone, &lookup.questions()[0]);
                now =
                    now + Duration::from_millis(if answer.failed().is_some() { 5000 } else { 10 });
                lookup.resume([answer], now)
            }
            Step::Found(found) => {
                now = now + pause;
                found.resume(now)
            }
            Step::Done(resolution) => return resolution,
        };
    }
}

fn answer(zone: &Zone, question: &Question) -> Answer {
    match question.name().labels().last() {
        Some(b"servfail") => Answer::failure(DnsFailure::ResponseCode(2)),
        Some(b"unsigned") => zone.answer(question).with_security(Security::Insecure),
        _ => zone.answer(question).with_security(Security::Secure),
    }
}

pub(crate) fn resolve(application: impl Application, zone: &str) -> Resolution {
    run(&DddsQuery::new(application), zone, Duration::ZERO)
}

pub(crate) fn endpoints(resolution: &Resolution) -> Vec<String> {
    resolution.candidates().iter().map(|candidate| candidate.endpoint().to_string()).collect()
}

pub(crate) fn skips(resolution: &Resolution) -> Vec<Skip> {
    let reason = |trace: &Trace| match trace {
        Trace::Skipped { reason, .. } => Some(reason.clone()),
        _ => None,
    };
    resolution.trace().iter().filter_map(reason).collect()
}
