//! The stored forms. The live types hold no serde layout, so they can change while these cannot.

mod challenge;
mod later;
mod migrate;
mod provider;
mod report;
mod standing;
mod v1;
mod v2;
mod v3;
mod version;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

pub use later::{LaterVersion, Stored};
use version::{AnyChallenge, AnyReport, AnyStanding};

use crate::challenge::{Challenge, ProviderError};
use crate::recheck::Standing;
use crate::report::{Attempt, Evidence, Hint, Report, Vote};
use crate::value::FormError;

#[derive(Debug, thiserror::Error)]
enum Unreadable {
    #[error(transparent)]
    Later(#[from] LaterVersion),
    #[error(transparent)]
    Provider(#[from] ProviderError),
    #[error(transparent)]
    Form(#[from] FormError),
    #[error("the standing's times do not agree with its phase")]
    Times,
    #[error("expected a challenge fingerprint of 32 hex digits")]
    Fingerprint,
    #[error("expected at least one attempt")]
    NoAttempt,
    #[error("expected a reason or a hint code of 1 to 64 small letters, digits or '-'")]
    Name,
    #[error("an attempt's verdict does not agree with its reason or its owner")]
    Verdict,
}

/// Gives a live type serde's traits, by way of its stored form.
macro_rules! store_as {
    ($($live:ty => $stored:ty,)*) => {$(
        impl Serialize for $live {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <$stored>::from(self).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $live {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <$stored>::deserialize(deserializer)?.try_into().map_err(D::Error::custom)
            }
        }
    )*};
}

/// The same for a type that is stored under its version.
macro_rules! store_with_version {
    ($($live:ty => $stored:ty,)*) => {$(
        store_as! { $live => $stored, }

        impl<'de> Deserialize<'de> for Stored<$live> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                match <$stored>::deserialize(deserializer)?.try_into() {
                    Ok(live) => Ok(Self(Ok(live))),
                    Err(Unreadable::Later(version)) => Ok(Self(Err(version))),
                    Err(corrupt) => Err(D::Error::custom(corrupt)),
                }
            }
        }
    )*};
}

store_with_version! {
    Challenge => AnyChallenge,
    Standing => AnyStanding,
    Report => AnyReport,
}

// By themselves these have no version, so they keep the layout that they had in 0.1.1.
store_as! {
    Attempt => v2::Attempt,
    Evidence => v1::Evidence,
    Hint => v2::Hint,
    Vote => v2::Vote,
}
