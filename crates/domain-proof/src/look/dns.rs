//! Looks at a place in DNS.

use std::time::Duration;

use domainkit_types::dns::{Answer, Budget, Lookup, Question};

use super::dnssec;
use crate::look::{Look, Step, Suspects, Trail};
use crate::method::{DnsLocation, DnsMethod, Found, Place};
use crate::report::Problem;

pub(super) fn look_up<T: 'static>(
    place: &Place,
    location: &DnsLocation,
    budget: Budget,
    then: impl FnOnce(Look<Found>) -> Step<T> + Send + Sync + 'static,
) -> Step<T> {
    let place = place.clone();
    let method = location.method;
    Lookup::start([location.question()], budget, Duration::MAX, move |answers, budget| {
        let (question, answer) = &answers[0];
        let mut trail = Trail::new(Some(place.token()));
        trail.rely_on(answer.security());
        trail.note_lookup(question, answer);
        let result = judge(&place, method, question, answer);
        let suspects = match &result {
            Err(problem) if problem.is_nothing_there() => Suspects::in_dns(&place, answer),
            _ => Suspects::default(),
        };
        then(Look { trail, result, doubt: None, suspects, budget })
    })
}

fn judge(
    place: &Place,
    method: &dyn DnsMethod,
    question: &Question,
    answer: &Answer,
) -> Result<Found, Problem> {
    if let Some(problem) = Problem::in_answer(question.name(), answer) {
        return Err(problem);
    }
    dnssec::demand_for_reading(place, answer.security())?;
    let found = method.judge(place, answer)?;
    dnssec::demand_of_record(place, answer.security())?;
    Ok(found)
}
