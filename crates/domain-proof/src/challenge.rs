use std::{sync::Arc, time::Duration};

use domainkit_types::{Host, Timestamp};
use sha2::{Digest, Sha256};

use crate::{Provider, Token};

pub(crate) const LIFETIME: Duration = Duration::from_hours(30 * 24);

/// One provider's token for one claimed host. Store it: with `serde` it has a versioned form.
///
/// Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Challenge(Arc<Fields>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
struct Fields {
    provider: Provider,
    host: Host,
    token: Token,
    issued_at: Timestamp,
    expires_at: Option<Timestamp>,
}

/// Ties a report to its challenge without holding the token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fingerprint(pub(crate) u128);

impl Challenge {
    /// A challenge issued at `now`, which expires unproven after 30 days.
    pub fn new(provider: Provider, host: Host, token: Token, now: Timestamp) -> Self {
        let expires_at = Some(now + LIFETIME);
        Self(Arc::new(Fields { provider, host, token, issued_at: now, expires_at }))
    }

    /// Sets how long after its issue the challenge expires unproven.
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

    /// When it was issued.
    pub fn issued_at(&self) -> Timestamp {
        self.0.issued_at
    }

    /// When it expires. The challenge inside a proven [`Standing`](crate::Standing) does not.
    pub fn expires_at(&self) -> Option<Timestamp> {
        self.0.expires_at
    }

    pub(crate) fn is_expired(&self, now: Timestamp) -> bool {
        self.0.expires_at.is_some_and(|expiry| now >= expiry)
    }

    pub(crate) fn set_expiry(&mut self, expiry: Option<Timestamp>) {
        Arc::make_mut(&mut self.0).expires_at = expiry;
    }

    /// Stored reports hold this value, so its definition is part of the stored form.
    pub(crate) fn fingerprint(&self) -> Fingerprint {
        let (provider, host) = (self.provider(), self.host().to_string());
        let parts =
            [provider.domain().as_str(), provider.txt_label(), &host, self.token().as_str()];
        let digest =
            parts.iter().fold(Sha256::new(), |it, part| it.chain_update(part).chain_update("\n"));
        Fingerprint(
            digest.finalize().iter().take(16).fold(0, |id, &byte| id << 8 | u128::from(byte)),
        )
    }
}

impl AsRef<Self> for Challenge {
    fn as_ref(&self) -> &Self {
        self
    }
}

#[cfg(feature = "serde")]
impl Fingerprint {
    pub(crate) fn to_hex(self) -> String {
        format!("{:032x}", self.0)
    }

    pub(crate) fn from_hex(text: &str) -> Option<Self> {
        u128::from_str_radix(text, 16).ok().filter(|_| text.len() == 32).map(Self)
    }
}
