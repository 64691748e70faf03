//! After a miss: the other places in DNS where people put a record by mistake.

use std::iter;

use domainkit_types::Domain;
use domainkit_types::dns::{Answer, Name, Outcome, Question, RecordType};

use crate::look::no_such_domain;
use crate::method::{DnsLocation, Location, Place, dns_name};
use crate::report::Advice;

/// Of a deep name's parents, only the nearest and the registrable domain are looked at.
const MAX_PARENTS: usize = 3;
/// Nobody has this label, so only a wildcard answers for it.
const UNUSED_LABEL: &str = "_no-such-record";

pub(super) struct Suspects(Vec<(Question, Suspicion)>);

enum Suspicion {
    /// If the proof is at this other name, that is the advice.
    Misplaced(Advice),
    OtherType,
    /// If this has addresses too, those at the right name say nothing.
    Wildcard,
    NoSuchDomain,
}

impl Suspects {
    /// `answer` is the one that missed.
    pub(super) fn new(place: &Place, answer: &Answer) -> Self {
        let Location::Dns(location) = place.location() else { return Self(Vec::new()) };
        let ask = |name| Question::new(name, location.method.record_type());
        let misplaced = wrong_names(place, location).into_iter();
        let mut suspects: Vec<_> =
            misplaced.map(|(name, advice)| (ask(name), Suspicion::Misplaced(advice))).collect();

        let is_direct = answer.aliases().is_empty();
        match answer.outcome() {
            Outcome::NoSuchName if is_direct => {
                let registrable = place.registrable().and_then(|name| name.parse().ok());
                suspects.extend(registrable.map(|name| (ask(name), Suspicion::NoSuchDomain)));
            }
            Outcome::NoData if is_direct => {
                for &kind in location.method.mistaken_types() {
                    suspects
                        .push((Question::new(location.name.clone(), kind), Suspicion::OtherType));
                }
                let has_addresses = location.method.mistaken_types().contains(&RecordType::A);
                let sibling =
                    location.name.parent().and_then(|parent| parent.child(UNUSED_LABEL).ok());
                let sibling =
                    sibling.filter(|_| has_addresses && location.name != location.domain.to_name());
                suspects.extend(
                    sibling.map(|name| (Question::new(name, RecordType::A), Suspicion::Wildcard)),
                );
            }
            _ => {}
        }
        Self(suspects)
    }

    pub(super) fn questions(&self) -> Vec<Question> {
        let mut questions: Vec<_> = self.0.iter().map(|(question, _)| question.clone()).collect();
        questions.sort_unstable();
        questions.dedup();
        questions
    }

    pub(super) fn advice(self, place: &Place, answers: &[(Question, Answer)]) -> Option<Advice> {
        let Location::Dns(location) = place.location() else { return None };
        let answer_to = |question: &Question| {
            let (_, answer) = answers.iter().find(|(asked, _)| asked == question)?;
            answer.failed().is_none().then_some(answer)
        };
        let may_be_wildcard = self.0.iter().any(|(question, suspicion)| {
            matches!(suspicion, Suspicion::Wildcard)
                && answer_to(question).is_none_or(|answer| !answer.rdata().is_empty())
        });
        self.0.into_iter().find_map(|(question, suspicion)| {
            let answer = answer_to(&question)?;
            match suspicion {
                Suspicion::Misplaced(advice) => {
                    location.method.judge(place, answer).is_ok().then_some(advice)
                }
                Suspicion::OtherType
                    if question.record_type() == RecordType::A && may_be_wildcard =>
                {
                    None
                }
                Suspicion::OtherType => {
                    location.method.find_mistake(place, question.record_type(), answer)
                }
                Suspicion::Wildcard => None,
                Suspicion::NoSuchDomain => no_such_domain(place.registrable()?, answer),
            }
        })
    }
}

/// Each with the advice to give if the proof is there.
fn wrong_names(place: &Place, location: &DnsLocation) -> Vec<(Name, Advice)> {
    let Some(expected) = place.expectations().first() else { return Vec::new() };
    let wanted = place.shown_location();
    let parents = parents(&location.domain, place.registrable());
    let mut names = Vec::new();

    for zone in iter::once(&location.domain).chain(&parents) {
        let advice = Advice::doubled_name(&format!("{wanted}.{zone}"), zone.as_str());
        names.extend(location.name.join(&zone.to_name()).ok().map(|name| (name, advice)));
    }
    if expected.name() != dns_name::APEX {
        names.push((
            location.domain.to_name(),
            Advice::record_at_apex(location.domain.as_str(), wanted),
        ));
    }
    for host in parents.iter().chain(&location.domain.child("www").ok()) {
        let advice = Advice::wrong_host(&dns_name::text_under(expected.shown_name(), host), wanted);
        names.extend(dns_name::under(expected.name(), host).map(|name| (name, advice)));
    }
    names
}

fn parents(domain: &Domain, registrable: Option<&str>) -> Vec<Domain> {
    let shortest = registrable.map_or(usize::MAX, str::len);
    let all = iter::successors(domain.parent(), Domain::parent);
    let mut parents: Vec<_> = all.take_while(|parent| parent.as_str().len() >= shortest).collect();
    if parents.len() > MAX_PARENTS {
        parents.drain(MAX_PARENTS - 1..parents.len() - 1);
    }
    parents
}
