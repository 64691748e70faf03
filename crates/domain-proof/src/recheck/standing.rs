use std::time::Duration;

use domainkit_types::Timestamp;

use crate::{Challenge, Event, Reason, Report, Schedule, Status, Transition, Verdict};

/// How far a checker's clock may be ahead. A report from further on would block all honest ones.
const CLOCK_SKEW: Duration = Duration::from_mins(5);

/// A challenge and what its checks have shown so far. It is plain data: store it, verify its
/// [`challenge`](Self::challenge) when it is due, and [`apply`](Self::apply) the report.
///
/// ```
/// # use domain_proof::{Challenge, Check, Policy, Provider, Schedule, Standing, Status};
/// # let now = domain_proof::types::Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "example.org".parse()?, "t0k".parse()?, now);
/// let mut standing = Standing::new(challenge);
/// # let report = Check::start(&Policy::new(), standing.challenge(), now).0.finish();
/// // The check was inconclusive, so nothing happens but a retry.
/// let transition = standing.apply(&report, &Schedule::new(), now);
/// assert_eq!((standing.status(), transition.event()), (Status::Pending, None));
/// assert!(transition.next_check() > Some(now));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standing(State);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub(crate) challenge: Challenge,
    pub(crate) phase: Phase,
    pub(crate) last_checked: Option<Timestamp>,
    pub(crate) next_check: Option<Timestamp>,
    /// Checks in a row that did not verify.
    pub(crate) misses: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Pending,
    Verified { seen: Timestamp },
    Grace { seen: Timestamp, until: Timestamp },
    Lapsed,
}

impl Standing {
    /// A pending standing, due at once.
    pub fn new(mut challenge: Challenge) -> Self {
        // One taken from a proven standing has no expiry, and must not be pending for ever.
        if challenge.expires_at().is_none() {
            challenge = challenge.with_lifetime(crate::challenge::LIFETIME);
        }
        let next_check = Some(challenge.issued_at());
        Self(State { challenge, phase: Phase::Pending, last_checked: None, next_check, misses: 0 })
    }

    /// The challenge to verify. Use this copy: it stops expiring once it is proven.
    pub fn challenge(&self) -> &Challenge {
        &self.0.challenge
    }

    /// Pending, verified, in grace or lapsed.
    pub fn status(&self) -> Status {
        match self.0.phase {
            Phase::Pending => Status::Pending,
            Phase::Verified { .. } => Status::Verified,
            Phase::Grace { .. } => Status::Grace,
            Phase::Lapsed => Status::Lapsed,
        }
    }

    /// Whether the customer holds the domain: verified, or in grace.
    pub fn is_active(&self) -> bool {
        self.last_seen().is_some()
    }

    /// When the proof was last seen, while the standing is active.
    pub fn last_seen(&self) -> Option<Timestamp> {
        match self.0.phase {
            Phase::Verified { seen } | Phase::Grace { seen, .. } => Some(seen),
            Phase::Pending | Phase::Lapsed => None,
        }
    }

    /// When the grace ends, while the standing is in it.
    pub fn grace_until(&self) -> Option<Timestamp> {
        match self.0.phase {
            Phase::Grace { until, .. } => Some(until),
            _ => None,
        }
    }

    /// When the last applied check began.
    pub fn last_checked(&self) -> Option<Timestamp> {
        self.0.last_checked
    }

    /// When to check again. A lapsed standing is never checked.
    pub fn next_check(&self) -> Option<Timestamp> {
        self.0.next_check
    }

    /// Advances the standing by a report.
    ///
    /// Nothing changes if the report is for another challenge, is no newer than the last one
    /// applied, or is dated over five minutes after `now`; nor once the standing has lapsed.
    pub fn apply(&mut self, report: &Report, schedule: &Schedule, now: Timestamp) -> Transition {
        let (at, fingerprint) = (report.checked_at(), self.0.challenge.fingerprint());
        if report.fingerprint() != fingerprint
            || Some(at) <= self.0.last_checked
            || !(self.0.challenge.issued_at()..=now + CLOCK_SKEW).contains(&at)
            || self.0.phase == Phase::Lapsed
        {
            return Transition { applied: false, event: None, next_check: self.0.next_check };
        }
        let event;
        (self.0.phase, event) = self.advanced(verdict_on_proof(report), at, schedule);
        self.0.last_checked = Some(at);
        let now = now.max(at);
        self.0.next_check = match self.0.phase {
            Phase::Lapsed => {
                self.0.challenge.set_expiry(Some(at));
                None
            }
            Phase::Verified { seen } if seen == at => {
                self.0.challenge.set_expiry(None);
                self.0.misses = 0;
                Some(schedule.next_recheck(fingerprint, now))
            }
            _ => {
                let retry = schedule.next_retry(fingerprint, self.0.misses, now);
                self.0.misses = self.0.misses.saturating_add(1);
                // A check at each deadline makes the change happen on time.
                let too_old = self.last_seen().map(|seen| seen + schedule.max_age);
                let deadlines = [self.0.challenge.expires_at(), self.grace_until(), too_old];
                deadlines.into_iter().flatten().filter(|&it| it > at).chain([retry]).min()
            }
        };
        Transition { applied: true, event, next_check: self.0.next_check }
    }

    fn advanced(
        &self,
        verdict: Verdict,
        at: Timestamp,
        schedule: &Schedule,
    ) -> (Phase, Option<Event>) {
        let verified = Phase::Verified { seen: at };
        match (self.0.phase, verdict) {
            (Phase::Pending, _) if self.0.challenge.is_expired(at) => {
                (Phase::Lapsed, Some(Event::Expired))
            }
            (Phase::Pending, Verdict::Verified) => (verified, Some(Event::Verified)),
            (Phase::Verified { .. }, Verdict::Verified) => (verified, None),
            (Phase::Grace { .. }, Verdict::Verified) => (verified, Some(Event::Restored)),
            (Phase::Verified { seen } | Phase::Grace { seen, .. }, _)
                if at >= seen + schedule.max_age =>
            {
                (Phase::Lapsed, Some(Event::Lapsed))
            }
            (Phase::Verified { seen }, Verdict::NotVerified) => {
                let until = (at + schedule.grace).min(seen + schedule.max_age);
                (Phase::Grace { seen, until }, Some(Event::GraceStarted))
            }
            (Phase::Grace { until, .. }, Verdict::NotVerified) if at >= until => {
                (Phase::Lapsed, Some(Event::Lapsed))
            }
            (phase, _) => (phase, None),
        }
    }
}

/// A check of an old copy of the challenge says `expired` without having looked for the proof.
fn verdict_on_proof(report: &Report) -> Verdict {
    let expired = report.attempts().iter().any(|it| it.reason() == Some(Reason::Expired));
    if expired { Verdict::Inconclusive } else { report.verdict() }
}

impl AsRef<Challenge> for Standing {
    fn as_ref(&self) -> &Challenge {
        self.challenge()
    }
}

#[cfg(feature = "serde")]
impl Standing {
    pub(crate) fn state(&self) -> &State {
        &self.0
    }

    /// Gives `None` if the times contradict the phase.
    pub(crate) fn from_state(state: State) -> Option<Self> {
        let standing = Self(state);
        let is_consistent = standing.is_active() == standing.challenge().expires_at().is_none()
            && (standing.status() == Status::Lapsed) == standing.next_check().is_none()
            && standing.last_seen() <= standing.last_checked();
        is_consistent.then_some(standing)
    }
}
