//! The routing engine against arbitrary DNS. It ends within its budget, finds a name ours only by what
//! was served, finds it absent only if both families were, and shows no markup.
#![no_main]

use std::time::Duration;

use arbitrary::{Result, Unstructured};
use domain_routing::types::Timestamp;
use domain_routing::types::dns::{Answer, Name, Question, RecordType, Security};
use domain_routing::types::zone::Zone;
use domain_routing::{Destination, Query, RoutingOutcome, Step, Target};

const MAX_QUESTIONS: usize = 40;
const NAMES: [&str; 6] =
    ["shop.example", "www.shop.example", "edge.host", "old.host", "edge.host.shop.example", "."];

fn name(u: &mut Unstructured<'_>) -> Result<Name> {
    if u.ratio(1, 8)? { u.arbitrary() } else { Ok(u.choose(&NAMES)?.parse().unwrap()) }
}

fn answer(u: &mut Unstructured<'_>, question: &Question) -> Result<Answer> {
    let rdata = |u: &mut Unstructured<'_>| {
        Ok(match question.record_type() {
            _ if u.ratio(1, 16)? => u.arbitrary()?,
            RecordType::A => vec![192, 0, u.int_in_range(1..=3)?, u.int_in_range(1..=2)?],
            RecordType::AAAA => vec![u.int_in_range(1..=2)?; 16],
            RecordType::MX => [&[0, 1], name(u)?.as_wire()].concat(),
            _ => name(u)?.as_wire().into(),
        })
    };
    if u.ratio(1, 4)? {
        return u.arbitrary();
    }
    let records: Vec<_> = (0..u.int_in_range(0..=2)?).map(|_| rdata(u)).collect::<Result<_>>()?;
    let aliases: Vec<_> = (0..u.int_in_range(0..=2)?).map(|_| name(u)).collect::<Result<_>>()?;
    Ok(Answer::records(records, Duration::ZERO).with_aliases(aliases).with_security(u.arbitrary()?))
}

fn run(mut u: Unstructured<'_>) -> Result<()> {
    let ours: Name = "edge.host".parse().unwrap();
    let is_mail = u.arbitrary()?;
    let target = if is_mail {
        Target::mail([ours.clone()])
    } else {
        Target::web([ours.clone()], ["192.0.1.0/24".parse().unwrap()])
            .and_then(|site| site.with_proxy_ranges(["192.0.2.0/24".parse().unwrap()]))
    };
    let require_secure = u.arbitrary()?;
    let asked: Name = u.choose(&NAMES[..2])?.parse().unwrap();
    let query = Query::new(asked.to_string().parse().unwrap(), NAMES[0].parse().unwrap())
        .with_require_secure(require_secure)
        .with_max_requests(MAX_QUESTIONS);

    let (mut now, mut served) = (Timestamp::UNIX_EPOCH, Vec::new());
    let mut step = query.start_routing(&target.unwrap(), now);
    let routing = loop {
        step = match step {
            Step::Lookup(lookup) => {
                let answers = lookup.questions().iter().map(|question| answer(&mut u, question));
                let answers: Vec<_> = answers.collect::<Result<_>>()?;
                served.extend(lookup.questions().iter().cloned().zip(answers.clone()));
                assert!(served.len() <= MAX_QUESTIONS);
                now = now + Duration::from_secs(u.int_in_range(0..=3)?);
                lookup.resume(answers, now)
            }
            Step::Done(routing) => break routing,
        };
    };

    let sound = || served.iter().filter(|(_, answer)| answer.failed().is_none());
    for destination in routing.ours() {
        let shows_it = |(question, answer): &(Question, Answer)| match destination {
            Destination::Name(host) => {
                let ends_in_it =
                    |rdata: &Vec<u8>| rdata.to_ascii_lowercase().ends_with(ours.as_wire());
                *host == ours
                    && (answer.aliases().contains(host) || answer.rdata().iter().any(ends_in_it))
            }
            Destination::Address(address) => answer
                .rdata()
                .iter()
                .any(|rdata| question.record_type().address_in(rdata) == Some(*address)),
            _ => false,
        };
        assert!(sound().any(shows_it));
    }
    if routing.points_at_us() {
        assert!(
            !routing.ours().is_empty()
                && routing.foreign().is_empty()
                && routing.hints().is_empty()
        );
        assert!(!require_secure || routing.security() == Security::Secure);
    }
    if routing.outcome() == RoutingOutcome::Absent && !is_mail {
        for family in [RecordType::A, RecordType::AAAA] {
            let question = Question::new(asked.clone(), family);
            assert!(sound().any(|(asked, answer)| *asked == question && answer.rdata().is_empty()));
        }
    }
    let json = serde_json::to_string(&routing).unwrap();
    assert!(json.is_ascii() && !json.contains(['<', '>']) && !json.contains(r"\u00"));
    assert!(routing.publish().iter().all(|record| record.to_string().parse::<Zone>().is_ok()));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    run(Unstructured::new(data)).ok();
});
