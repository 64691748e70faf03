//! The client's events.

use std::{fmt, time::Duration};

use domain_proof::PlaceReading;
use domain_proof::http::{FetchError, Request, Response};
use domain_proof::task::Work;
use domainkit_types::dns::{Answer, DnsFailure, Question};
use domainkit_types::text::Escaped;

use crate::{Attempt, ProblemOwner, Reading, Report, Token, Vantage};

pub(super) fn lookup(question: &Question, answer: &Answer, token: Option<&Token>) {
    tracing::debug!(
        question = %redacted(question, token),
        outcome = %redacted(format_args!("{:#}", answer.outcome()), token),
        security = %answer.security(),
        cause = answer.cause().map(|cause| display(redacted(cause, token))),
        "lookup",
    );
}

pub(super) fn request(
    request: &Request,
    result: &Result<Response, FetchError>,
    token: Option<&Token>,
) {
    tracing::debug!(
        url = %redacted(request.url(), token),
        status = result.as_ref().ok().map(Response::status),
        error = result.as_ref().err().map(|error| display(redacted(format_args!("{error:#}"), token))),
        "request",
    );
}

pub(super) fn timeout(work: &Work, token: Option<&Token>) {
    match work {
        Work::Resolve(question) => lookup(question, &Answer::failure(DnsFailure::Timeout), token),
        Work::Fetch(asked) => request(asked, &Err(FetchError::Timeout), token),
        Work::Confirm { vantage, .. } => no_report(vantage),
        _ => {}
    }
}

pub(super) fn no_report(vantage: &Vantage) {
    tracing::warn!(vantage = vantage.name(), "the vantage point gave no report of this round");
}

/// Warns of each problem that is the service's to mend. `vantage` is the point that had it, if any.
pub(super) fn own_faults<'a>(
    attempts: impl IntoIterator<Item = &'a Attempt>,
    vantage: Option<&Vantage>,
) {
    for attempt in
        attempts.into_iter().filter(|attempt| attempt.owner() == Some(ProblemOwner::Service))
    {
        tracing::warn!(
            vantage = vantage.map(Vantage::name),
            location = %Escaped::excerpt(attempt.location()),
            reason = attempt.reason_name(),
            evidence = attempt.evidence().last().map(|last| display(Escaped::new(&last.to_string()).to_string())),
            "a fault of the service: {}",
            Escaped::new(attempt.message()),
        );
    }
}

/// Ends a check of the service's own. A vantage point's look is no check, and must not count as one.
pub(super) fn end((report, duration): (Report, Duration)) -> Report {
    own_faults(report.attempts(), None);
    tracing::debug!(
        verdict = %report.verdict(),
        method = report.deciding_attempt().map(|attempt| attempt.method().as_str()),
        reason = report.deciding_attempt().and_then(Attempt::reason).map(display),
        duration_ms = millis(duration),
        "checked",
    );
    report
}

/// The values are remote text, and are left out.
pub(super) fn end_of_reading(reading: &Reading, duration: Duration) {
    own_faults(reading.places().iter().filter_map(PlaceReading::problem), None);
    tracing::debug!(outcome = %reading.outcome(), duration_ms = millis(duration), "read");
}

fn millis(duration: Duration) -> u64 {
    u64::try_from(duration.as_millis()).unwrap_or(u64::MAX)
}

/// An alias or a form can put the token in a name, and an adapter can repeat that name.
fn redacted(text: impl fmt::Display, token: Option<&Token>) -> String {
    let text = text.to_string();
    let struck = token.map_or(text.as_str().into(), |token| token.redact(&text));
    Escaped::excerpt(&*struck).to_string()
}
