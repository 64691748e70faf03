//! Decides a whole check.
//!
//! ```text
//! each place:  deferred -> looking -> the zone's servers -> the vantage points -> proven
//!                                            |                      '----------> overturned
//!                                            '-> no proof
//! the check:   one place is proven, or else all have ended -> clues for hints -> the report
//! ```
//!
//! The places never wait for one another, so none that hangs or is overturned can hide a proof.
//!
//! A reading and a sole proof go by precedence instead. All places are still looked at side by side,
//! but one counts only when those before it have ended absent, and the later ones are then dropped.

mod allowance;
mod desk;
mod hints;
mod run;
mod stage;

use std::{fmt, marker::PhantomData, mem, time::Duration};

use domainkit_types::{Host, Timestamp};

use super::plan::Plan;
use super::round;
use super::task::{Action, Reply, Task, Work};
use allowance::Allowance;
use desk::Desk;
use hints::Hints;
use stage::{Shared, Stage};

use crate::challenge::{Challenge, Form, Provider};
use crate::check::{Reading, Roster, Scope};
use crate::report::Report;
use crate::value::{Aim, ClaimError, Id, Policy, Token};

/// How long the remembered place has to itself. Any longer, and the others would have too little
/// time for a recheck to see what a first check sees.
const HEAD_START: Duration = Duration::from_secs(2);

/// Decides one whole check, and does no I/O. It ends with a [`Report`], or with a [`Reading`].
///
/// Ask for the [next action](Self::next_action), run the tasks side by side, and hand each reply to
/// [`accept`](Self::accept). The crate's front page has an example.
///
/// The coordinator keeps every deadline and limit, and places share the recursive server's
/// answers. A driver that replies late, twice or never still gets a report.
///
/// Pick it over a [`Check`](crate::Check), which leaves more to its driver.
#[must_use = "the verdict comes from `finish`"]
pub struct Coordinator<End = Report> {
    plan: Plan,
    roster: Option<Roster>,
    /// In the order of the plan's places.
    stages: Vec<Stage>,
    desk: Desk,
    allowance: Allowance,
    hints: Hints,
    /// When the deferred places are started at the latest.
    widen_at: Timestamp,
    end: PhantomData<fn() -> End>,
}

impl Coordinator {
    /// Starts to look for a challenge's proof in every place at once.
    ///
    /// With a roster, a proof counts only when a quorum of its points has seen it too.
    ///
    /// Pick it for a bare challenge. For a standing, use [`recheck`](Self::recheck), and if you do
    /// not know which value to expect, use [`read`](Coordinator::read).
    pub fn verify(
        policy: &Policy,
        challenge: &Challenge,
        roster: Option<&Roster>,
        now: Timestamp,
    ) -> Self {
        Self::within(Scope::Everywhere, policy, challenge, roster, now)
    }

    /// Starts to look at the one place at which `first` found the proof, as a vantage point does.
    /// For a sole proof, it looks at the places before that one too.
    ///
    /// Only a vantage point calls this. The first check starts with [`verify`](Self::verify).
    pub fn confirm(policy: &Policy, challenge: &Challenge, first: &Report, now: Timestamp) -> Self {
        // Nobody reads a point's hints, and looking for them would delay its vote.
        Self {
            hints: Hints::default(),
            ..Self::within(Scope::Confirming(first), policy, challenge, None, now)
        }
    }

    /// Gives the report. Before [`Action::Finish`], a place that has not ended is a timeout.
    pub fn finish(mut self) -> Report {
        self.advance();
        let is_verified = self.is_verified();
        let clues = self.hints.clues();
        let mut attempts = Vec::with_capacity(self.stages.len());
        let mut votes = Vec::new();
        for (stage, place) in self.stages.into_iter().zip(&self.plan.places) {
            if stage.has_ended() || !is_verified {
                let (ranked, its_votes) = stage.conclude(place, clues);
                votes.extend(its_votes.map(|its_votes| (ranked.attempt.verdict(), its_votes)));
                attempts.push(ranked);
            }
        }
        let report = self.plan.into_report(attempts);
        let Some(roster) = self.roster else { return report };
        // Of several proofs, the report has the votes on one that gave its verdict.
        match votes.into_iter().min_by_key(|(verdict, _)| *verdict != report.verdict()) {
            Some((_, votes)) => report.with_votes(votes),
            None => roster.start(report).finish(),
        }
    }
}

impl Coordinator<Reading> {
    /// Starts to read what a host publishes in a provider's forms: whatever stands in the place of
    /// `{token}`. It looks where [`verify`](Coordinator::verify) would, under the same rules, and the
    /// first place that is not absent decides.
    ///
    /// No vantage point is asked. To have a value confirmed, verify it as the token of a
    /// [sole](Provider::with_sole) provider.
    ///
    /// # Errors
    /// A form cannot be read, or needs an id that is missing or does not fit, or the policy allows
    /// none of the forms.
    pub fn read(
        policy: &Policy,
        provider: &Provider,
        host: Host,
        id: Option<Id>,
        now: Timestamp,
    ) -> Result<Self, ClaimError> {
        provider.forms().iter().try_for_each(Form::check_readable)?;
        if !provider.forms().iter().any(|form| policy.allows(form.method())) {
            return Err(ClaimError::NoMethod(host));
        }
        let challenge = Challenge::try_new(provider.clone(), host, Token::stand_in(), id, now)?;
        Ok(Self::within(Scope::Reading, policy, &challenge, None, now))
    }

    /// Gives the reading. Before [`Action::Finish`], a place that has not ended is a timeout.
    pub fn finish(mut self) -> Reading {
        self.advance();
        let mut attempts = Vec::new();
        for (stage, place) in self.stages.into_iter().zip(&self.plan.places) {
            let is_absence = stage.is_absence();
            match stage {
                Stage::NoProof(finished) if finished.values().is_some() => {
                    return self.plan.into_reading(attempts, Some(finished));
                }
                stage => attempts.push(stage.conclude(place, self.hints.clues()).0),
            }
            if !is_absence {
                break;
            }
        }
        self.plan.into_reading(attempts, None)
    }
}

impl<End> Coordinator<End> {
    pub(crate) fn within(
        scope: Scope<'_>,
        policy: &Policy,
        challenge: &Challenge,
        roster: Option<&Roster>,
        now: Timestamp,
    ) -> Self {
        let plan = Plan::new(scope, policy, challenge, now);
        let head_start =
            plan.remembered.map_or(Duration::ZERO, |_| HEAD_START.min(policy.timeout() / 2));
        Self {
            roster: roster.cloned(),
            stages: plan.places.iter().map(|_| Stage::Deferred).collect(),
            desk: Desk::new(now, now + policy.timeout()),
            allowance: Allowance::new(policy.max_requests(), plan.places.len()),
            hints: Hints::new(policy.timeout(), now),
            widen_at: now + head_start,
            plan,
            end: PhantomData,
        }
    }

    /// Moves the check on to `now`, and says what to do. Time that goes backwards stands still.
    pub fn next_action(&mut self, now: Timestamp) -> Action {
        self.desk.advance(now);
        if let Some(task) = self.desk.hand_out() {
            return Action::Start(task);
        }
        self.advance();
        if self.has_succeeded() || (self.have_all_ended() && self.hints.have_ended()) {
            self.desk.close();
            return Action::Finish;
        }
        match self.desk.hand_out() {
            Some(task) => Action::Start(task),
            None => Action::Wait(self.wake_at().saturating_duration_since(self.desk.now())),
        }
    }

    /// Takes the reply to a task. Hand over all that have come before you ask for the next action.
    ///
    /// Returns `false`, and ignores the reply, if the task is not [awaited](Self::awaits). It does so
    /// too for a report that a [`Round`](crate::Round::record) would refuse, and that point is silent.
    pub fn accept(&mut self, task: &Task, reply: Reply) -> bool {
        if let (Work::Confirm { first, .. }, Reply::Report(report)) = (task.work(), &reply)
            && !round::answers(report, first, self.desk.now())
        {
            self.desk.accept(task, Reply::Unable);
            return false;
        }
        self.desk.accept(task, reply)
    }

    /// Whether a task is this check's, has no reply yet and has not timed out. A driver may drop
    /// any other.
    pub fn awaits(&self, task: &Task) -> bool {
        self.desk.awaits(task)
    }

    fn advance(&mut self) {
        while !self.is_verified() && self.advance_places() {}
        if !self.has_succeeded() {
            let requests = self.allowance.for_hints();
            self.hints.advance(&self.plan, &self.stages, &mut self.desk, requests);
        }
    }

    /// Takes each place as far as the replies allow. Returns whether that may have freed another.
    fn advance_places(&mut self) -> bool {
        let is_widened = self.is_widened();
        let looking_before = self.allowance.holders();
        for index in 0..self.stages.len() {
            if is_widened || self.plan.has_head_start(index) {
                self.step(index, Stage::advance);
            }
            if self.stages[index].is_proven() {
                return false;
            } else if self.plan.aim.reads() && self.stages[index].outranks_later_places() {
                self.drop_places_after(index);
                break;
            }
        }
        if self.allowance.holders() < looking_before || self.is_widened() != is_widened {
            return true;
        }
        // If all that still look are short of requests, one must give up for the others to go on.
        let is_stuck = self.stages.iter().filter(|stage| stage.is_starved()).count()
            == self.allowance.holders();
        match self.stages.iter().rposition(Stage::is_starved).filter(|_| is_stuck) {
            Some(index) => self.step(index, Stage::refuse),
            None => return false,
        }
        true
    }

    fn step(&mut self, index: usize, step: fn(Stage, &mut Shared<'_>) -> Stage) {
        let Self { plan, roster, stages, desk, allowance, .. } = self;
        let must_wait = plan.aim.reads() && !stages[..index].iter().all(Stage::is_absence);
        let mut shared =
            Shared { index, must_wait, plan, roster: roster.as_ref(), desk, allowance };
        stages[index] = step(mem::replace(&mut stages[index], Stage::Deferred), &mut shared);
    }

    fn drop_places_after(&mut self, index: usize) {
        for later in index + 1..self.stages.len() {
            self.stages[later] = Stage::Outranked;
            self.allowance.release(later);
        }
    }

    fn is_widened(&self) -> bool {
        self.desk.now() >= self.widen_at
            || self.plan.remembered.is_some_and(|index| self.stages[index].has_ended())
    }

    fn is_verified(&self) -> bool {
        self.stages.iter().any(Stage::is_proven)
    }

    /// Whether it has what it was after, and so needs no hints.
    fn has_succeeded(&self) -> bool {
        match self.plan.aim {
            Aim::AnyProof | Aim::SoleProof => self.is_verified(),
            Aim::Values => self.have_all_ended() && self.stages.iter().any(Stage::has_values),
        }
    }

    fn have_all_ended(&self) -> bool {
        self.stages.iter().all(Stage::has_ended)
    }

    /// The next time at which something happens although no reply has come.
    fn wake_at(&self) -> Timestamp {
        let widening = (!self.is_widened()).then_some(self.widen_at);
        let times = self
            .stages
            .iter()
            .map(Stage::wake_at)
            .chain([widening])
            .chain(self.hints.times_to_wake(&self.desk));
        times
            .flatten()
            .filter(|&time| time > self.desk.now())
            .fold(self.desk.deadline(), Timestamp::min)
    }
}

impl<End> fmt::Debug for Coordinator<End> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Coordinator").field("places", &self.plan.places).finish_non_exhaustive()
    }
}
