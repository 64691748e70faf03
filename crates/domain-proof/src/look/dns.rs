//! Looks at a place in DNS.

mod suspects;

use std::time::Duration;

use domainkit_types::dns::{Answer, Budget, Lookup, Question, Security};

use super::{HINT_PATIENCE, Step, Trail};
use suspects::Suspects;

use crate::method::{DnsMethod, DnsSite, Probe};
use crate::report::{Advice, Failure, Problem, Reason};

pub(crate) fn look_in_dns<T: 'static>(
    probe: &Probe,
    site: &DnsSite,
    budget: Budget,
    done: impl FnOnce(Trail, Result<(), Failure>, Budget) -> T + Send + Sync + 'static,
) -> Step<T> {
    let probe = probe.clone();
    let method = site.method;
    let question = Question::new(site.name.clone(), method.record_type());
    Lookup::start([question], budget, Duration::MAX, move |answers, budget| {
        let (question, answer) = &answers[0];
        let mut trail = Trail::new(Some(probe.token()));
        trail.rely_on(answer.security());
        trail.note_lookup(question, answer);
        let miss = match judge(&probe, method, question, answer) {
            Err(failure) if is_unexplained_miss(&failure) => failure,
            result => return Step::Done(done(trail, result, budget)),
        };

        let suspects = Suspects::new(&probe, answer);
        Lookup::start(suspects.questions(), budget, HINT_PATIENCE, move |answers, budget| {
            Step::Done(done(
                trail,
                Err(miss.with_advice(suspects.advice(&probe, &answers))),
                budget,
            ))
        })
    })
}

fn judge(
    probe: &Probe,
    method: &dyn DnsMethod,
    question: &Question,
    answer: &Answer,
) -> Result<(), Failure> {
    if let Some(failure) = Failure::in_answer(question.name(), answer) {
        return Err(failure);
    }
    method.judge(probe, answer)?;
    check_security(probe, answer.security())
}

pub(super) fn check_security(probe: &Probe, security: Security) -> Result<(), Failure> {
    if probe.policy().requires_secure() && security != Security::Secure {
        let advice = Advice::dnssec_required(probe.location()).showing_token(true);
        return Err(Failure::new(Problem::NotValidated).with_advice([advice]));
    }
    Ok(())
}

fn is_unexplained_miss(failure: &Failure) -> bool {
    matches!(failure.reason(), Reason::Absent | Reason::Mismatch) && !failure.shows_token()
}
