//! The lookups and requests for hints. They come last, all at once, and change no verdict.

use std::{mem, time::Duration};

use domainkit_types::Timestamp;
use domainkit_types::dns::{Budget, Question};

use super::super::plan::Plan;
use super::desk::Desk;
use super::run::Run;
use super::stage::Stage;
use crate::look::{Clue, Finished, HINT_PATIENCE, Step, ask_for_hints, try_our_resolver};

type Search = Step<Option<Clue>>;

#[derive(Default)]
pub(super) struct Hints {
    /// They start when every place has ended, but by this time even if one hangs.
    start_by: Option<Timestamp>,
    resolver_test: ResolverTest,
    running: Vec<Run<Search>>,
    clues: Vec<Clue>,
}

/// It is made beside a question that hangs, and so has a time of its own.
#[derive(Clone, Copy, Default)]
enum ResolverTest {
    /// With less than half this time, a resolver that works could fail too.
    Needs(Duration),
    Started,
    #[default]
    Never,
}

impl Hints {
    pub(super) fn new(timeout: Duration, now: Timestamp) -> Self {
        Self {
            start_by: Some(now + (timeout - HINT_PATIENCE.min(timeout / 4))),
            resolver_test: ResolverTest::Needs(HINT_PATIENCE.min(timeout - timeout / 4)),
            ..Self::default()
        }
    }

    /// `requests` is how many the hints may make in all.
    pub(super) fn advance(
        &mut self,
        plan: &Plan,
        stages: &[Stage],
        desk: &mut Desk,
        requests: usize,
    ) {
        let have_all_ended = stages.iter().all(Stage::has_ended);
        let patience = desk.time_left().min(HINT_PATIENCE);
        let now = desk.now();
        let budget = |requests| plan.policy.budget(requests, now, patience);

        if let ResolverTest::Needs(time) = self.resolver_test
            && (have_all_ended || desk.time_left() <= time)
            && (patience >= time / 2 && requests > 0)
            && (desk.awaits_an_answer()
                || without_proof(stages).any(|finished| finished.look.doubts_resolver()))
        {
            self.resolver_test = ResolverTest::Started;
            let test = try_our_resolver(plan.host(), budget(1), |clue, _| Step::Done(clue));
            self.running.push(Run::new(test));
        }
        if self.start_by.is_some_and(|latest| have_all_ended || now >= latest) {
            let spent = usize::from(matches!(self.resolver_test, ResolverTest::Started));
            let searches = searches(stages, requests.saturating_sub(spent), budget);
            if have_all_ended || !searches.is_empty() {
                // From here on, an open question may be a hint's, which casts no doubt.
                (self.start_by, self.resolver_test) = (None, ResolverTest::Never);
            }
            self.running.extend(searches.into_iter().map(Run::new));
        }
        for run in mem::take(&mut self.running) {
            // Its own budget counts its requests.
            match run.advance(desk, |_| true) {
                Run { step: Step::Done(clue), .. } => self.clues.extend(clue),
                run => self.running.push(run),
            }
        }
    }

    pub(super) fn have_ended(&self) -> bool {
        self.start_by.is_none() && self.running.is_empty()
    }

    pub(super) fn clues(&self) -> &[Clue] {
        &self.clues
    }

    pub(super) fn times_to_wake(&self, desk: &Desk) -> impl Iterator<Item = Option<Timestamp>> {
        let test_at = match self.resolver_test {
            ResolverTest::Needs(time) => Some(desk.now() + desk.time_left().saturating_sub(time)),
            ResolverTest::Started | ResolverTest::Never => None,
        };
        self.running.iter().map(Run::wake_at).chain([self.start_by, test_at])
    }
}

fn without_proof(stages: &[Stage]) -> impl Iterator<Item = &Finished> {
    stages.iter().filter_map(|stage| match stage {
        Stage::NoProof(finished) => Some(finished),
        _ => None,
    })
}

fn searches(stages: &[Stage], requests: usize, budget: impl Fn(usize) -> Budget) -> Vec<Search> {
    // The customer has published a proof, so there is no mistake to look for.
    if stages.iter().any(|stage| {
        matches!(stage, Stage::Waiting(_) | Stage::Confirming(..) | Stage::Overturned(..))
    }) {
        return Vec::new();
    }
    let ended: Vec<_> = without_proof(stages).collect();
    let mut questions = questions(&ended);
    questions.truncate(requests);
    let share = (requests - questions.len()) / (ended.len() + 1);
    let mut searches: Vec<_> =
        ended.iter().filter_map(|finished| finished.look_at_twin(budget(share))).collect();
    if !questions.is_empty() {
        let budget = budget(questions.len() + share);
        searches.push(ask_for_hints(questions, budget, |clue, _| Step::Done(clue)));
    }
    searches
}

/// Each question that the places have, once.
fn questions(ended: &[&Finished]) -> Vec<Question> {
    // A record at a place of its own is no mistake of name. If we failed to judge it there, it may
    // even be a proof.
    let spoken_for = ended.iter().filter(|finished| !finished.look.is_unexplained());
    let spoken_for: Vec<_> = spoken_for.filter_map(|finished| finished.place.question()).collect();

    let mut questions = Vec::new();
    for question in ended.iter().flat_map(|finished| finished.look.hint_questions()) {
        if !questions.contains(question) && !spoken_for.contains(question) {
            questions.push(question.clone());
        }
    }
    questions
}
