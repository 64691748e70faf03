//! After a miss: the questions whose answers could show the customer's mistake.

use std::{fmt, iter, time::Duration};

use domainkit_types::Domain;
use domainkit_types::dns::{Answer, Budget, Lookup, Name, Outcome, Question, RecordType};

use crate::look::Step;
use crate::method::{DnsLocation, Location, Place, dns_name};
use crate::report::Advice;

/// Hints are not worth holding up the verdict for longer, however many aliases they lead through.
pub(crate) const HINT_PATIENCE: Duration = Duration::from_secs(2);
/// Nobody has this label, so only a wildcard answers for it.
const UNUSED_LABEL: &str = "_no-such-record";

pub(crate) type Answers = Vec<(Question, Answer)>;

#[derive(Default)]
pub(crate) struct Suspects(Vec<(Question, Suspicion)>);

enum Suspicion {
    /// If the proof is at this other name, that is the advice.
    Misplaced(Place, Advice),
    OtherType(Place),
    /// If this has addresses too, those at the right name say nothing.
    Wildcard,
    /// If this name does not exist, that is the advice.
    NoSuchDomain(Advice),
}

/// Asks each question once, and ends within [`HINT_PATIENCE`].
pub(crate) fn ask_for_hints<T: 'static>(
    mut questions: Vec<Question>,
    mut budget: Budget,
    then: impl FnOnce(Answers, Budget) -> Step<T> + Send + Sync + 'static,
) -> Step<T> {
    questions.sort_unstable();
    questions.dedup();
    budget.renew(budget.time_left().min(HINT_PATIENCE));
    Lookup::start(questions, budget, HINT_PATIENCE, then)
}

impl Suspects {
    /// For a name that does not exist: perhaps its registrable domain does not either.
    pub(super) fn of_missing_name(registrable: Option<&str>) -> Self {
        let suspect = registrable.and_then(|domain| {
            let question = Question::new(domain.parse().ok()?, RecordType::A);
            Some((question, Suspicion::NoSuchDomain(Advice::no_such_domain(domain))))
        });
        Self(suspect.into_iter().collect())
    }

    /// `answer` is the one that missed.
    pub(super) fn in_dns(place: &Place, answer: &Answer) -> Self {
        let Location::Dns(location) = place.location() else { return Self::default() };
        let DnsLocation { method, name, domain } = location;
        let mut suspects = Vec::new();
        for (wrong_name, advice) in wrong_names(place, location) {
            let question = Question::new(wrong_name, method.record_type());
            suspects.push((question, Suspicion::Misplaced(place.clone(), advice)));
        }

        let is_direct = answer.aliases().is_empty();
        match answer.outcome() {
            Outcome::NoSuchName if is_direct => {
                suspects.extend(Self::of_missing_name(place.registrable()).0)
            }
            Outcome::NoData if is_direct => {
                for &kind in method.mistaken_types() {
                    suspects.push((
                        Question::new(name.clone(), kind),
                        Suspicion::OtherType(place.clone()),
                    ));
                }
                if method.mistaken_types().contains(&RecordType::A)
                    && *name != domain.to_name()
                    && let Some(Ok(sibling)) =
                        name.parent().map(|parent| parent.child(UNUSED_LABEL))
                {
                    suspects.push((Question::new(sibling, RecordType::A), Suspicion::Wildcard));
                }
            }
            _ => {}
        }
        Self(suspects)
    }

    pub(super) fn questions(&self) -> impl Iterator<Item = &Question> {
        self.0.iter().map(|(question, _)| question)
    }

    pub(super) fn advice(self, answers: &[(Question, Answer)]) -> Option<Advice> {
        let answer_to = |question: &Question| {
            let (_, answer) = answers.iter().find(|(asked, _)| asked == question)?;
            answer.failed().is_none().then_some(answer)
        };
        let may_be_wildcard = self.0.iter().any(|(question, suspicion)| {
            matches!(suspicion, Suspicion::Wildcard)
                && answer_to(question).is_none_or(|answer| !answer.rdata().is_empty())
        });
        self.0.into_iter().find_map(|(question, suspicion)| {
            let (kind, answer) = (question.record_type(), answer_to(&question)?);
            match suspicion {
                Suspicion::Misplaced(place, advice) => {
                    place.dns_method()?.judge(&place, answer).is_ok().then_some(advice)
                }
                Suspicion::OtherType(_) if kind == RecordType::A && may_be_wildcard => None,
                Suspicion::OtherType(place) => {
                    place.dns_method()?.find_mistake(&place, kind, answer)
                }
                Suspicion::Wildcard => None,
                Suspicion::NoSuchDomain(advice) => {
                    let is_missing =
                        *answer.outcome() == Outcome::NoSuchName && answer.aliases().is_empty();
                    is_missing.then_some(advice)
                }
            }
        })
    }
}

/// Leaves out the questions, since a form can put the token in a name.
impl fmt::Debug for Suspects {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Suspects").finish_non_exhaustive()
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

/// The nearest parent and the registrable domain. All of a deep name's would be too many questions.
fn parents(domain: &Domain, registrable: Option<&str>) -> Vec<Domain> {
    let shortest = registrable.map_or(usize::MAX, str::len);
    let all = iter::successors(domain.parent(), Domain::parent);
    let mut parents = all.take_while(|parent| parent.as_str().len() >= shortest);
    parents.next().into_iter().chain(parents.last()).collect()
}
