use domainkit_types::Timestamp;

use super::phase::Phase;
use crate::challenge::{Challenge, LIFETIME};
use crate::recheck::{Event, Schedule, Status, Transition};
use crate::value::{Method, PlaceId};

/// A challenge and what its checks have shown so far. It is plain data: store it, recheck it when
/// its [`next_check`](Self::next_check) comes, and [`apply`](Self::apply) the report.
///
/// A bare [`Challenge`] expires after 30 days even if it has been proven, and so does a standing
/// that is still pending. Once a report that proves it has been applied, a standing no longer
/// expires. It lasts for as long as its proof is seen, by the rules of its [`Schedule`].
///
/// ```
/// # use domain_proof::{Challenge, Check, Event, Method, Policy, Provider, Schedule, Standing};
/// # use domain_proof::{Status, Step};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// # let dns: Zone = "_widgets-challenge.shop.example. TXT k7qm".parse()?;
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
/// let mut standing = Standing::new(challenge.clone());
/// assert_eq!(standing.status(), Status::Pending);
///
/// // This report has found the proof.
/// let transition = standing.apply(&report, &Schedule::new(), now);
/// assert_eq!(transition.event(), Some(Event::Verified));
/// assert!(standing.is_active());
///
/// // Only the standing's own copy of the challenge has stopped expiring.
/// assert_eq!(standing.challenge().expires_at(), None);
/// assert!(challenge.expires_at().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standing(pub(super) State);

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
    /// The date that a repair took back, until the clock reaches it again.
    pub(crate) rewound_from: Option<Timestamp>,
}

impl Standing {
    /// A pending standing, due at once.
    ///
    /// Pick it for a new customer. For a domain that you verified before you kept standings, use
    /// [`import`](Self::import).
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
            rewound_from: None,
        })
    }

    /// Brings in a domain that is verified already, with the time at which its proof was last seen.
    ///
    /// It is due at its own time of day after that, so at once if that is long ago. However long,
    /// it lapses only after a warning or a grace period.
    ///
    /// Pick it if the customer had to keep their proof. If they were free to delete it, use
    /// [`import_settled`](Self::import_settled), or they will lapse. For a domain that is not
    /// proven yet, use [`new`](Self::new).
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
            rewound_from: None,
            challenge,
        })
    }

    /// Brings in a domain that was proven once, and whose proof may be gone. It is
    /// [settled](Self::is_settled).
    ///
    /// The old token is not needed. Issue a new challenge for the host, and do not show it.
    ///
    /// If the customer had to keep their proof, use [`import`](Self::import), so that it is
    /// rechecked.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Provider, Standing, Status, types::Timestamp};
    /// # let (proven_at, token) = (Timestamp::UNIX_EPOCH, "t0k".parse()?);
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "example.org".parse()?, token, proven_at);
    /// let standing = Standing::import_settled(challenge, proven_at);
    /// assert_eq!((standing.status(), standing.next_check()), (Status::Verified, None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn import_settled(challenge: Challenge, proven_at: Timestamp) -> Self {
        let mut standing = Self::import(challenge, proven_at, &Schedule::new());
        standing.0.phase = Phase::Settled { seen: proven_at };
        standing.0.next_check = None;
        standing
    }

    /// The challenge to verify. Use this copy: it stops expiring once it is proven.
    pub fn challenge(&self) -> &Challenge {
        &self.0.challenge
    }

    /// Pending, waiting, verified, in grace or lapsed.
    ///
    /// To decide whether the customer holds the domain, ask [`is_active`](Self::is_active).
    pub fn status(&self) -> Status {
        self.0.phase.status()
    }

    /// Whether the customer holds the domain: verified, or in grace.
    ///
    /// Pick it over comparing the [`status`](Self::status) with `Verified`, which would cut off a
    /// customer in grace.
    pub fn is_active(&self) -> bool {
        matches!(self.status(), Status::Verified | Status::Grace)
    }

    /// Whether it is verified for good: it is never due, and no report moves it.
    pub fn is_settled(&self) -> bool {
        matches!(self.0.phase, Phase::Settled { .. })
    }

    /// Whether it is in grace because a fresh proof was [requested](Self::request_proof).
    pub fn is_proof_requested(&self) -> bool {
        matches!(self.0.phase, Phase::Requested { .. })
    }

    /// Whether it lapsed because somebody else's proof [took the host](Self::displace).
    pub fn is_displaced(&self) -> bool {
        self.0.phase == Phase::Displaced
    }

    /// When the proof was last seen, while the standing is active or waiting.
    pub fn last_seen(&self) -> Option<Timestamp> {
        self.0.phase.seen()
    }

    /// The method and the location of the place where it was last seen, if that is known.
    pub fn last_place(&self) -> Option<(Method, &str)> {
        self.0.place_id.as_ref().map(|place_id| (place_id.method, &*place_id.location))
    }

    /// When [`Event::AtRisk`], [`Event::GraceStarted`] or [`Event::ProofRequested`] first came,
    /// until the proof is seen again. It moves on while checks are [postponed](Self::postpone).
    pub fn warned_at(&self) -> Option<Timestamp> {
        self.0.phase.warned()
    }

    /// When the grace ends, while the standing is in it.
    pub fn grace_until(&self) -> Option<Timestamp> {
        match self.0.phase {
            Phase::Grace { until, .. } | Phase::Requested { until, .. } => Some(until),
            _ => None,
        }
    }

    /// When the last applied check began, or one was postponed.
    pub fn last_checked(&self) -> Option<Timestamp> {
        self.0.last_checked
    }

    /// When to check again. A settled or lapsed standing is never checked.
    pub fn next_check(&self) -> Option<Timestamp> {
        self.0.next_check
    }

    pub(crate) fn place_id(&self) -> Option<&PlaceId> {
        self.0.place_id.as_ref()
    }

    pub(super) fn changed(&self, event: Option<Event>) -> Transition {
        Transition { applied: true, event, next_check: self.0.next_check }
    }

    pub(super) fn unchanged(&self) -> Transition {
        Transition { applied: false, event: None, next_check: self.0.next_check }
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
        // A request is the only warning that no check gives.
        let warned_by_check = standing.warned_at().filter(|_| !standing.is_proof_requested());
        let is_consistent = standing.last_seen().is_some()
            == standing.challenge().expires_at().is_none()
            && standing.0.phase.is_at_rest() == standing.next_check().is_none()
            && standing.last_seen().max(warned_by_check) <= standing.last_checked();
        is_consistent.then_some(standing)
    }
}
