//! Probes a place in DNS.

use std::time::Duration;

use domainkit_types::Domain;
use domainkit_types::dns::{Answer, Budget, Lookup, Name, Question, Security};

use super::{Step, Trail};
use crate::method::DnsMethod;
use crate::report::Failure;
use crate::{Challenge, Evidence, Hint, Policy, Reason, Token};

/// A hint is not worth holding up the verdict for longer.
const HINT_PATIENCE: Duration = Duration::from_secs(2);

pub(super) fn probe<T: 'static>(
    policy: &Policy,
    challenge: &Challenge,
    method: &'static dyn DnsMethod,
    domain: &Domain,
    name: &Name,
    budget: Budget,
    done: impl FnOnce(Trail, Result<(), Failure>) -> T + Send + Sync + 'static,
) -> Step<T> {
    let (policy, challenge, domain) = (policy.clone(), challenge.clone(), domain.clone());
    let question = Question::new(name.clone(), method.record_type());
    Lookup::start([question], budget, Duration::MAX, move |answers, budget| {
        let (question, answer) = &answers[0];
        let mut trail = Trail::default();
        trail.rely_on(answer.security());
        trail.evidence.push(Evidence::lookup(question.clone(), answer));
        let failure = match judge(&policy, method, challenge.token(), answer) {
            Err(failure) if matches!(failure.reason, Reason::Absent | Reason::Mismatch) => failure,
            result => return Step::Done(done(trail, result)),
        };

        let (questions, hints): (Vec<_>, Vec<_>) = wrong_places(&policy, &domain, question.name())
            .map(|(name, hint)| (Question::new(name, method.record_type()), hint))
            .unzip();
        Lookup::start(questions, budget, HINT_PATIENCE, move |answers, _| {
            let holds_token = |answer| method.judge(challenge.token(), answer).is_ok();
            let hints = answers.iter().zip(hints).filter(|((_, answer), _)| holds_token(answer));
            Step::Done(done(trail, Err(failure.with_hints(hints.map(|(_, hint)| hint)))))
        })
    })
}

fn judge(
    policy: &Policy,
    method: &dyn DnsMethod,
    token: &Token,
    answer: &Answer,
) -> Result<(), Failure> {
    if let Some(failure) = Failure::in_answer(answer) {
        return Err(failure);
    }
    method.judge(token, answer)?;
    if policy.0.require_secure && answer.security() != Security::Secure {
        let message = "the record is there, but was not validated by DNSSEC";
        return Err(Failure::new(Reason::Unsigned, message));
    }
    Ok(())
}

/// Where people put the record by mistake, each with the hint to give if the token is there.
fn wrong_places(
    policy: &Policy,
    domain: &Domain,
    name: &Name,
) -> impl Iterator<Item = (Name, Hint)> + use<> {
    let doubled = policy.equivalence().suffix_list().registrable(domain).and_then(|zone| {
        let doubled = name.join(&zone.parse().ok()?).ok()?;
        let hint = Hint::doubled_zone(format_args!("{doubled:#}"), zone);
        Some((doubled, hint))
    });
    let apex = (domain.to_name(), Hint::record_at_apex(domain, format_args!("{name:#}")));
    doubled.into_iter().chain([apex])
}
