//! Finds the set of records that decides (section 3).

use alloc::{collections::BTreeSet, format, vec::Vec};
use core::time::Duration;

use domainkit_types::Domain;
use domainkit_types::dns::{Budget, Lookup, Name, Question, RecordType};

use super::set::{self, Certificate, Ruling};
use super::{Caa, CaaOutcome};
use crate::ask::{Answered, Round, has_timed_out};
use crate::{Doubt, Query, Record, Step};

/// Four times what one DNS message can hold.
const MAX_SET_LEN: usize = 256 << 10;
/// Nobody has this label, so only a wildcard answers for it.
const UNUSED_LABEL: &str = "_no-such-record";
/// The outcome is known by then, and is not worth holding up for longer.
const ADVICE_PATIENCE: Duration = Duration::from_secs(2);

pub(super) fn start(query: Query, issuers: Vec<Domain>, budget: Budget) -> Step<Caa> {
    // The parents are those of the name itself, and never those of an alias's target.
    let levels = query.name.as_name_ref().ancestors().skip(query.is_wildcard().into());
    let levels = levels.filter(|level| !level.is_root());
    let round = Round::new(levels.map(|level| Question::new(level.to_name(), RecordType::CAA)))
        .enough_when(|levels| !up_to_deciding(levels).iter().any(has_timed_out));
    round.ask(budget, move |levels, budget| {
        let levels = up_to_deciding(&levels);
        let caa = conclude(&query, issuers, levels);
        match levels.last() {
            Some(deciding) if !caa.publish.is_empty() && *owner(deciding) != query.zone => {
                withhold_from_wildcard(caa, deciding, budget)
            }
            _ => Step::Done(caa),
        }
    })
}

/// If the records are a wildcard's, the name does not exist by itself. A record that is added there
/// would then hide the wildcard's addresses too (RFC 4592 2.2), and take the site offline.
fn withhold_from_wildcard(mut caa: Caa, deciding: &Answered, budget: Budget) -> Step<Caa> {
    let sibling = owner(deciding).parent().and_then(|parent| parent.child(UNUSED_LABEL).ok());
    let question = sibling.map(|sibling| Question::new(sibling, RecordType::CAA));
    let records: BTreeSet<_> = deciding.1.rdata().iter().cloned().collect();
    Lookup::start(question, budget, ADVICE_PATIENCE, move |answers, _| {
        let is_another_set = |(_, answer): &Answered| {
            answer.failed().is_none()
                && (!answer.aliases().is_empty()
                    || BTreeSet::from_iter(answer.rdata().to_vec()) != records)
        };
        if !answers.iter().any(is_another_set) {
            caa.publish.clear();
        }
        Step::Done(caa)
    })
}

/// Up to the first that has records or has failed. Those above it do not matter.
fn up_to_deciding(levels: &[Answered]) -> &[Answered] {
    let decides = |(_, answer): &Answered| answer.failed().is_some() || !answer.rdata().is_empty();
    levels.iter().position(decides).map_or(levels, |index| &levels[..=index])
}

fn conclude(query: &Query, mut issuers: Vec<Domain>, levels: &[Answered]) -> Caa {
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
    match ruling(query, levels) {
        Err(doubt) => Caa { outcome: Err(doubt), at: None, ..caa },
        Ok(Ruling::Anybody) => Caa { outcome: Ok(CaaOutcome::Allowed), issuers, ..caa },
        Ok(Ruling::Nobody) => Caa { has_unknown_critical_tag: true, ..caa },
        Ok(Ruling::Only { grants, .. }) if issuers.is_empty() => {
            Caa { outcome: Err(Doubt::NoIssuer), grants, ..caa }
        }
        Ok(Ruling::Only { tag, grants }) => {
            // A set anywhere else would displace this one, and lock out the issuers that it names.
            let beside = deciding.map(owner).filter(|owner| query.is_in_zone(owner));
            let record = issuers.first().zip(beside).map(|(issuer, name)| {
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

fn ruling(query: &Query, levels: &[Answered]) -> Result<Ruling, Doubt> {
    for level in levels {
        query.accept(level)?;
    }
    let Some((question, answer)) = levels.last() else { return Ok(Ruling::Anybody) };
    if answer.rdata().iter().map(Vec::len).sum::<usize>() > MAX_SET_LEN {
        return Err(Doubt::TooLarge { question: question.clone() });
    }
    let certificate = if query.is_wildcard() { Certificate::Wildcard } else { Certificate::Plain };
    set::judge(answer.rdata(), certificate)
        .ok_or_else(|| Doubt::Malformed { question: question.clone() })
}

/// The name that has the records, at the end of any aliases.
fn owner((question, answer): &Answered) -> &Name {
    answer.aliases().last().unwrap_or(question.name())
}
