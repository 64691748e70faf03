//! Decides a visit in which no page passed.
//!
//! A visit can try several ways to its page: HTTPS and plain HTTP, IPv6 and IPv4. The proof may be
//! behind any way that failed, so a miss on another does not show that it is gone.

use crate::report::{Cause, Problem, ProblemOwner};

/// One exchange that led nowhere.
pub(super) struct DeadEnd {
    pub(super) way: Way,
    pub(super) problem: Problem,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    /// Whatever is not one of the others.
    Usual,
    /// The first request, if plain HTTP is tried when it gets no response.
    HttpsBeforePlain,
    /// Plain HTTP in place of HTTPS, until it gets a response.
    PlainAfterHttps,
    /// A second try over IPv4, until it gets a response.
    Ipv4AfterIpv6,
    /// A second try over IPv6, until it gets a response.
    Ipv6AfterIpv4,
}

/// How much a dead end has to say about the visit, from least to most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Say {
    Nothing,
    /// It counts only if no server answered.
    LastResort,
    /// Our own fault over plain HTTP, which hides a closed HTTPS port but not a broken one.
    OurFaultOverPlain,
    Miss,
    /// A miss in which the token was seen.
    NearMiss,
    Doubt,
    OurFault,
}

/// The problem that says most, and of equals the earliest.
pub(super) fn decide(dead_ends: Vec<DeadEnd>) -> Option<Problem> {
    let near_misses = dead_ends.iter().flat_map(|dead_end| dead_end.problem.advice());
    let near_miss = near_misses.into_iter().find(|advice| advice.shows_token()).cloned();
    let problem = dead_ends.into_iter().rev().max_by_key(say)?.problem;
    // A mistake that was seen is worth a hint even when a doubt decides.
    let unsaid = near_miss.filter(|_| !problem.shows_token());
    Some(problem.with_advice(unsaid))
}

/// For a visit that has found a page after all: the failure that would outweigh a miss there.
pub(super) fn doubt(mut dead_ends: Vec<DeadEnd>) -> Option<Problem> {
    dead_ends.retain(|dead_end| say(dead_end) >= Say::Doubt);
    decide(dead_ends)
}

/// For a page that only IPv6 has shown. That HTTPS failed first is no matter, since the policy has
/// then allowed plain HTTP.
pub(super) fn take_failure_of_ipv4(dead_ends: &mut Vec<DeadEnd>) -> Option<Problem> {
    let is_failure =
        |dead_end: &mut DeadEnd| dead_end.way != Way::HttpsBeforePlain && may_hide_values(dead_end);
    decide(dead_ends.extract_if(.., is_failure).collect())
}

/// A reading goes on past an absence, so that must not outweigh a file that could not be read.
pub(super) fn set_aside_absences(dead_ends: &mut Vec<DeadEnd>) {
    if dead_ends.iter().any(may_hide_values) {
        dead_ends.retain(|dead_end| !dead_end.problem.is_absence());
    }
}

fn may_hide_values(dead_end: &DeadEnd) -> bool {
    say(dead_end) >= Say::Miss && !dead_end.problem.is_absence()
}

fn say(DeadEnd { way, problem }: &DeadEnd) -> Say {
    let is_ours = problem.owner() == ProblemOwner::Service;
    match (way, problem.cause()) {
        // Many machines and proxies have no IPv6, and some drop its packets without a word.
        (Way::Ipv6AfterIpv4, Cause::Connect | Cause::Timeout | Cause::Proxy) => Say::Nothing,
        (Way::Ipv4AfterIpv6, Cause::Connect) => Say::Nothing,
        (Way::PlainAfterHttps, _) if is_ours => Say::OurFaultOverPlain,
        _ if is_ours => Say::OurFault,
        // Nothing listens for HTTPS, so the site is whatever plain HTTP shows.
        (Way::HttpsBeforePlain, Cause::Connect) => Say::LastResort,
        // When neither scheme answers, HTTPS is the one to mend.
        (Way::PlainAfterHttps, _) => Say::Nothing,
        _ if !problem.is_miss() => Say::Doubt,
        _ if problem.shows_token() => Say::NearMiss,
        _ => Say::Miss,
    }
}
