//! What a service can decide about a standing, without a check.

use domainkit_types::Timestamp;

use super::phase::Phase;
use super::standing::State;
use crate::challenge::Challenge;
use crate::recheck::{Event, Standing, Status, Transition};
use crate::value::FormError;

/// Why a [`Standing`] was left as it was.
///
/// ```
/// # use domain_proof::{Challenge, Provider, Standing, StandingError, Status};
/// # use domain_proof::types::Timestamp;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let error = Standing::new(challenge).settle().unwrap_err();
/// assert!(matches!(error, StandingError::Status { found: Status::Pending, .. }));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StandingError {
    /// Its status does not allow the change.
    #[error("expected a standing that is {expected}, found one whose status is {found}")]
    #[non_exhaustive]
    Status {
        /// What it would have to be.
        expected: &'static str,
        /// What it is.
        found: Status,
    },
    /// Somebody else has proven its host since. Its old token may still be published, and must not
    /// take the host back.
    #[error("somebody else has proven the host, so only a new token can take it")]
    NeedsNewToken,
    /// The challenge is for another host.
    #[error("the challenge is for another host than the standing")]
    OtherHost,
    /// Its token or its id does not fit the new forms.
    #[error(transparent)]
    Form(#[from] FormError),
}

impl Standing {
    /// Makes a pending or lapsed standing pending and due at once. It keeps its token and its id,
    /// so what the customer has published still counts.
    ///
    /// Issue `model` as you would for a new customer. It gives the forms and the lifetime.
    ///
    /// For a settled standing, use [`request_proof`](Self::request_proof).
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domain_proof::{Challenge, Provider, Standing};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// # let (provider, host) = (challenge.provider().clone(), challenge.host().clone());
    /// let mut standing = Standing::new(challenge.clone());
    /// let later = now + Duration::from_hours(40 * 24);
    /// let model = Challenge::new(provider, host, "unused".parse()?, later);
    /// assert_eq!(standing.start_again(&model, later)?.next_check(), Some(later));
    /// assert_eq!(standing.challenge().token(), challenge.token());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// It has another status or was displaced, `model` is for another host, or the token does not
    /// fit its forms.
    pub fn start_again(
        &mut self,
        model: &Challenge,
        now: Timestamp,
    ) -> Result<Transition, StandingError> {
        match self.0.phase {
            Phase::Pending | Phase::Lapsed => self.expect_host_of(model)?,
            Phase::Displaced => return Err(StandingError::NeedsNewToken),
            _ => return Err(self.is_not("pending or lapsed")),
        }
        let own = self.challenge();
        let challenge = Challenge::try_new(
            model.provider().clone(),
            own.host().clone(),
            own.token().clone(),
            own.id().or(model.id()).cloned(),
            now,
        )?;
        *self = Self::new(challenge.with_lifetime(model.lifetime()));
        Ok(self.changed(None))
    }

    /// Makes an active standing [settled](Self::is_settled), whether or not its proof is there.
    ///
    /// Pick it for one customer. To settle all as soon as they are proven, use
    /// [`Schedule::with_prove_once`](crate::Schedule::with_prove_once).
    ///
    /// ```
    /// # use domain_proof::{Challenge, Provider, Schedule, Standing};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// let mut standing = Standing::import(challenge, now, &Schedule::new());
    /// assert_eq!(standing.settle()?.next_check(), None);
    /// assert!(standing.is_settled());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// It is neither verified nor in grace.
    pub fn settle(&mut self) -> Result<Transition, StandingError> {
        let seen = self.last_seen().filter(|_| self.is_active());
        let seen = seen.ok_or_else(|| self.is_not("verified or in grace"))?;
        self.0.phase = Phase::Settled { seen };
        self.0.next_check = None;
        self.0.misses = 0;
        Ok(self.changed(None))
    }

    /// Asks the customer of a settled standing to prove a new challenge. The standing is in grace
    /// for that challenge's lifetime, and is restored or lapses like any other.
    ///
    /// Show them the new instructions next. For a pending or lapsed standing, use
    /// [`start_again`](Self::start_again).
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domain_proof::{Challenge, Event, Provider, Standing};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// # let (provider, host) = (challenge.provider().clone(), challenge.host().clone());
    /// let mut standing = Standing::import_settled(challenge, now);
    /// let fresh = Challenge::new(provider, host, "pl4tr8wz".parse()?, now);
    /// assert_eq!(standing.request_proof(fresh, now)?.event(), Some(Event::ProofRequested));
    /// assert_eq!(standing.grace_until(), Some(now + Duration::from_hours(30 * 24)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// It is not settled, or the challenge is for another host.
    pub fn request_proof(
        &mut self,
        mut challenge: Challenge,
        now: Timestamp,
    ) -> Result<Transition, StandingError> {
        let Phase::Settled { seen } = self.0.phase else { return Err(self.is_not("settled")) };
        self.expect_host_of(&challenge)?;
        let until = now + challenge.lifetime();
        challenge.set_issued_at(now);
        challenge.set_expiry(None);
        self.0 = State {
            challenge,
            phase: Phase::Requested { seen, warned: now, until },
            // The old place may be none of the new challenge's.
            place_id: None,
            last_checked: self.0.last_checked,
            next_check: Some(now),
            misses: 0,
            rewound_from: self.0.rewound_from,
        };
        Ok(self.changed(Some(Event::ProofRequested)))
    }

    /// Lapses an active standing, because somebody else's newer proof takes the host.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Event, Provider, Schedule, Standing, Status};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// let mut standing = Standing::import(challenge, now, &Schedule::new());
    /// assert_eq!(standing.displace(now)?.event(), Some(Event::Displaced));
    /// assert_eq!(standing.status(), Status::Lapsed);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// It is neither verified nor in grace.
    pub fn displace(&mut self, now: Timestamp) -> Result<Transition, StandingError> {
        if !self.is_active() {
            return Err(self.is_not("verified or in grace"));
        }
        self.0.phase = Phase::Displaced;
        self.0.next_check = None;
        self.0.challenge.set_expiry(Some(now));
        Ok(self.changed(Some(Event::Displaced)))
    }

    fn is_not(&self, expected: &'static str) -> StandingError {
        StandingError::Status { expected, found: self.status() }
    }

    fn expect_host_of(&self, challenge: &Challenge) -> Result<(), StandingError> {
        if challenge.host() == self.challenge().host() {
            Ok(())
        } else {
            Err(StandingError::OtherHost)
        }
    }
}
