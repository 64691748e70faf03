//! What is found out after a look, for the sake of a hint. No clue changes a verdict.

use std::time::Duration;

use domainkit_types::Host;
use domainkit_types::dns::{Answer, Budget, DnsFailure, Lookup, Name, Question, RecordType};

use crate::look::Step;
use crate::value::http::Target;

/// Hints are not worth holding up the verdict for longer, however many aliases they lead through.
pub(crate) const HINT_PATIENCE: Duration = Duration::from_secs(2);
/// 2^64 over the golden ratio. Its multiples lie far apart.
const SCATTERER: u64 = 0x9e37_79b9_7f4a_7c15;

pub(crate) type Answers = Vec<(Question, Answer)>;

pub(crate) enum Clue {
    Answers(Answers),
    /// It failed a question that the customer has no say in.
    OurResolverFails,
    /// The token is on this page, where it does not count.
    TokenAt(Target),
}

/// The answer to a question, unless that failed or was not asked.
pub(super) fn answer_to<'a>(question: &Question, clues: &'a [Clue]) -> Option<&'a Answer> {
    let mut answers = clues.iter().flat_map(|clue| match clue {
        Clue::Answers(answers) => answers.as_slice(),
        _ => &[],
    });
    let (_, answer) = answers.find(|(asked, _)| asked == question)?;
    answer.failed().is_none().then_some(answer)
}

pub(crate) fn ask_for_hints<T: 'static>(
    questions: Vec<Question>,
    budget: Budget,
    then: impl FnOnce(Option<Clue>, Budget) -> Step<T> + Send + Sync + 'static,
) -> Step<T> {
    Lookup::start(questions, budget, HINT_PATIENCE, |answers, budget| {
        then(Some(Clue::Answers(answers)), budget)
    })
}

/// Silence, SERVFAIL and a bogus signature look the same whether the zone or our own resolver is at
/// fault. So this asks for a name under the claim's top-level domain, which any working resolver
/// can answer, if only to say that there is none.
pub(crate) fn try_our_resolver<T: 'static>(
    claim: &Host,
    budget: Budget,
    then: impl FnOnce(Option<Clue>, Budget) -> Step<T> + Send + Sync + 'static,
) -> Step<T> {
    let top_level = claim.domain().and_then(|claim| claim.labels().next_back()?.parse().ok());
    // A resolver that is cut off still answers from its cache, also for a name near one that it knows
    // to be missing (RFC 8198). So the name starts differently every second. No registry gives out a
    // name with an underscore.
    let scattered = (budget.now().unix_millis() / 1000).wrapping_mul(SCATTERER) >> 32;
    let label = format!("{scattered:08x}_resolver_test");
    let name = top_level.unwrap_or_else(Name::root).child(label);
    let question = name.map(|name| Question::new(name, RecordType::SOA));
    Lookup::start(question, budget, HINT_PATIENCE, |answers, budget| {
        let failure = answers.first().and_then(|(_, answer)| answer.failed());
        let has_failed = failure.is_some_and(|failure| *failure != DnsFailure::TooManyQuestions);
        then(has_failed.then_some(Clue::OurResolverFails), budget)
    })
}
