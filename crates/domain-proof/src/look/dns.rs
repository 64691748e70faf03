//! Looks at a place in DNS.

mod suspects;

use std::time::Duration;

use domainkit_types::dns::{Answer, Budget, Lookup, Question, Security};

use super::{HINT_PATIENCE, Step, Trail};
use suspects::Suspects;

use crate::method::{DnsLocation, DnsMethod, Place};
use crate::report::{Advice, Cause, Problem, Reason};

pub(crate) fn look_in_dns<T: 'static>(
    place: &Place,
    location: &DnsLocation,
    budget: Budget,
    done: impl FnOnce(Trail, Result<(), Problem>, Budget) -> T + Send + Sync + 'static,
) -> Step<T> {
    let place = place.clone();
    let method = location.method;
    let question = Question::new(location.name.clone(), method.record_type());
    Lookup::start([question], budget, Duration::MAX, move |answers, budget| {
        let (question, answer) = &answers[0];
        let mut trail = Trail::new(Some(place.token()));
        trail.rely_on(answer.security());
        trail.note_lookup(question, answer);
        let miss = match judge(&place, method, question, answer) {
            Err(problem) if is_unexplained_miss(&problem) => problem,
            result => return Step::Done(done(trail, result, budget)),
        };

        let suspects = Suspects::new(&place, answer);
        Lookup::start(suspects.questions(), budget, HINT_PATIENCE, move |answers, budget| {
            Step::Done(done(
                trail,
                Err(miss.with_advice(suspects.advice(&place, &answers))),
                budget,
            ))
        })
    })
}

fn judge(
    place: &Place,
    method: &dyn DnsMethod,
    question: &Question,
    answer: &Answer,
) -> Result<(), Problem> {
    if let Some(problem) = Problem::in_answer(question.name(), answer) {
        return Err(problem);
    }
    method.judge(place, answer)?;
    check_security(place, answer.security())
}

pub(super) fn check_security(place: &Place, security: Security) -> Result<(), Problem> {
    if place.policy().requires_secure() && security != Security::Secure {
        let advice = Advice::dnssec_required(place.shown_location()).showing_token(true);
        return Err(Problem::new(Cause::NotValidated).with_advice([advice]));
    }
    Ok(())
}

fn is_unexplained_miss(problem: &Problem) -> bool {
    matches!(problem.reason(), Reason::Absent | Reason::Mismatch) && !problem.shows_token()
}
