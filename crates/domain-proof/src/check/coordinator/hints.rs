//! The lookups and requests for hints. They come last, all at once, and change no verdict.

use std::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::Question;

use super::desk::Desk;
use super::run::Run;
use super::stage::Stage;
use crate::look::{Clue, Finished, HINT_PATIENCE, Step, ask_for_hints, try_our_resolver};
use crate::method::Place;

type Search = Step<Option<Clue>>;

#[derive(Default)]
pub(super) struct Hints {
    /// They start when every place has ended, but by this time even if one hangs.
    start_by: Option<Timestamp>,
    /// The time that they have if they start then.
    window: Duration,
    running: Vec<Run<Search>>,
    clues: Vec<Clue>,
}

impl Hints {
    pub(super) fn new(timeout: Duration, now: Timestamp) -> Self {
        let window = HINT_PATIENCE.min(timeout / 4);
        Self { start_by: Some(now + (timeout - window)), window, ..Self::default() }
    }

    /// `requests` is how many the hints may make in all.
    pub(super) fn advance(
        &mut self,
        places: &[Place],
        stages: &[Stage],
        desk: &mut Desk,
        requests: usize,
    ) {
        let have_all_ended = stages.iter().all(Stage::has_ended);
        if self.start_by.is_some_and(|latest| have_all_ended || desk.now() >= latest) {
            let searches = places.first().map(|place| self.searches(place, stages, desk, requests));
            self.running = searches.into_iter().flatten().map(Run::new).collect();
            if have_all_ended || !self.running.is_empty() {
                self.start_by = None;
            }
        }
        for run in std::mem::take(&mut self.running) {
            // Its own budget counts its requests.
            match run.advance(desk, |_| true) {
                Run { step: Step::Done(clue), .. } => self.clues.extend(clue),
                run => self.running.push(run),
            }
        }
    }

    /// `any_place` gives the policy and the claim.
    fn searches(
        &self,
        any_place: &Place,
        stages: &[Stage],
        desk: &Desk,
        mut requests: usize,
    ) -> Vec<Search> {
        let mut ended = Vec::new();
        for stage in stages {
            match stage {
                // The customer has published a proof, so there is no mistake to look for.
                Stage::Confirming(..) | Stage::Overturned(..) => return Vec::new(),
                Stage::NoProof(finished) => ended.push(finished),
                _ => {}
            }
        }
        let patience = desk.time_left().min(HINT_PATIENCE);
        let budget = |requests| any_place.policy().budget(requests, desk.now(), patience);
        let done = |clue, _| Step::Done(clue);
        let mut searches = Vec::new();

        let is_resolver_in_doubt =
            desk.awaits_an_answer() || ended.iter().any(|finished| finished.look.doubts_resolver());
        // With too little time, a resolver that works would fail too.
        if is_resolver_in_doubt && patience >= self.window / 2 && requests > 0 {
            searches.push(try_our_resolver(any_place.claim(), budget(1), done));
            requests -= 1;
        }

        let mut questions = questions(&ended);
        questions.truncate(requests);
        let share = (requests - questions.len()) / (ended.len() + 1);
        searches.extend(ended.iter().filter_map(|finished| finished.look_at_twin(budget(share))));
        if !questions.is_empty() {
            let requests = questions.len() + share;
            searches.push(ask_for_hints(questions, budget(requests), done));
        }
        searches
    }

    pub(super) fn have_ended(&self) -> bool {
        self.start_by.is_none() && self.running.is_empty()
    }

    pub(super) fn clues(&self) -> &[Clue] {
        &self.clues
    }

    pub(super) fn wake_at(&self) -> Option<Timestamp> {
        self.running.iter().filter_map(Run::wake_at).min().or(self.start_by)
    }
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
