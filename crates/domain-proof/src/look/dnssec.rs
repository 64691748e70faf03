//! What a policy that requires DNSSEC makes of an answer's status.

use std::fmt::Display;
use std::time::Duration;

use domainkit_types::dns::{Lookup, Name, Question, RecordType, Security};

use crate::look::{Finished, Step};
use crate::method::Place;
use crate::report::{Advice, Cause, Problem, Reason};
use crate::value::Policy;

/// `unsigned` is the cause if the domain is known not to sign `name`.
pub(super) fn demand(
    policy: &Policy,
    security: Security,
    unsigned: Cause,
    name: impl Display,
) -> Result<(), Problem> {
    match security {
        _ if !policy.requires_secure() => Ok(()),
        Security::Secure => Ok(()),
        Security::Insecure => {
            Err(Problem::new(unsigned)
                .with_advice([Advice::DnssecRequired { name: name.to_string() }]))
        }
        _ => Err(Cause::Unvalidated.into()),
    }
}

/// The same for a record that has the proof.
pub(super) fn demand_of_record(place: &Place, security: Security) -> Result<(), Problem> {
    demand(place.policy(), security, Cause::UnsignedRecord, place.shown_location())
        .map_err(|problem| problem.showing_token(true))
}

/// In a reading, an absence lets a later place decide. One from an unsigned zone must do, or no file
/// could count there, but one that nobody has checked does not.
pub(super) fn demand_for_reading(place: &Place, security: Security) -> Result<(), Problem> {
    let is_unchecked = rests_on_absences(place) && security == Security::Unchecked;
    if is_unchecked { Err(Cause::Unvalidated.into()) } else { Ok(()) }
}

fn rests_on_absences(place: &Place) -> bool {
    place.aim().reads() && place.method().is_dns() && place.policy().requires_secure()
}

/// A server that validates nothing leaves out the AD bit just as one does for an unsigned zone. So
/// before the domain is blamed, the server must vouch for the root or the top-level domain.
pub(super) fn confirm_unsigned<T: 'static>(
    mut finished: Finished,
    then: impl FnOnce(Finished) -> Step<T> + Send + Sync + 'static,
) -> Step<T> {
    let is_unsigned = matches!(&finished.look.result, Err(problem) if problem.reason() == Reason::Unsigned)
        || (rests_on_absences(&finished.place) && finished.is_absence());
    if !is_unsigned || !finished.look.trail.has_assumed_insecurity() {
        return then(finished);
    }
    let top_level = finished
        .place
        .claim()
        .domain()
        .and_then(|claim| claim.as_str().rsplit('.').next()?.parse().ok());
    let questions = [Name::root()]
        .into_iter()
        .chain(top_level)
        .map(|name| Question::new(name, RecordType::SOA));
    Lookup::start(questions, finished.look.budget, Duration::MAX, move |answers, budget| {
        finished.look.budget = budget;
        for (question, answer) in &answers {
            finished.look.trail.note_lookup(question, answer);
        }
        if answers.iter().all(|(_, answer)| answer.security() != Security::Secure) {
            finished.look.result = Err(Cause::Unvalidated.into());
        }
        then(finished)
    })
}
