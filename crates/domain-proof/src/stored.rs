//! The stored forms. The live types hold no serde layout, so they can change while these cannot.

mod convert;
mod migrate;
mod provider;
mod v1;
mod v2;
mod version;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

use version::Versioned;

use crate::challenge::Challenge;
use crate::recheck::Standing;
use crate::report::{Attempt, Evidence, Hint, Report, Vote};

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

store_as! {
    Challenge => Versioned<v1::Challenge, v2::Challenge>,
    Standing => Versioned<v1::Standing, v2::Standing>,
    Report => Versioned<v1::Report, v2::Report>,
    Attempt => v2::Attempt,
    Evidence => v1::Evidence,
    Hint => v2::Hint,
    Vote => v2::Vote,
}
