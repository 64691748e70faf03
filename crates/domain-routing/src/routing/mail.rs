//! Routing by MX records.

use alloc::{format, vec::Vec};

use domainkit_types::dns::{Budget, Name, NameRef, Question, RecordType};

use super::survey::Survey;
use super::{Destination, Routing, RoutingOutcome};
use crate::ask::{Answered, Round};
use crate::shown::Shown;
use crate::{Doubt, Step};

const PREFERENCE_STEP: usize = 10;

pub(super) fn start(mut survey: Survey, our_hosts: Vec<Name>, budget: Budget) -> Step<Routing> {
    let question = Question::new(survey.query.name.clone(), RecordType::MX);
    Round::new([question]).ask(budget, move |answers, _| {
        let outcome = sort_hosts(&mut survey, &answers[0], &our_hosts);
        let wanted = our_hosts.iter().zip(1..).map(|(host, rank)| {
            (RecordType::MX, format!("{} {}", rank * PREFERENCE_STEP, Shown(host)))
        });
        Step::Done(survey.finish(outcome, &our_hosts, wanted.collect()))
    })
}

fn sort_hosts(
    survey: &mut Survey,
    answered: &Answered,
    our_hosts: &[Name],
) -> Result<RoutingOutcome, Doubt> {
    let (_, answer) = answered;
    survey.rely_on(answer);
    let hosts = survey.query.accept_read(answered, host_in)?;
    survey.chain = answer.aliases().into();
    survey.note_ttl(answer);
    // The root stands for "this domain takes no mail" (RFC 7505).
    for host in hosts.into_iter().filter(|host| !host.as_name_ref().is_root()) {
        let side = if our_hosts.contains(&host) { &mut survey.ours } else { &mut survey.foreign };
        side.insert(Destination::Name(host));
    }
    Ok(survey.outcome(RoutingOutcome::ByMx))
}

fn host_in(rdata: &[u8]) -> Option<Name> {
    let (_preference, host) = rdata.split_first_chunk::<2>()?;
    let (host, rest) = NameRef::from_wire(host).ok()?;
    rest.is_empty().then(|| host.to_name())
}
