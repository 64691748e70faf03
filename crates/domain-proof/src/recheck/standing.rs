use domainkit_types::Timestamp;

use super::phase::Phase;
use crate::challenge::{Challenge, LIFETIME};
use crate::recheck::{Event, Schedule, Status, Transition};
use crate::report::{Attempt, CLOCK_SKEW, ProblemOwner, Reason, Report, Verdict};
use crate::value::{Method, PlaceId};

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
    /// Where the proof was last seen.
    pub(crate) place_id: Option<PlaceId>,
    pub(crate) last_checked: Option<Timestamp>,
    pub(crate) next_check: Option<Timestamp>,
    /// Checks in a row that did not verify.
    pub(crate) misses: u32,
}

impl Standing {
    /// A pending standing, due at once.
    pub fn new(mut challenge: Challenge) -> Self {
        // One taken from a proven standing has no expiry, and must not be pending for ever.
        if challenge.expires_at().is_none() {
            challenge = challenge.with_lifetime(LIFETIME);
        }
        let next_check = Some(challenge.issued_at());
        Self(State {
            challenge,
            phase: Phase::Pending,
            place_id: None,
            last_checked: None,
            next_check,
            misses: 0,
        })
    }

    /// Brings in a domain that is verified already, with the time at which its proof was last seen.
    ///
    /// It is due at its own time of day after that, so at once if that is long ago. However long,
    /// it lapses only after a warning or a grace period.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Provider, Schedule, Standing, Status, types::Timestamp};
    /// # let (last_seen, token) = (Timestamp::UNIX_EPOCH, "t0k".parse()?);
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// let challenge = Challenge::new(provider, "example.org".parse()?, token, last_seen);
    /// let standing = Standing::import(challenge, last_seen, &Schedule::new());
    /// assert_eq!(standing.status(), Status::Verified);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn import(mut challenge: Challenge, last_seen: Timestamp, schedule: &Schedule) -> Self {
        challenge.set_expiry(None);
        let due = schedule.next_recheck(challenge.fingerprint(), last_seen);
        Self(State {
            phase: Phase::Verified { seen: last_seen },
            place_id: None,
            last_checked: Some(last_seen),
            next_check: Some(due.max(challenge.issued_at())),
            misses: 0,
            challenge,
        })
    }

    /// The challenge to verify. Use this copy: it stops expiring once it is proven.
    pub fn challenge(&self) -> &Challenge {
        &self.0.challenge
    }

    /// Pending, verified, in grace or lapsed.
    pub fn status(&self) -> Status {
        self.0.phase.status()
    }

    /// Whether the customer holds the domain: verified, or in grace.
    pub fn is_active(&self) -> bool {
        self.last_seen().is_some()
    }

    /// When the proof was last seen, while the standing is active.
    pub fn last_seen(&self) -> Option<Timestamp> {
        self.0.phase.seen()
    }

    /// The method and the location of the place where it was last seen, if that is known.
    pub fn last_place(&self) -> Option<(Method, &str)> {
        self.0.place_id.as_ref().map(|place_id| (place_id.method, &*place_id.location))
    }

    /// When [`Event::AtRisk`] or [`Event::GraceStarted`] first came, until the proof is seen again.
    pub fn warned_at(&self) -> Option<Timestamp> {
        self.0.phase.warned()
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
        let at = report.checked_at();
        let fingerprint = self.0.challenge.fingerprint();
        if report.fingerprint() != fingerprint
            || Some(at) <= self.0.last_checked
            || !(self.0.challenge.issued_at()..=now + CLOCK_SKEW).contains(&at)
            || self.0.phase == Phase::Lapsed
        {
            return Transition { applied: false, event: None, next_check: self.0.next_check };
        }
        let event;
        (self.0.phase, event) = if self.0.challenge.is_expired(at) {
            (Phase::Lapsed, Some(Event::Expired))
        } else {
            self.0.phase.after(self.verdict_on_proof(report), at, schedule)
        };
        self.0.last_checked = Some(at);
        let now = now.max(at);
        self.0.next_check = match (self.0.phase, report.proof()) {
            (Phase::Lapsed, _) => {
                self.0.challenge.set_expiry(Some(at));
                None
            }
            (_, Some(proof)) => {
                self.0.challenge.set_expiry(None);
                self.0.place_id = Some(proof.place_id().clone());
                self.0.misses = 0;
                Some(schedule.next_recheck(fingerprint, now))
            }
            (phase, None) => {
                let retry = schedule.next_retry(fingerprint, self.0.misses, now);
                self.0.misses = self.0.misses.saturating_add(1);
                // A check at each deadline makes the change happen on time.
                let deadlines =
                    phase.deadlines(schedule).into_iter().chain([self.0.challenge.expires_at()]);
                deadlines.flatten().filter(|&deadline| deadline > at).chain([retry]).min()
            }
        };
        Transition { applied: true, event, next_check: self.0.next_check }
    }

    pub(crate) fn place_id(&self) -> Option<&PlaceId> {
        self.0.place_id.as_ref()
    }

    fn verdict_on_proof(&self, report: &Report) -> Verdict {
        if report.proof().is_some() {
            return Verdict::Verified;
        }
        // The proof may be where we failed to look. And a claim that was once proven is refused
        // without a look only for an old copy of its challenge, or under other settings.
        let is_ours = |attempt: &Attempt| {
            attempt.owner() == Some(ProblemOwner::Service)
                || matches!(
                    attempt.reason(),
                    Some(Reason::Expired | Reason::NoMethod | Reason::PublicSuffix)
                )
        };
        if report.attempts().iter().any(is_ours) {
            return Verdict::Inconclusive;
        }
        // Only the remembered place can show that the proof is gone, whatever is wrong elsewhere.
        let Some(remembered) = self.place_id() else { return report.verdict() };
        let attempt = report.attempts().iter().find(|attempt| attempt.place_id() == remembered);
        attempt.map_or(Verdict::Inconclusive, Attempt::verdict)
    }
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
            && standing.last_seen().max(standing.warned_at()) <= standing.last_checked();
        is_consistent.then_some(standing)
    }
}
