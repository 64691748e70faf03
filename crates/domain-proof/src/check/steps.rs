use domainkit_types::Timestamp;
use domainkit_types::dns::Budget;

use super::plan::{Plan, Scope};
use crate::challenge::Challenge;
use crate::look::{Finished, Step, look_at};
use crate::report::{Ranked, Report, Verdict};
use crate::value::Policy;

/// The places of one check, each as a [`Step`] that stands alone.
///
/// New code should use a [`Coordinator`](crate::Coordinator). With this, it is up to you when to
/// widen a recheck and whether to ask the zone's own servers. Each place has a fixed share of the
/// requests, and a [`Round`](crate::Round) confirms only the first proof.
///
/// ```
/// # use domain_proof::types::{Timestamp, zone::Zone};
/// # use domain_proof::{Challenge, Check, Method, Policy, Provider, Step, Verdict};
/// # let (now, policy) = (Timestamp::UNIX_EPOCH, Policy::new().with_methods([Method::DnsTxt]));
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// let challenge = Challenge::new(provider, "example.org".parse()?, "k7qm2vx9".parse()?, now);
/// let dns: Zone = "_widgets-challenge.example.org. TXT k7qm2vx9".parse()?;
///
/// let (mut check, steps) = Check::start(&policy, &challenge, now);
/// for mut step in steps {
///     loop {
///         step = match step {
///             Step::Lookup(lookup) => {
///                 let questions = lookup.questions().iter();
///                 let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
///                 lookup.resume(answers, now)
///             }
///             Step::Fetch(_) => unreachable!("only the DNS method is on"),
///             Step::Done(finished) => break check.record(finished),
///         };
///     }
/// }
/// assert_eq!(check.finish().verdict(), Verdict::Verified);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "the verdict comes from `finish`"]
pub struct Check {
    plan: Plan,
    /// For each place.
    budget: Budget,
    /// In the order of the plan's places.
    stages: Vec<Stage>,
}

#[derive(Debug)]
enum Stage {
    /// It has no step until the check is widened.
    Deferred,
    Open,
    Ended(Box<Ranked>),
}

impl Check {
    /// Starts a check, with one step for each place where the proof may be.
    ///
    /// The steps share one deadline. Drive them side by side, so that a web server that hangs
    /// cannot hide another proof. A claim that cannot be proven has no steps.
    ///
    /// Pick it for a bare challenge. For a standing, use [`start_recheck`](Self::start_recheck),
    /// and as a vantage point, use [`start_at`](Self::start_at).
    pub fn start(
        policy: &Policy,
        challenge: &Challenge,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        Self::within(Scope::Everywhere, policy, challenge, now)
    }

    /// Starts a check of the one place at which `first` found the proof, as a vantage point does.
    /// For a sole proof, the places before that one have steps too. If this policy lacks one of
    /// them, the check ends with `not-checked`.
    ///
    /// Only a vantage point calls this. The first check begins with [`start`](Self::start).
    pub fn start_at(
        policy: &Policy,
        challenge: &Challenge,
        first: &Report,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        Self::within(Scope::Confirming(first), policy, challenge, now)
    }

    pub(crate) fn within(
        scope: Scope<'_>,
        policy: &Policy,
        challenge: &Challenge,
        now: Timestamp,
    ) -> (Self, Vec<Step<Finished>>) {
        let plan = Plan::new(scope, policy, challenge, now);
        let budget = policy.budget_for_each(plan.places.len(), now);
        let stages = plan.places.iter().map(|_| Stage::Deferred).collect();
        let mut check = Self { plan, budget, stages };
        let steps = match check.plan.remembered {
            Some(remembered) => {
                let first: Vec<_> =
                    (0..=remembered).filter(|&index| check.plan.has_head_start(index)).collect();
                first.into_iter().filter_map(|index| check.open(index)).collect()
            }
            None => check.widen(now),
        };
        (check, steps)
    }

    /// The steps of the places that have none yet. They have the same deadline as the others, so
    /// call this by half the policy's [timeout](Policy::timeout) even if the first has not ended.
    pub fn widen(&mut self, now: Timestamp) -> Vec<Step<Finished>> {
        self.budget.advance(now);
        (0..self.stages.len()).filter_map(|index| self.open(index)).collect()
    }

    fn open(&mut self, index: usize) -> Option<Step<Finished>> {
        let Stage::Deferred = self.stages[index] else { return None };
        self.stages[index] = Stage::Open;
        Some(look_at(&self.plan.places[index], self.budget, |Finished { place, look }| {
            look.explain(&place.claim().clone(), |look| Step::Done(Finished { place, look }))
        }))
    }

    /// Takes the end of a step. One from a check of another challenge is ignored.
    pub fn record(&mut self, finished: Finished) {
        let index = self.plan.places.iter().position(|place| place.asks_the_same(&finished.place));
        if let Some(stage @ Stage::Open) = index.map(|index| &mut self.stages[index]) {
            *stage = Stage::Ended(Box::new(finished.into_ranked()));
        }
    }

    /// Whether a proof has been found, so that the remaining steps can be dropped.
    pub fn is_verified(&self) -> bool {
        let has_proof = |stage: &Stage| matches!(stage, Stage::Ended(ended) if ended.attempt.verdict() == Verdict::Verified);
        let is_absence = |stage: &Stage| matches!(stage, Stage::Ended(ended) if ended.is_absence());
        if self.plan.aim.reads() {
            self.stages.iter().find(|stage| !is_absence(stage)).is_some_and(has_proof)
        } else {
            self.stages.iter().any(has_proof)
        }
    }

    /// Gives the report. Unless a proof was found, a step that was not recorded is a timeout.
    pub fn finish(self) -> Report {
        let is_verified = self.is_verified();
        let attempts = self.stages.into_iter().zip(&self.plan.places).filter_map(
            |(stage, place)| match stage {
                Stage::Ended(ended) => Some(*ended),
                Stage::Deferred | Stage::Open => {
                    (!is_verified).then(|| Finished::unfinished(place))
                }
            },
        );
        let attempts = attempts.collect();
        self.plan.into_report(attempts)
    }
}
