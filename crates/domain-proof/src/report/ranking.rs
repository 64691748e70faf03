//! Which of the attempts' hints a report gives, and in which order.

use domainkit_types::dns::Security;

use super::problem::NOTHING_THERE;
use crate::report::{
    Advice, Attempt, Cause, Hint, Problem, ProblemOwner, Reason, Screen, Verdict, Weight,
};

/// An attempt, and the weight of each of its hints.
#[derive(Debug)]
pub(crate) struct Ranked {
    pub(crate) attempt: Attempt,
    weights: Vec<Weight>,
    is_remembered: bool,
    is_absence: bool,
    /// It is neither a proof nor an absence, and yet it does not show that the token is not the value.
    is_unread: bool,
}

impl Ranked {
    pub(crate) fn new(attempt: Attempt, problem: Option<&Problem>) -> Self {
        let advice = problem.into_iter().flat_map(Problem::advice);
        Self {
            attempt,
            weights: advice.map(|given| given.weight).collect(),
            is_remembered: false,
            is_absence: problem.is_some_and(Problem::is_absence),
            is_unread: problem.is_some_and(|problem| {
                let denies = matches!(problem.cause(), Cause::Rival | Cause::Uncorroborated);
                problem.is_miss() && !problem.is_absence() && !denies
            }),
        }
    }

    /// Whether a reading goes on past it.
    pub(crate) fn is_absence(&self) -> bool {
        self.is_absence
    }

    /// For a sole proof that this attempt decides: the problem of each later place, unless this is the
    /// proof. A standing goes by the place that it remembers, and must not lapse for what was not read.
    pub(crate) fn cause_for_later_places(&self) -> Option<Cause> {
        let reason = if self.is_unread { Reason::Outranked } else { self.attempt.reason()? };
        Some(Cause::Outranked(reason, self.attempt.owner()?))
    }

    /// A proof that the vantage points have not confirmed.
    pub(crate) fn overturned(proof: Attempt, problem: &Problem) -> Self {
        Self::new(proof.with_conclusion(problem.to_conclusion(&Screen::new(None))), Some(problem))
    }

    /// For a sole proof, which rests on the absences before it too.
    pub(crate) fn rely_on(&mut self, security: Security) {
        self.attempt.weaken_to(security);
    }

    /// The proof was here at the last check, so what is wrong here is what has changed.
    pub(crate) fn remember(&mut self) {
        self.is_remembered = true;
    }

    fn hints(&self) -> impl Iterator<Item = (Weight, Hint)> {
        self.weights.iter().copied().zip(self.attempt.hints().iter().cloned())
    }

    fn has_reason(&self, reasons: &[Reason]) -> bool {
        self.attempt.reason().is_some_and(|reason| reasons.contains(&reason))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Sought {
    Token,
    Values,
}

/// The most telling first.
pub(crate) fn ranked_hints(attempts: &[Ranked], sought: Sought) -> Vec<Hint> {
    // Whoever has published a proof needs no advice about the other places.
    let is_overturned =
        |ranked: &&Ranked| ranked.has_reason(&[Reason::Uncorroborated, Reason::Unconfirmed]);
    if attempts.iter().any(|ranked| is_overturned(&ranked)) {
        return attempts
            .iter()
            .filter(is_overturned)
            .flat_map(Ranked::hints)
            .map(|(_, hint)| hint)
            .collect();
    }

    let mut weighed: Vec<_> = attempts.iter().flat_map(Ranked::hints).collect();
    let has_trace = weighed.iter().any(|(weight, _)| *weight <= Weight::AttemptSeen);
    if has_trace {
        weighed.retain(|(weight, _)| *weight != Weight::NotPublished);
    } else if attempts.iter().any(|ranked| ranked.has_reason(&NOTHING_THERE)) {
        let in_dns = || attempts.iter().filter(|ranked| ranked.attempt.method().is_dns());
        let is_dns_used = in_dns().next().is_some();
        let advice = match sought {
            Sought::Values => Advice::NothingToRead,
            Sought::Token if is_dns_used => Advice::NotPublished,
            Sought::Token => Advice::NotOnTheSite,
        };
        // If every lookup of the record failed, it may well be there, and that failure must lead.
        let is_record_unread =
            is_dns_used && in_dns().all(|ranked| ranked.attempt.verdict() == Verdict::Inconclusive);
        let weight = if is_record_unread { Weight::Guess } else { Weight::NotPublished };
        weighed.push((weight, advice.to_hint(&Screen::new(None))));
    }
    // The proof may be just where we failed to look, so only a mistake that we saw is worth a word.
    if attempts.iter().any(|ranked| ranked.attempt.owner() == Some(ProblemOwner::Service)) {
        weighed.retain(|(weight, _)| *weight <= Weight::Fundamental);
    }
    let remembered = attempts.iter().find(|ranked| ranked.is_remembered);
    let leads = |weight: Weight, hint: &Hint| {
        !matches!(weight, Weight::NotPublished | Weight::Guess)
            && remembered.is_some_and(|ranked| ranked.attempt.hints().contains(hint))
    };
    weighed.sort_by_key(|(weight, hint)| (!leads(*weight, hint), *weight));
    weighed.into_iter().map(|(_, hint)| hint).collect()
}

pub(crate) fn first_of_each_kind(hints: impl IntoIterator<Item = Hint>) -> Vec<Hint> {
    let mut kept: Vec<Hint> = Vec::new();
    for hint in hints {
        if kept.iter().all(|listed| listed.code_name() != hint.code_name()) {
            kept.push(hint);
        }
    }
    kept
}
