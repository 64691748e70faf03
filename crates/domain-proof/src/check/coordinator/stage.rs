//! The way of one place through a check.

use domainkit_types::Timestamp;

use super::super::plan::Plan;
use super::super::task::{Reply, Work};
use super::allowance::Allowance;
use super::desk::{Desk, Ticket};
use super::run::Run;
use crate::check::{Roster, Round};
use crate::look::{Clue, Finished, Step, ZoneStep, look_at};
use crate::method::Place;
use crate::report::{Attempt, Cause, ProblemOwner, Ranked, Vote};
use crate::value::Vantage;

pub(super) enum Stage {
    Deferred,
    Looking(Run<Step<Finished>>),
    AskingZone(Run<ZoneStep>),
    /// It has a sole proof, which counts only if all the places before it turn out absent.
    Waiting(Finished),
    Confirming(Confirmation),
    /// With the votes, if there is a roster.
    Proven(Ranked, Option<Vec<Vote>>),
    Overturned(Ranked, Vec<Vote>),
    /// It has a problem, or values.
    NoProof(Finished),
    /// In a reading, a place before it is not absent.
    Outranked,
}

pub(super) struct Confirmation {
    proof: Attempt,
    round: Round,
    /// The task of each point that has not been heard yet.
    tickets: Vec<(Vantage, Ticket)>,
}

/// What a place needs from the rest of its check.
pub(super) struct Shared<'a> {
    /// Which of the plan's places it is.
    pub(super) index: usize,
    /// Whether a place before it may yet outrank it.
    pub(super) must_wait: bool,
    pub(super) plan: &'a Plan,
    pub(super) roster: Option<&'a Roster>,
    pub(super) desk: &'a mut Desk,
    pub(super) allowance: &'a mut Allowance,
}

impl Stage {
    /// Goes as far as the replies so far allow.
    pub(super) fn advance(self, shared: &mut Shared<'_>) -> Self {
        let Shared { index, plan, desk, allowance, .. } = shared;
        let try_spend = |count| allowance.try_spend(*index, count);
        match self {
            Self::Deferred => {
                let place = &plan.places[*index];
                // The allowance counts the requests, since only it knows which are shared.
                let budget = place.policy().budget(usize::MAX, desk.now(), desk.time_left());
                Self::Looking(Run::new(look_at(place, budget, Step::Done))).advance(shared)
            }
            Self::Looking(run) => match run.advance(desk, try_spend) {
                Run { step: Step::Done(finished), was_starved, .. } => {
                    let finished = if was_starved { blame_the_limit(finished) } else { finished };
                    Self::AskingZone(Run::new(finished.ask_zone(desk.now()))).advance(shared)
                }
                run => Self::Looking(run),
            },
            Self::AskingZone(run) => match run.advance(desk, try_spend) {
                Run { step: ZoneStep::Done(finished), was_starved, .. } => Self::after_look(
                    if was_starved { blame_the_limit(*finished) } else { *finished },
                    shared,
                ),
                run => Self::AskingZone(run),
            },
            Self::Waiting(finished) => Self::after_look(finished, shared),
            Self::Confirming(confirmation) => confirmation.advance(desk),
            Self::Proven(..) | Self::Overturned(..) | Self::NoProof(_) | Self::Outranked => self,
        }
    }

    fn after_look(finished: Finished, shared: &mut Shared<'_>) -> Self {
        shared.allowance.release(shared.index);
        if !finished.has_proof() {
            return Self::NoProof(finished);
        } else if shared.must_wait {
            return Self::Waiting(finished);
        }
        match shared.roster {
            Some(roster) => Confirmation::start(finished, roster, shared),
            None => Self::Proven(finished.into_ranked(), None),
        }
    }

    /// Tells a starved look that the limit on requests is reached.
    pub(super) fn refuse(self, shared: &mut Shared<'_>) -> Self {
        match self {
            Self::Looking(run) => Self::Looking(run.refuse(shared.desk.now())),
            Self::AskingZone(run) => Self::AskingZone(run.refuse(shared.desk.now())),
            other => other,
        }
    }

    /// The place's attempt, and the votes if points were asked.
    pub(super) fn conclude(self, place: &Place, clues: &[Clue]) -> (Ranked, Option<Vec<Vote>>) {
        match self {
            Self::Deferred
            | Self::Looking(_)
            | Self::AskingZone(_)
            | Self::Waiting(_)
            | Self::Outranked => (Finished::unfinished(place), None),
            Self::Confirming(confirmation) => confirmation.end().conclude(place, clues),
            Self::Proven(proof, votes) => (proof, votes),
            Self::Overturned(overturned, votes) => (overturned, Some(votes)),
            Self::NoProof(Finished { place, look }) => {
                (Finished { place, look: look.explained_by(clues) }.into_ranked(), None)
            }
        }
    }

    pub(super) fn is_proven(&self) -> bool {
        matches!(self, Self::Proven(..))
    }

    pub(super) fn has_ended(&self) -> bool {
        matches!(self, Self::Proven(..) | Self::Overturned(..) | Self::NoProof(_) | Self::Outranked)
    }

    /// Whether it has ended so that a reading goes on past it.
    pub(super) fn is_absence(&self) -> bool {
        matches!(self, Self::NoProof(finished) if finished.is_absence())
    }

    /// Whether it is known that a reading will not go on past it.
    pub(super) fn outranks_later_places(&self) -> bool {
        let is_looking = matches!(self, Self::Deferred | Self::Looking(_) | Self::AskingZone(_));
        !is_looking && !self.is_absence()
    }

    pub(super) fn has_values(&self) -> bool {
        matches!(self, Self::NoProof(finished) if finished.values().is_some())
    }

    pub(super) fn is_starved(&self) -> bool {
        match self {
            Self::Looking(run) => run.is_starved(),
            Self::AskingZone(run) => run.is_starved(),
            _ => false,
        }
    }

    pub(super) fn wake_at(&self) -> Option<Timestamp> {
        match self {
            Self::Looking(run) => run.wake_at(),
            Self::AskingZone(run) => run.wake_at(),
            _ => None,
        }
    }
}

/// A look that had to wait for requests may have run out of time for that alone.
fn blame_the_limit(mut finished: Finished) -> Finished {
    if finished.look.result.as_ref().is_err_and(|problem| problem.owner() == ProblemOwner::Unknown)
    {
        finished.look.result = Err(Cause::TooManyRequests.into());
    }
    finished
}

impl Confirmation {
    fn start(
        finished: Finished,
        roster: &Roster,
        Shared { index, plan, desk, .. }: &mut Shared<'_>,
    ) -> Stage {
        let (place, proof) = (finished.place.clone(), finished.into_ranked().attempt);
        let first = plan.report_of(*index, proof.clone());
        let mut tickets = Vec::new();
        for vantage in roster.vantages() {
            let work = Work::Confirm { vantage: vantage.clone(), first: first.clone() };
            tickets.push((vantage.clone(), desk.post(work, desk.time_left(), desk.deadline())));
        }
        Self { proof, round: roster.start(first).at(&place), tickets }.advance(desk)
    }

    fn advance(mut self, desk: &mut Desk) -> Stage {
        self.tickets.retain(|(vantage, ticket)| {
            if let Some(Reply::Report(report)) = desk.take(*ticket) {
                self.round.record(vantage.name(), &report, desk.now());
            }
            desk.is_open(*ticket)
        });
        if self.round.has_quorum() || self.tickets.is_empty() {
            self.end()
        } else {
            Stage::Confirming(self)
        }
    }

    fn end(self) -> Stage {
        let Self { proof, round, .. } = self;
        if round.has_quorum() {
            Stage::Proven(Ranked::new(proof, None), Some(round.votes()))
        } else {
            Stage::Overturned(Ranked::overturned(proof, &round.problem()), round.votes())
        }
    }
}
