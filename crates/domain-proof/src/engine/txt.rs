//! The `dns-txt` method, after draft-ietf-dnsop-domain-verification-techniques.

use std::time::Duration;

use domainkit_types::Domain;
use domainkit_types::dns::{Answer, Budget, Lookup, Name, Question, RecordType, Security};

use super::mistakes::{looks_like_token, unquoted};
use super::{Step, trail::Trail};
use crate::report::Failure;
use crate::{Challenge, Evidence, Hint, Policy, Reason, Token};

pub(crate) const TOKEN_KEY: &str = "token=";
/// A hint is not worth holding up the verdict for longer.
const HINT_PATIENCE: Duration = Duration::from_secs(2);

pub(super) fn probe<T: 'static>(
    policy: &Policy,
    challenge: &Challenge,
    domain: &Domain,
    name: &Name,
    budget: Budget,
    done: impl FnOnce(Trail, Result<(), Failure>) -> T + Send + Sync + 'static,
) -> Step<T> {
    let (policy, challenge, domain) = (policy.clone(), challenge.clone(), domain.clone());
    let question = Question::new(name.clone(), RecordType::TXT);
    Lookup::start([question], budget, Duration::MAX, move |answers, budget| {
        let (question, answer) = &answers[0];
        let mut trail = Trail::default();
        trail.rely_on(answer.security());
        trail.evidence.push(Evidence::lookup(question.clone(), answer));
        let failure = match judge(&policy, challenge.token(), answer) {
            Err(failure) if matches!(failure.reason, Reason::Absent | Reason::Mismatch) => failure,
            result => return Step::Done(done(trail, result)),
        };

        let (questions, hints): (Vec<_>, Vec<_>) = wrong_places(&policy, &domain, question.name())
            .map(|(name, hint)| (Question::new(name, RecordType::TXT), hint))
            .unzip();
        Lookup::start(questions, budget, HINT_PATIENCE, move |answers, _| {
            let holds_token = |answer| values(answer).any(|it| proves(challenge.token(), &it));
            let hints = answers.iter().zip(hints).filter(|((_, answer), _)| holds_token(answer));
            Step::Done(done(trail, Err(failure.with_hints(hints.map(|(_, hint)| hint)))))
        })
    })
}

fn judge(policy: &Policy, token: &Token, answer: &Answer) -> Result<(), Failure> {
    if let Some(failure) = Failure::in_answer(answer) {
        return Err(failure);
    }
    if answer.rdata().is_empty() {
        return Err(Failure::new(Reason::Absent, "there is no TXT record with this name"));
    }
    if !values(answer).any(|value| proves(token, &value)) {
        let hint = if values(answer).any(|value| proves(token, unquoted(&value).as_bytes())) {
            Some(Hint::quoted_value())
        } else {
            let is_token = |value: Vec<u8>| token_in(&value).is_some_and(looks_like_token);
            values(answer).any(is_token).then(Hint::other_token)
        };
        let message = match values(answer).any(|value| proves(token, value.trim_ascii())) {
            true => "the record has a space before or after the token",
            false => "no TXT record has the token",
        };
        return Err(Failure::new(Reason::Mismatch, message).with_hints(hint));
    }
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

/// Each record with its strings joined. A malformed record is left out.
fn values(answer: &Answer) -> impl Iterator<Item = Vec<u8>> {
    answer.rdata().iter().filter_map(|rdata| {
        let (mut rest, mut value) = (rdata.as_slice(), Vec::with_capacity(rdata.len()));
        while let Some(&len) = rest.split_off_first() {
            value.extend(rest.split_off(..usize::from(len))?);
        }
        Some(value)
    })
}

fn proves(token: &Token, value: &[u8]) -> bool {
    token_in(value).is_some_and(|found| token.is(found))
}

/// A value is `TOKEN`, or `token=TOKEN` followed by any `key=value` pairs.
fn token_in(value: &[u8]) -> Option<&[u8]> {
    match value.split_at_checked(TOKEN_KEY.len()) {
        Some((key, rest)) if key.eq_ignore_ascii_case(TOKEN_KEY.as_bytes()) => {
            let mut words = rest.split(|&byte| byte == b' ');
            let token = words.next()?;
            let is_pair = |word: &[u8]| word.iter().position(|&byte| byte == b'=') > Some(0);
            words.all(|word| word.is_empty() || is_pair(word)).then_some(token)
        }
        _ => Some(value),
    }
}
