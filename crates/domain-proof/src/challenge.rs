//! What a provider asks of one claim, and the places that follow from it.

mod form;
mod instructions;
mod places;
mod provider;

use std::{sync::Arc, time::Duration};

use domainkit_types::{Host, Timestamp};
use sha2::{Digest, Sha256};

use crate::value::{Aim, Fingerprint, FormError, Id, Matching, Token};

pub use form::{Anchor, Form};
pub use provider::{Provider, ProviderError};

pub(crate) const LIFETIME: Duration = Duration::from_hours(30 * 24);

/// One provider's token for one claimed host. Store it: with `serde` it has a versioned form.
/// Cloning is cheap.
///
/// Show the customer its [`instructions`](crate::Policy::instructions), and then verify it.
///
/// A challenge expires 30 days after its issue, or after a [lifetime](Self::with_lifetime) of your
/// own, **whether or not it has been proven**: a check does not change it. Only the copy in a
/// [`Standing`](crate::Standing) stops expiring, once a report that proves it has been
/// [applied](crate::Standing::apply).
///
/// ```
/// # use std::time::Duration;
/// # use domain_proof::{Challenge, Provider};
/// # use domain_proof::types::Timestamp;
/// # let now = Timestamp::UNIX_EPOCH;
/// let provider = Provider::new("widgets.example".parse()?)?;
/// // With `domainkit`, `Client::issue` makes the token and reads the clock.
/// let token = "k7qm2vx9pl4tr8wz3nb6cy5dha".parse()?;
/// let challenge = Challenge::new(provider, "shop.example".parse()?, token, now);
/// assert_eq!(challenge.expires_at(), Some(now + Duration::from_hours(30 * 24)));
///
/// let hour = Duration::from_hours(1);
/// assert_eq!(challenge.with_lifetime(hour).expires_at(), Some(now + hour));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Challenge(Arc<Fields>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
struct Fields {
    provider: Provider,
    host: Host,
    token: Token,
    id: Option<Id>,
    issued_at: Timestamp,
    expires_at: Option<Timestamp>,
}

impl Challenge {
    /// A challenge issued at `now`, which expires after 30 days.
    ///
    /// Pick it for a provider with the usual forms, which every token fits. It checks nothing, so
    /// for a provider with forms of its own, use [`try_new`](Self::try_new).
    pub fn new(provider: Provider, host: Host, token: Token, now: Timestamp) -> Self {
        Self::unchecked(provider, host, token, None, now)
    }

    /// A challenge issued at `now`, perhaps with an id, and checked against the provider's forms.
    ///
    /// Pick it for a provider with forms of its own. With the usual forms, [`new`](Self::new) does
    /// the same and cannot fail.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Provider, Token};
    /// # use domain_proof::types::{Host, Timestamp};
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let (host, token): (Host, Token) = ("shop.example".parse()?, "k7qm2vx9".parse()?);
    /// let form = Form::dns_cname("_{id}", "{token}.verify.widgets.example")?;
    /// let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// let id = Some("acme".parse()?);
    /// assert!(Challenge::try_new(provider.clone(), host.clone(), token.clone(), id, now).is_ok());
    /// assert!(Challenge::try_new(provider, host, token, None, now).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// A form needs an id and there is none, or the token or the id does not fit its place.
    pub fn try_new(
        provider: Provider,
        host: Host,
        token: Token,
        id: Option<Id>,
        now: Timestamp,
    ) -> Result<Self, FormError> {
        let challenge = Self::unchecked(provider, host, token, id, now);
        let is_address = challenge.host().domain().is_none();
        for form in challenge.provider().forms() {
            if !(is_address && form.method().is_dns()) {
                form.fill(&challenge)?;
            }
        }
        Ok(challenge)
    }

    pub(crate) fn unchecked(
        provider: Provider,
        host: Host,
        token: Token,
        id: Option<Id>,
        now: Timestamp,
    ) -> Self {
        let expires_at = Some(now + LIFETIME);
        Self(Arc::new(Fields { provider, host, token, id, issued_at: now, expires_at }))
    }

    /// Sets how long after its issue the challenge expires.
    #[must_use]
    pub fn with_lifetime(mut self, lifetime: Duration) -> Self {
        self.set_expiry(Some(self.issued_at() + lifetime));
        self
    }

    /// Who asks.
    pub fn provider(&self) -> &Provider {
        &self.0.provider
    }

    /// What is claimed.
    pub fn host(&self) -> &Host {
        &self.0.host
    }

    /// What must be published.
    pub fn token(&self) -> &Token {
        &self.0.token
    }

    /// The `{id}` of its forms.
    pub fn id(&self) -> Option<&Id> {
        self.0.id.as_ref()
    }

    /// When it was issued.
    pub fn issued_at(&self) -> Timestamp {
        self.0.issued_at
    }

    /// When it expires, proven or not. It is `None` for the challenge inside a
    /// [`Standing`](crate::Standing) that is active or waiting.
    pub fn expires_at(&self) -> Option<Timestamp> {
        self.0.expires_at
    }

    pub(crate) fn lifetime(&self) -> Duration {
        self.0
            .expires_at
            .map_or(LIFETIME, |expiry| expiry.saturating_duration_since(self.0.issued_at))
    }

    pub(crate) fn is_expired(&self, now: Timestamp) -> bool {
        self.0.expires_at.is_some_and(|expiry| now >= expiry)
    }

    pub(crate) fn set_expiry(&mut self, expiry: Option<Timestamp>) {
        // Most rechecks change nothing, and need no copy.
        if self.0.expires_at != expiry {
            Arc::make_mut(&mut self.0).expires_at = expiry;
        }
    }

    pub(crate) fn set_issued_at(&mut self, issued_at: Timestamp) {
        Arc::make_mut(&mut self.0).issued_at = issued_at;
    }

    /// What a verification of it wants.
    pub(crate) fn aim(&self) -> Aim {
        if self.provider().is_sole() { Aim::SoleProof } else { Aim::AnyProof }
    }

    /// Whether 0.1.0 could have made it.
    pub(crate) fn is_plain(&self) -> bool {
        self.id().is_none() && self.provider().is_plain()
    }

    /// Stored reports hold this value, so its definition is part of the stored form.
    pub(crate) fn fingerprint(&self) -> Fingerprint {
        let mut hasher = Sha256::new();
        let mut add = |line: &str| {
            hasher.update(line);
            hasher.update("\n");
        };
        add(self.provider().domain().as_str());
        add(self.provider().txt_label());
        add(&self.host().to_string());
        add(self.token().as_str());
        if !self.is_plain() {
            add(self.id().map_or("", Id::as_str));
            for form in self.provider().forms() {
                add(form.method().as_str());
                add(form.name().unwrap_or_default());
                add(form.value());
                add(match form.anchor() {
                    Anchor::Claim => "claim",
                    Anchor::Registrable => "registrable",
                });
            }
        }
        if self.provider().has_rules_of_v3() {
            add(if self.provider().is_sole() { "sole" } else { "shared" });
            for form in self.provider().forms() {
                add(match form.matching() {
                    Matching::Whole => "whole",
                    Matching::Word => "word",
                });
            }
        }
        let digest = hasher.finalize();
        Fingerprint(digest.iter().take(16).fold(0, |value, &byte| value << 8 | u128::from(byte)))
    }
}

impl AsRef<Self> for Challenge {
    fn as_ref(&self) -> &Self {
        self
    }
}
