//! The rule by which checks from other places on the network confirm a proof.

use domainkit_types::Timestamp;

use crate::check::Roster;
use crate::report::{Advice, CLOCK_SKEW, Cause, Problem, Ranked, Report, Verdict, Vote};
use crate::value::Vantage;

/// One check's corroboration, from [`Roster::start`]. It is a pure function of the reports that it
/// is given, in whatever order, so they can come from other machines by any means.
///
/// ```
/// # use domain_proof::{Quorum, Report, Roster, Vantage, types::Timestamp};
/// fn corroborate(first: Report, ask: impl Fn(&str) -> Report, now: Timestamp) -> Report {
///     let vantages = ["paris", "tokyo", "lima"].map(Vantage::new);
///     let roster = Roster::new(vantages, Quorum::new()).expect("the names differ");
///     let mut round = roster.start(first);
///     for vantage in roster.vantages() {
///         if !round.is_settled() {
///             round.record(vantage.name(), &ask(vantage.name()), now);
///         }
///     }
///     round.finish()
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use = "the verdict comes from `finish`"]
pub struct Round {
    roster: Roster,
    first: Report,
    /// In the roster's order.
    verdicts: Vec<Option<Verdict>>,
    /// Whether some point met a fault that is the customer's to mend.
    has_advice: bool,
}

impl Roster {
    /// Starts to corroborate the report of the first check.
    pub fn start(&self, first: Report) -> Round {
        Round {
            roster: self.clone(),
            first,
            verdicts: vec![None; self.vantages().len()],
            has_advice: false,
        }
    }
}

impl Round {
    /// Whether there is nothing more to wait for: the first check did not verify, enough points
    /// agree with it, or all have reported.
    pub fn is_settled(&self) -> bool {
        self.first.proof().is_none()
            || self.has_quorum()
            || self.verdicts.iter().all(Option::is_some)
    }

    /// Takes the report of the point with this name. Only its attempt at the place that the first
    /// check found counts; [`Check::start_at`](crate::Check::start_at) makes just that one.
    ///
    /// Returns `false`, and the point stays silent, if the report is for another challenge, is older
    /// than the first check, or is dated over five minutes after `now`; or if the name is unknown.
    /// Of two reports from one point, the less favourable counts.
    pub fn record(&mut self, name: &str, report: &Report, now: Timestamp) -> bool {
        let index = self.roster.vantages().iter().position(|vantage| vantage.name() == name);
        let (Some(index), Some(proof)) = (index, self.first.proof()) else { return false };
        if !answers(report, &self.first, now) {
            return false;
        }
        let attempt =
            report.attempts().iter().find(|attempt| attempt.place_id() == proof.place_id());
        let verdict = attempt.map_or(Verdict::Inconclusive, |attempt| attempt.verdict());
        self.has_advice |= verdict == Verdict::NotVerified
            || attempt.is_some_and(|attempt| !attempt.hints().is_empty());
        self.verdicts[index] = Some(match (self.verdicts[index], verdict) {
            (Some(Verdict::NotVerified), _) => Verdict::NotVerified,
            (Some(earlier), Verdict::Verified) => earlier,
            (_, verdict) => verdict,
        });
        true
    }

    /// Gives the first report with the roster's votes. Short of a quorum, its proof no longer counts.
    pub fn finish(self) -> Report {
        let votes = self.votes();
        match self.overturned() {
            Some(overturned) => self.first.with_attempts(vec![overturned]).with_votes(votes),
            None => self.first.with_votes(votes),
        }
    }

    pub(super) fn first(&self) -> &Report {
        &self.first
    }

    pub(super) fn votes(&self) -> Vec<Vote> {
        let vantages = self.roster.vantages().iter().cloned();
        vantages
            .zip(&self.verdicts)
            .map(|(vantage, &verdict)| Vote::new(vantage, verdict))
            .collect()
    }

    /// What becomes of the proof, if it has no quorum.
    pub(super) fn overturned(&self) -> Option<Ranked> {
        let proof = self.first.proof().filter(|_| !self.has_quorum())?;
        Some(Ranked::overturned(proof.clone(), &self.problem()))
    }

    fn has_quorum(&self) -> bool {
        self.roster.is_quorum(self.with_verdict(Verdict::Verified))
    }

    fn problem(&self) -> Problem {
        let is_denied =
            self.with_verdict(Verdict::NotVerified).count() > self.roster.allowed_failures();
        let cause = if is_denied { Cause::Uncorroborated } else { Cause::Unconfirmed };
        let advice = Advice::not_seen_everywhere(
            self.with_verdict(Verdict::Verified).count(),
            self.verdicts.len(),
        );
        Problem::new(cause).with_advice((is_denied || self.has_advice).then_some(advice))
    }

    fn with_verdict(&self, wanted: Verdict) -> impl Iterator<Item = &Vantage> + Clone {
        let votes = self.roster.vantages().iter().zip(&self.verdicts);
        votes.filter(move |(_, verdict)| **verdict == Some(wanted)).map(|(vantage, _)| vantage)
    }
}

/// Whether a point's report can be its answer to `first`.
pub(super) fn answers(report: &Report, first: &Report, now: Timestamp) -> bool {
    report.fingerprint() == first.fingerprint()
        && (first.checked_at()..=now + CLOCK_SKEW).contains(&report.checked_at())
}
