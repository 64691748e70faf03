use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::Error;

macro_rules! numeric_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(i64);

        impl $name {
            /// The id with this number.
            pub const fn new(number: i64) -> Self {
                Self(number)
            }

            /// The number, to keep in a table or a URL of your own.
            pub const fn get(self) -> i64 {
                self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                text.parse().map(Self).map_err(|_| Error::BadId)
            }
        }
    };
}

numeric_id! {
    /// Names a claim. It is never given to another, even after a removal.
    ///
    /// Ids are easy to guess: compare [`Claim::account`](crate::Claim::account) with the customer
    /// who is asking.
    ClaimId
}

numeric_id! {
    /// Names an event. It is never given to another, and of one claim's events the later has the
    /// greater id.
    EventId
}

/// Your name for the customer who makes a claim. Keys are compared byte for byte.
///
/// ```
/// # use domainkit_store::AccountKey;
/// assert_eq!("customer-17".parse::<AccountKey>()?.as_str(), "customer-17");
/// assert!("".parse::<AccountKey>().is_err());
/// # Ok::<(), domainkit_store::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct AccountKey(Box<str>);

impl AccountKey {
    pub(crate) const MAX_LEN: usize = 255;

    /// The key as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Takes 1 to 255 bytes with no control character.
impl FromStr for AccountKey {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if !(1..=Self::MAX_LEN).contains(&text.len()) || text.contains(char::is_control) {
            return Err(Error::BadAccountKey { len: text.len() });
        }
        Ok(Self(text.into()))
    }
}

impl TryFrom<String> for AccountKey {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl fmt::Display for AccountKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
