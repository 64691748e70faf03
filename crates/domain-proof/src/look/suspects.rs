//! After a miss: the names and the page that could show the customer's mistake.

use std::{fmt, iter};

use domainkit_types::Domain;
use domainkit_types::dns::{Answer, Name, Outcome, Question, RecordType};

use super::clue::answer_to;
use super::twin::Twin;
use crate::look::Clue;
use crate::method::{DnsLocation, Location, Place, dns_name};
use crate::report::{Advice, Problem};
use crate::value::Aim;

/// Nobody has this label, so only a wildcard answers for it.
const UNUSED_LABEL: &str = "_no-such-record";

#[derive(Default)]
pub(crate) struct Suspects {
    names: Vec<(Question, Suspicion)>,
    /// An alias that was found may be a wildcard's, and no attempt at all.
    wildcard_alias: Option<(Question, Place)>,
    pub(super) twin: Option<Twin>,
}

enum Suspicion {
    /// If the token is at this other name, that is the advice.
    Misplaced(Place, Advice),
    /// The record may have been entered with this type. `wildcard` asks what the name would have
    /// without any record of its own.
    OtherType { place: Place, wildcard: Option<Question> },
    /// If this name does not exist, that is the advice.
    NoSuchDomain(Advice),
}

impl Suspects {
    /// For a name that does not exist: perhaps its registrable domain does not either.
    pub(super) fn add_missing_domain(&mut self, registrable: Option<&str>) {
        if let Some(domain) = registrable
            && let Ok(name) = domain.parse()
        {
            let advice = Advice::NoSuchDomain { domain: domain.into() };
            self.names.push((Question::new(name, RecordType::A), Suspicion::NoSuchDomain(advice)));
        }
    }

    /// `answer` is the one that missed.
    pub(super) fn in_dns(place: &Place, answer: &Answer) -> Self {
        let mut suspects = Self::default();
        let Location::Dns(location) = place.location() else { return suspects };
        let DnsLocation { method, name, domain } = location;
        // To move a record to a host that is an alias, the customer would delete that alias.
        let is_alias = method.record_type() != RecordType::CNAME && !answer.aliases().is_empty();
        if is_alias && *name == domain.to_name() {
            return suspects;
        }
        for (wrong_name, advice) in wrong_names(place, location) {
            let question = Question::new(wrong_name, method.record_type());
            suspects.names.push((question, Suspicion::Misplaced(place.clone(), advice)));
        }
        if method.record_type() == RecordType::CNAME {
            let question = wildcard_beside(place, name, RecordType::CNAME);
            suspects.wildcard_alias = question.map(|question| (question, place.clone()));
        }
        match answer.outcome() {
            _ if !answer.aliases().is_empty() => {}
            Outcome::NoSuchName => suspects.add_missing_domain(place.registrable()),
            Outcome::NoData => {
                for &kind in method.mistaken_types() {
                    // The token gives a record away by itself, and an address does not.
                    let wildcard =
                        wildcard_beside(place, name, kind).filter(|_| kind == RecordType::A);
                    let suspicion = Suspicion::OtherType { place: place.clone(), wildcard };
                    suspects.names.push((Question::new(name.clone(), kind), suspicion));
                }
            }
            _ => {}
        }
        suspects
    }

    pub(super) fn questions(&self) -> impl Iterator<Item = &Question> {
        let of_names = self.names.iter().flat_map(|(question, suspicion)| {
            let wildcard = match suspicion {
                Suspicion::OtherType { wildcard, .. } => wildcard.as_ref(),
                _ => None,
            };
            iter::once(question).chain(wildcard)
        });
        of_names.chain(self.wildcard_alias.iter().map(|(question, _)| question))
    }

    /// Adds the advice of the first suspect that the clues bear out.
    pub(super) fn explain(self, mut problem: Problem, clues: &[Clue]) -> Problem {
        if let Some((question, place)) = &self.wildcard_alias {
            let answer = answer_to(question, clues);
            problem.retain_advice(|advice| !may_be_wildcards(advice, place, answer));
        }
        let mut names = self.names.into_iter();
        let found = names.find_map(|(question, suspicion)| suspicion.advice(&question, clues));
        let mut found = found.unwrap_or_default();
        if let Some(Twin { page, wanted }) = self.twin
            && clues.iter().any(|clue| matches!(clue, Clue::TokenAt(seen) if *seen == page))
        {
            found.push(Advice::PageOnOtherHost { found: page, wanted });
        }
        problem.with_advice(found)
    }
}

impl Suspicion {
    fn advice(self, question: &Question, clues: &[Clue]) -> Option<Vec<Advice>> {
        let answer = answer_to(question, clues)?;
        match self {
            Self::Misplaced(place, advice) => misplaced(&place, advice, answer),
            Self::OtherType { place, wildcard } => {
                if let Some(wildcard) = wildcard
                    && !are_apart(answer, answer_to(&wildcard, clues)?)
                {
                    return None;
                }
                Some(vec![place.dns_method()?.find_mistake(
                    &place,
                    question.record_type(),
                    answer,
                )?])
            }
            Self::NoSuchDomain(advice) => {
                let is_missing =
                    *answer.outcome() == Outcome::NoSuchName && answer.aliases().is_empty();
                is_missing.then(|| vec![advice])
            }
        }
    }
}

/// Leaves out the questions, since a form can put the token in a name.
impl fmt::Debug for Suspects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Suspects").finish_non_exhaustive()
    }
}

/// The advice on a wrong name if the token is there, and on its value if that is wrong too.
fn misplaced(place: &Place, on_name: Advice, answer: &Answer) -> Option<Vec<Advice>> {
    let problem = match place.dns_method()?.judge(place, answer) {
        Ok(found) => return found.is_meant_for(place).then(|| vec![on_name]),
        Err(problem) => problem,
    };
    let on_value = problem.advice().iter().find(|given| given.shows_token())?.advice.clone();
    Some(match (on_name, on_value) {
        // A report gives only the first hint of each code.
        (Advice::DoubledName { found, zone }, Advice::DoubledTarget { found: target, .. }) => {
            vec![Advice::DoubledNameAndTarget { found, target, zone }]
        }
        (on_name, on_value) => vec![on_name, on_value],
    })
}

/// A wildcard at the registrable domain's own level would be the registry's.
fn wildcard_beside(place: &Place, name: &Name, kind: RecordType) -> Option<Question> {
    let is_registrable = place.registrable().is_some_and(|domain| format!("{name:#}") == domain);
    let sibling = name.parent().filter(|_| !is_registrable)?.child(UNUSED_LABEL).ok()?;
    Some(Question::new(sibling, kind))
}

/// Whether the advice is about an alias that the wildcard has too, or may have for all we know.
fn may_be_wildcards(advice: &Advice, place: &Place, wildcard: Option<&Answer>) -> bool {
    let Advice::OtherTarget { found } = advice else { return false };
    let Some((method, answer)) = place.dns_method().zip(wildcard) else { return true };
    method.judge(place, answer).is_err_and(|problem| {
        let mut given = problem.advice().iter().map(|given| &given.advice);
        given.any(|advice| matches!(advice, Advice::OtherTarget { found: same } if same == found))
    })
}

/// A wildcard that is an alias cannot have given the name an answer without one.
fn are_apart(answer: &Answer, wildcard: &Answer) -> bool {
    !wildcard.aliases().is_empty()
        || answer.rdata().first().is_none_or(|address| !wildcard.rdata().contains(address))
}

/// Each with the advice to give if the token is there.
fn wrong_names(place: &Place, location: &DnsLocation) -> Vec<(Name, Advice)> {
    let Some(expected) = place.expectations().first() else { return Vec::new() };
    let DnsLocation { name, domain, .. } = location;
    let wanted = place.shown_location();
    let parents = parents(domain, place.registrable());
    let mut names = Vec::new();

    for zone in iter::once(domain).chain(&parents) {
        let advice = Advice::DoubledName { found: format!("{wanted}.{zone}"), zone: zone.clone() };
        names.extend(name.join(&zone.to_name()).ok().map(|name| (name, advice)));
    }
    // Without a token, a value at any other name may well be meant to be there.
    if place.aim() == Aim::Values {
        return names;
    }
    if expected.name() == dns_name::APEX {
        let advice = Advice::AtSignInName { found: format!("@.{domain}"), wanted: wanted.into() };
        names.extend(name.child(dns_name::APEX).ok().map(|name| (name, advice)));
    } else {
        let advice = Advice::RecordAtApex { found: domain.clone(), wanted: wanted.into() };
        names.push((domain.to_name(), advice));
    }
    for host in parents.iter().chain(&domain.child("www").ok()) {
        let found = dns_name::text_under(expected.shown_name(), host);
        let advice = Advice::RecordOnOtherHost { found, wanted: wanted.into() };
        names.extend(dns_name::under(expected.name(), host).map(|name| (name, advice)));
    }
    names
}

/// The nearest parent and the registrable domain. All of a deep name's would be too many questions.
fn parents(domain: &Domain, registrable: Option<&str>) -> Vec<Domain> {
    let shortest = registrable.map_or(usize::MAX, str::len);
    let all = iter::successors(domain.parent(), Domain::parent);
    let mut parents = all.take_while(|parent| parent.as_str().len() >= shortest);
    parents.next().into_iter().chain(parents.last()).collect()
}
