//! What a check found, and the words for it.

mod attempt;
mod cause;
mod evidence;
mod hint;
mod owner;
mod problem;
mod ranking;
mod screen;
mod verdict;
mod vote;

use std::time::Duration;

use domainkit_types::dns::Security;
use domainkit_types::{Host, Timestamp};

pub use attempt::Attempt;
pub(crate) use attempt::{Conclusion, ShownProblem, StatedReason};
pub(crate) use cause::{Cause, Destination};
pub use evidence::Evidence;
#[cfg(feature = "serde")]
pub(crate) use hint::StatedCode;
pub(crate) use hint::{Advice, Way, Weighed, Weight};
pub use hint::{Hint, HintCode};
pub use owner::ProblemOwner;
pub(crate) use problem::Problem;
pub(crate) use ranking::{Ranked, Sought, first_of_each_kind, ranked_hints};

use crate::value::Fingerprint;
pub(crate) use screen::{Remote, Screen, Shown};
pub use verdict::{Reason, Verdict};
pub use vote::Vote;

/// How far a checker's clock may be ahead. A report from further on would block all honest ones.
pub(crate) const CLOCK_SKEW: Duration = Duration::from_mins(5);

/// The result of one check. With `serde` it has a versioned stored form.
///
/// Messages and hints are safe to show the customer; [`Attempt::evidence`] is for the operator.
///
/// Go by its [`verdict`](Self::verdict), and show its [`hints`](Self::hints). If you keep a
/// [`Standing`](crate::Standing), [`apply`](crate::Standing::apply) the report to that.
///
/// ```
/// # use domain_proof::{Challenge, Check, Method, Policy, Provider, Step, Verdict};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let dns: Zone = "_widgets-challenge.shop.example. TXT k7qm".parse()?;
/// # let policy = Policy::new().with_methods([Method::DnsTxt]);
/// # let (mut check, mut steps) = Check::start(&policy, &challenge, now);
/// # let mut step = steps.remove(0);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # if let Step::Done(finished) = step { check.record(finished) }
/// # let report = check.finish();
/// // A check against those records finds the token `k7qm`.
/// assert_eq!(report.verdict(), Verdict::Verified);
/// assert_eq!(report.proof().unwrap().method(), Method::DnsTxt);
/// assert!(report.hints().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Report {
    challenge: Fingerprint,
    host: Host,
    checked_at: Timestamp,
    attempts: Vec<Attempt>,
    hints: Vec<Hint>,
    votes: Vec<Vote>,
}

impl Report {
    /// Of the `hints`, which come most telling first, it keeps the first of each kind.
    pub(crate) fn new(
        challenge: Fingerprint,
        host: Host,
        checked_at: Timestamp,
        attempts: Vec<Attempt>,
        hints: impl IntoIterator<Item = Hint>,
    ) -> Self {
        let mut report =
            Self { challenge, host, checked_at, attempts, hints: Vec::new(), votes: Vec::new() };
        if report.proof().is_none() {
            report.hints = first_of_each_kind(hints);
        }
        report
    }

    pub(crate) fn of(
        challenge: Fingerprint,
        host: Host,
        checked_at: Timestamp,
        attempts: Vec<Ranked>,
    ) -> Self {
        let is_verified =
            attempts.iter().any(|ranked| ranked.attempt.verdict() == Verdict::Verified);
        let hints = if is_verified { Vec::new() } else { ranked_hints(&attempts, Sought::Token) };
        let attempts = attempts.into_iter().map(|ranked| ranked.attempt).collect();
        Self::new(challenge, host, checked_at, attempts, hints)
    }

    pub(crate) fn with_votes(self, votes: Vec<Vote>) -> Self {
        Self { votes, ..self }
    }

    /// The same check with these attempts.
    pub(crate) fn with_attempts(self, attempts: Vec<Ranked>) -> Self {
        Self::of(self.challenge, self.host, self.checked_at, attempts)
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        self.challenge
    }

    /// One verified attempt verifies. Otherwise one inconclusive attempt makes the whole so.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.attempts())
    }

    /// What was claimed.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// When the check began.
    pub fn checked_at(&self) -> Timestamp {
        self.checked_at
    }

    /// One attempt for each place. Once one has verified, the unfinished ones are left out.
    pub fn attempts(&self) -> &[Attempt] {
        &self.attempts
    }

    /// The attempt that verified, if one did.
    ///
    /// For an attempt that explains any verdict, use [`deciding_attempt`](Self::deciding_attempt).
    pub fn proof(&self) -> Option<&Attempt> {
        self.attempts().iter().find(|attempt| attempt.verdict() == Verdict::Verified)
    }

    /// The one attempt that best explains the verdict, for a log line or a metric.
    ///
    /// To learn only where a proof was found, use [`proof`](Self::proof).
    pub fn deciding_attempt(&self) -> Option<&Attempt> {
        let verdict = self.verdict();
        let agreeing = self.attempts().iter().filter(|attempt| attempt.verdict() == verdict);
        agreeing.min_by_key(|attempt| attempt.reason() == Some(Reason::Absent))
    }

    /// What the customer should fix: each kind once, and the most telling first. Show them when the
    /// verdict is inconclusive too. A verified report has none.
    ///
    /// Show these, and not the [hints of each attempt](Attempt::hints), which can repeat one
    /// another.
    pub fn hints(&self) -> Vec<&Hint> {
        self.hints.iter().collect()
    }

    /// What each vantage point said, in the roster's order. Without corroboration there are none.
    pub fn votes(&self) -> &[Vote] {
        &self.votes
    }

    /// The DNSSEC status of the proof, or without one the weakest among the attempts.
    pub fn security(&self) -> Security {
        let weakest = || self.attempts().iter().map(Attempt::security).min();
        self.proof().map(Attempt::security).or_else(weakest).unwrap_or_default()
    }
}
