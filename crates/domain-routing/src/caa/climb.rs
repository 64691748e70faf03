//! Finds the set of records that decides (section 3).

use alloc::{format, vec::Vec};

use domainkit_types::Domain;
use domainkit_types::dns::{Budget, Name, Question, RecordType};

use super::set::{self, Certificate, Ruling};
use super::{Caa, CaaOutcome};
use crate::ask::{Answered, Round, has_timed_out};
use crate::{Doubt, Query, Record, Step};

/// Four times what one DNS message can hold.
const MAX_SET_LEN: usize = 256 << 10;

pub(super) fn start(query: Query, issuers: Vec<Domain>, budget: Budget) -> Step<Caa> {
    let is_wildcard = query.name.labels().next() == Some(b"*");
    let certificate = if is_wildcard { Certificate::Wildcard } else { Certificate::Plain };
    // The parents are those of the name itself, and never those of an alias's target.
    let levels = query.name.as_name_ref().ancestors().skip(is_wildcard.into());
    let levels = levels.filter(|level| !level.is_root());
    let round = Round {
        questions: levels.map(|level| Question::new(level.to_name(), RecordType::CAA)).collect(),
        goals: Vec::new(),
        is_enough: |levels| !up_to_deciding(levels).iter().any(has_timed_out),
    };
    round.ask(budget, move |levels, _| {
        Step::Done(conclude(&query, issuers, certificate, up_to_deciding(&levels)))
    })
}

/// Up to the first that has records or has failed. Those above it do not matter.
fn up_to_deciding(levels: &[Answered]) -> &[Answered] {
    let decides = |(_, answer): &Answered| answer.failed().is_some() || !answer.rdata().is_empty();
    levels.iter().position(decides).map_or(levels, |index| &levels[..=index])
}

fn conclude(
    query: &Query,
    mut issuers: Vec<Domain>,
    certificate: Certificate,
    levels: &[Answered],
) -> Caa {
    let deciding = levels.last().filter(|(_, answer)| !answer.rdata().is_empty());
    let mut caa = Caa {
        name: query.name.clone(),
        outcome: Ok(CaaOutcome::Forbidden),
        at: deciding.map(|(question, _)| question.name().clone()),
        issuers: Vec::new(),
        grants: Vec::new(),
        has_unknown_critical_tag: false,
        publish: Vec::new(),
        security: levels.iter().map(|(_, answer)| answer.security()).min().unwrap_or_default(),
    };
    match ruling(query, certificate, levels) {
        Err(doubt) => Caa { outcome: Err(doubt), at: None, ..caa },
        Ok(Ruling::Anybody) => Caa { outcome: Ok(CaaOutcome::Allowed), issuers, ..caa },
        Ok(Ruling::Nobody) => Caa { has_unknown_critical_tag: true, ..caa },
        Ok(Ruling::Only { tag, grants }) => {
            let record =
                issuers.first().zip(place_to_publish(query, levels)).map(|(issuer, name)| {
                    Record::new(name, &query.zone, RecordType::CAA, format!("0 {tag} \"{issuer}\""))
                });
            issuers.retain(|issuer| grants.iter().any(|grant| grant.issuer() == issuer.as_str()));
            if issuers.is_empty() {
                caa.publish.extend(record);
            } else {
                caa.outcome = Ok(CaaOutcome::Allowed);
            }
            Caa { issuers, grants, ..caa }
        }
    }
}

fn ruling(query: &Query, certificate: Certificate, levels: &[Answered]) -> Result<Ruling, Doubt> {
    for level in levels {
        query.accept(level)?;
    }
    let Some((question, answer)) = levels.last() else { return Ok(Ruling::Anybody) };
    if answer.rdata().iter().map(Vec::len).sum::<usize>() > MAX_SET_LEN {
        return Err(Doubt::TooLarge(question.clone()));
    }
    set::judge(answer.rdata(), certificate).ok_or_else(|| Doubt::Malformed(question.clone()))
}

/// Beside the records that decided, if those are the customer's. Otherwise a nearer set must take
/// their place, and the nearest affects the fewest other names.
fn place_to_publish<'a>(query: &Query, levels: &'a [Answered]) -> Option<&'a Name> {
    let (deciding, nearer) = levels.split_last()?;
    let owner =
        |(question, answer): &'a Answered| answer.aliases().last().unwrap_or(question.name());
    let mut owners = [deciding].into_iter().chain(nearer).map(owner);
    owners.find(|owner| owner.as_name_ref().is_within(query.zone.as_name_ref()))
}
