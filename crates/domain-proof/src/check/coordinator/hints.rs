//! The lookups for hints. They come last, all at once, and change no verdict.

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, Question};

use super::allowance::Allowance;
use super::desk::Desk;
use super::run::Run;
use super::stage::Stage;
use crate::look::{Answers, HINT_PATIENCE, Step, ask_for_hints};
use crate::value::Policy;

pub(super) enum Hints {
    /// They start when every place has ended, but by this time even if one hangs.
    Later(Policy, Timestamp),
    Asking(Run<Step<Answers>>),
    Known(Answers),
}

impl Hints {
    pub(super) fn new(policy: &Policy, now: Timestamp) -> Self {
        let timeout = policy.timeout();
        Self::Later(policy.clone(), now + (timeout - HINT_PATIENCE.min(timeout / 4)))
    }

    pub(super) fn none() -> Self {
        Self::Known(Vec::new())
    }

    pub(super) fn advance(self, stages: &[Stage], desk: &mut Desk, allowance: &Allowance) -> Self {
        let have_all_ended = stages.iter().all(Stage::has_ended);
        let run = match self {
            Self::Later(ref policy, latest) if have_all_ended || desk.now() >= latest => {
                let questions = questions(stages, allowance.for_hints());
                if questions.is_empty() && !have_all_ended {
                    return self;
                }
                let budget = policy.budget(allowance.for_hints(), desk.now(), desk.time_left());
                Run::new(ask_for_hints(questions, budget, |answers, _| Step::Done(answers)))
            }
            Self::Asking(run) => run,
            Self::Later(..) | Self::Known(_) => return self,
        };
        // Its own budget counts its requests.
        match run.advance(desk, |_| true) {
            Run { step: Step::Done(answers), .. } => Self::Known(answers),
            run => Self::Asking(run),
        }
    }

    pub(super) fn answers(&self) -> Option<&[(Question, Answer)]> {
        match self {
            Self::Known(answers) => Some(answers),
            Self::Later(..) | Self::Asking(_) => None,
        }
    }

    pub(super) fn wake_at(&self) -> Option<Timestamp> {
        match self {
            Self::Later(_, latest) => Some(*latest),
            Self::Asking(run) => run.wake_at(),
            Self::Known(_) => None,
        }
    }
}

/// The first `limit` questions that the places have.
fn questions(stages: &[Stage], limit: usize) -> Vec<Question> {
    let mut without_proof = Vec::new();
    for stage in stages {
        match stage {
            // The customer has published a proof, so there is no mistake to look for.
            Stage::Confirming(..) | Stage::Overturned(..) => return Vec::new(),
            Stage::NoProof(finished) => without_proof.push(finished),
            _ => {}
        }
    }
    // A record at a place that we failed to judge may be a proof, and must not be called a mistake.
    let unjudged = without_proof.iter().filter(|finished| finished.look.has_our_fault());
    let unjudged: Vec<_> = unjudged.filter_map(|finished| finished.place.question()).collect();

    let mut questions = Vec::new();
    for question in without_proof.iter().flat_map(|finished| finished.look.hint_questions()) {
        if questions.len() < limit && !questions.contains(question) && !unjudged.contains(question)
        {
            questions.push(question.clone());
        }
    }
    questions
}
