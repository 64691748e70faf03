use std::fmt;

use domainkit::{Host, StandingError, Timestamp};

use crate::{AccountKey, ClaimId};

/// Why the store did not do what was asked. No error holds a token or a database URL.
///
/// ```
/// # use domainkit::Client;
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit_store::{ClaimId, Error, Store};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let store = Store::open("sqlite::memory:", client.clone()).await?;
/// let error = store.check_now(ClaimId::new(404)).await.unwrap_err();
/// assert!(matches!(error, Error::NotFound { .. }));
/// assert!(!error.is_transient());
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database URL is malformed, or is for a database whose feature is off.
    #[error(
        "the database URL is not usable: expected {expected}{}",
        parameter.as_ref().map(|name| format!(" (at the parameter `{name}`)")).unwrap_or_default()
    )]
    #[non_exhaustive]
    BadUrl {
        /// What it should have had.
        expected: &'static str,
        /// The parameter that was refused, unless its name could be a piece of a password.
        parameter: Option<String>,
    },
    /// The text is not an [`AccountKey`].
    #[error(
        "expected an account key of 1 to {} bytes with no control character, found {len} bytes",
        AccountKey::MAX_LEN
    )]
    #[non_exhaustive]
    BadAccountKey {
        /// Its length in bytes.
        len: usize,
    },
    /// The text is not a [`Cursor`](crate::Cursor).
    #[error("expected the cursor of an earlier page")]
    BadCursor,
    /// A later release has migrated the database. This one has not changed it.
    #[error("the database has schema {found}, and this release knows up to {supported}: upgrade")]
    #[non_exhaustive]
    LaterSchema {
        /// The database's version.
        found: i64,
        /// The latest that this release knows.
        supported: i64,
    },
    /// The database is down, out of reach, silent, locked or read-only, or another writer won a
    /// race. A write may or may not have been made.
    #[error("the database is unavailable: {message}")]
    #[non_exhaustive]
    Unavailable {
        /// What the database or its driver said.
        message: String,
    },
    /// The database has no space left.
    #[error("the database is full: {message}")]
    #[non_exhaustive]
    Full {
        /// What the database said.
        message: String,
    },
    /// The database failed in some other way.
    #[error("the database failed: {message}")]
    #[non_exhaustive]
    Database {
        /// What the database or its driver said.
        message: String,
    },
    /// No claim has this id.
    #[error("there is no claim {claim}")]
    #[non_exhaustive]
    NotFound {
        /// The id.
        claim: ClaimId,
    },
    /// The account has a claim to the host that has not lapsed.
    #[error("the account already has claim {claim} to this host")]
    #[non_exhaustive]
    AlreadyClaimed {
        /// That claim.
        claim: ClaimId,
    },
    /// An imported standing is dated in the future, so no check would count until then.
    #[error(
        "the standing of {host} was last checked at {} ms, which is in the future",
        last_checked.unix_millis()
    )]
    #[non_exhaustive]
    FromTheFuture {
        /// Its host.
        host: Host,
        /// Its date.
        last_checked: Timestamp,
    },
    /// A check of the claim was asked for a moment ago.
    #[error("claim {claim} was checked on request a moment ago")]
    #[non_exhaustive]
    TooSoon {
        /// The claim.
        claim: ClaimId,
        /// When the next may be asked for.
        retry_at: Timestamp,
    },
    /// The claim's row cannot be read. See [`Store::put_back`](crate::Store::put_back).
    #[error("claim {claim} cannot be read: {fault}")]
    #[non_exhaustive]
    Unreadable {
        /// The claim.
        claim: ClaimId,
        /// What is wrong with it.
        fault: Fault,
    },
    /// The text is not a [`ClaimId`] or an [`EventId`](crate::EventId).
    #[error("expected an id, which is a whole number")]
    BadId,
    /// The claim's standing does not allow the change.
    #[error("claim {claim} was not changed: {cause}")]
    #[non_exhaustive]
    Refused {
        /// The claim.
        claim: ClaimId,
        /// Why not.
        cause: StandingError,
    },
    /// Two accounts would hold the host, and the [rule](crate::HolderRule) allows one.
    #[error("{host} would have several holders, and the rule allows one")]
    #[non_exhaustive]
    SeveralHolders {
        /// The host.
        host: Host,
    },
    /// The check does not count, because [the canary](crate::Store::with_canary) fails. A worker
    /// will check again.
    #[error("the canary does not verify, so the check does not count")]
    CanaryFailing,
    /// The service's own pool or transaction does not fit the store or its settings.
    #[error("the store cannot use this pool or transaction: expected {expected}")]
    #[non_exhaustive]
    UnsuitablePool {
        /// What would have fitted.
        expected: &'static str,
    },
}

impl Error {
    /// Whether the same call is worth trying again later: the error is
    /// [`Unavailable`](Self::Unavailable), [`Full`](Self::Full), [`TooSoon`](Self::TooSoon) or
    /// [`CanaryFailing`](Self::CanaryFailing).
    ///
    /// ```
    /// let error = "".parse::<domainkit_store::AccountKey>().unwrap_err();
    /// assert!(!error.is_transient());
    /// ```
    pub fn is_transient(&self) -> bool {
        matches!(
            self,
            Self::Unavailable { .. }
                | Self::Full { .. }
                | Self::TooSoon { .. }
                | Self::CanaryFailing
        )
    }
}

/// Why a row cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// It does not hold a valid standing.
    Corrupt,
    /// Its standing is in a stored form that this release does not know.
    LaterVersion,
}

impl Fault {
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Corrupt => "corrupt",
            Self::LaterVersion => "later-version",
        }
    }

    pub(crate) fn from_code(code: &str) -> Self {
        if code == Self::LaterVersion.code() { Self::LaterVersion } else { Self::Corrupt }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Corrupt => "it is corrupt",
            Self::LaterVersion => "a later release wrote it",
        })
    }
}
