//! Looks at a place in DNS.

use std::time::Duration;

use domainkit_types::dns::{Answer, Budget, Lookup, Question, Security};

use crate::look::{Look, Step, Suspects, Trail};
use crate::method::{DnsLocation, DnsMethod, Place};
use crate::report::{Advice, Cause, Problem, Reason};

pub(super) fn look_up<T: 'static>(
    place: &Place,
    location: &DnsLocation,
    budget: Budget,
    then: impl FnOnce(Look<()>) -> Step<T> + Send + Sync + 'static,
) -> Step<T> {
    let place = place.clone();
    let method = location.method;
    let question = Question::new(location.name.clone(), method.record_type());
    Lookup::start([question], budget, Duration::MAX, move |answers, budget| {
        let (question, answer) = &answers[0];
        let mut trail = Trail::new(Some(place.token()));
        trail.rely_on(answer.security());
        trail.note_lookup(question, answer);
        let result = judge(&place, method, question, answer);
        let suspects = match &result {
            Err(problem) if is_unexplained_miss(problem) => Suspects::in_dns(&place, answer),
            _ => Suspects::default(),
        };
        then(Look { trail, result, suspects, budget })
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
