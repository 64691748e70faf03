//! The rule by which checks from other places on the network confirm a proof.

mod ballot;

use domainkit_types::Timestamp;

use ballot::{Ballot, Miss};

use crate::check::Roster;
use crate::method::Place;
use crate::report::{
    Advice, CLOCK_SKEW, Cause, Problem, ProblemOwner, Ranked, Report, Verdict, Vote,
};
use crate::value::Vantage;

/// One check's corroboration, from [`Roster::start`]. It is a pure function of the reports that it
/// is given, in whatever order, so they can come from other machines by any means.
///
/// A [`Coordinator`](crate::Coordinator) that has a roster holds a round for each proof by itself.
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
    miss: Miss,
    /// In the roster's order.
    ballots: Vec<Option<Ballot>>,
}

impl Roster {
    /// Starts to corroborate the report of the first check.
    pub fn start(&self, first: Report) -> Round {
        let miss = first.proof().map_or(Miss::Denies, Miss::against);
        Round { roster: self.clone(), first, miss, ballots: vec![None; self.vantages().len()] }
    }
}

impl Round {
    /// Whether there is nothing more to wait for: the first check did not verify, enough points
    /// agree with it, or all have reported.
    pub fn is_settled(&self) -> bool {
        self.first.proof().is_none()
            || self.has_quorum()
            || self.ballots.iter().all(Option::is_some)
    }

    /// Takes the report of the point with this name. Only its attempt at the place that the first
    /// check found counts; [`Check::start_at`](crate::Check::start_at) makes just that one. For a
    /// sole proof, the report must come from that or from [`confirm`](crate::Coordinator::confirm),
    /// since only those make sure of the places before it.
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
        self.ballots[index] = Some(Ballot::on(proof, report, self.miss).after(self.ballots[index]));
        true
    }

    /// Gives the first report with the roster's votes. Short of a quorum, its proof no longer counts,
    /// and nor does any other proof in it, since nobody was asked about that.
    pub fn finish(self) -> Report {
        let votes = self.votes();
        let Some(proof) = self.first.proof().filter(|_| !self.has_quorum()) else {
            return self.first.with_votes(votes);
        };
        let unasked = self.roster.vantages().iter().map(|vantage| (vantage.clone(), None));
        let unconfirmed = Cause::Unconfirmed(ProblemOwner::Service, unasked.collect()).into();
        let attempts = self.first.attempts().iter().map(|attempt| match attempt.verdict() {
            _ if attempt == proof => Ranked::overturned(attempt.clone(), &self.problem()),
            Verdict::Verified => Ranked::overturned(attempt.clone(), &unconfirmed),
            _ => Ranked::new(attempt.clone(), None),
        });
        let attempts = attempts.collect();
        self.first.with_attempts(attempts).with_votes(votes)
    }

    /// A service that asks the zone's own servers doubts any resolver's word that a record is absent.
    pub(super) fn at(self, place: &Place) -> Self {
        let may_be_cached = place.method().is_dns() && place.policy().asks_authoritative();
        if may_be_cached { Self { miss: Miss::Doubts, ..self } } else { self }
    }

    pub(super) fn votes(&self) -> Vec<Vote> {
        self.points()
            .map(|(vantage, ballot)| Vote::new(vantage.clone(), ballot.map(Ballot::verdict)))
            .collect()
    }

    pub(super) fn has_quorum(&self) -> bool {
        self.roster.is_quorum(self.points_with(|ballot| ballot == Some(Ballot::Seen)))
    }

    /// Why there is no quorum.
    pub(super) fn problem(&self) -> Problem {
        let denials = self.points_with(|ballot| matches!(ballot, Some(Ballot::Denied(_)))).count();
        let unhindered = self
            .points_with(|ballot| !matches!(ballot, Some(Ballot::Denied(_) | Ballot::Hindered(_))));
        let others = self.points().filter(|&(_, ballot)| ballot != Some(Ballot::Seen));
        let others: Vec<_> = others
            .map(|(vantage, ballot)| (vantage.clone(), ballot.and_then(Ballot::reason)))
            .collect();
        let asked = self.ballots.len();
        let advice = Advice::NotSeenEverywhere { seen: asked - others.len(), asked };
        let cause = if denials > self.roster.allowed_failures() {
            Cause::Uncorroborated
        } else if self.roster.is_quorum(unhindered) {
            // Had all our points worked, they could have agreed.
            Cause::Unconfirmed(ProblemOwner::Service, others)
        } else {
            Cause::Unconfirmed(ProblemOwner::Domain, others)
        };
        Problem::new(cause).with_advice([advice])
    }

    fn points(&self) -> impl Iterator<Item = (&Vantage, Option<Ballot>)> + Clone {
        self.roster.vantages().iter().zip(self.ballots.iter().copied())
    }

    fn points_with(
        &self,
        has: fn(Option<Ballot>) -> bool,
    ) -> impl Iterator<Item = &Vantage> + Clone {
        self.points().filter(move |&(_, ballot)| has(ballot)).map(|(vantage, _)| vantage)
    }
}

/// Whether a point's report can be its answer to `first`.
pub(super) fn answers(report: &Report, first: &Report, now: Timestamp) -> bool {
    report.fingerprint() == first.fingerprint()
        && (first.checked_at()..=now + CLOCK_SKEW).contains(&report.checked_at())
}
