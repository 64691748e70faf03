//! Wraps a stored value in its format version: `{"v2": ...}`.
//!
//! The version is the key and not a field, so it is read first whatever reorders the fields, and
//! formats that do not describe themselves work too.

use std::{fmt, marker::PhantomData};

use domainkit_types::text::Escaped;
use serde::de::{self, EnumAccess, IgnoredAny, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::{LaterVersion, v1, v2, v3};

pub(super) type AnyChallenge = Versioned<v1::Challenge, v2::Challenge, v3::Challenge>;
pub(super) type AnyStanding = Versioned<v1::Standing, v2::Standing, v3::Standing>;
pub(super) type AnyReport = Versioned<v1::Report, v2::Report, v3::Report>;

#[derive(Serialize)]
#[serde(rename = "Stored", rename_all = "lowercase")]
pub(super) enum Versioned<One, Two, Three> {
    V1(One),
    V2(Two),
    V3(Three),
    #[serde(skip)]
    Later(LaterVersion),
}

impl<One: Into<Two>, Two: Into<Three>, Three> Versioned<One, Two, Three> {
    pub(super) fn into_latest(self) -> Result<Three, LaterVersion> {
        match self {
            Self::V1(oldest) => Ok(oldest.into().into()),
            Self::V2(old) => Ok(old.into()),
            Self::V3(latest) => Ok(latest),
            Self::Later(version) => Err(version),
        }
    }
}

/// Makes a missing field an error, where serde would take it for `None`.
pub(super) fn required<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    Option::deserialize(from)
}

/// By hand, so that a later version is data and not a format's error.
impl<'de, One, Two, Three> Deserialize<'de> for Versioned<One, Two, Three>
where
    One: Deserialize<'de>,
    Two: Deserialize<'de>,
    Three: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_enum("Stored", &["v1", "v2", "v3"], ByVersion(PhantomData))
    }
}

struct ByVersion<T>(PhantomData<T>);

impl<'de, One, Two, Three> Visitor<'de> for ByVersion<Versioned<One, Two, Three>>
where
    One: Deserialize<'de>,
    Two: Deserialize<'de>,
    Three: Deserialize<'de>,
{
    type Value = Versioned<One, Two, Three>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value under its format version, v1 to v3")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Self::Value, A::Error> {
        match data.variant_seed(VersionNumber)? {
            (1, value) => value.newtype_variant().map(Versioned::V1),
            (2, value) => value.newtype_variant().map(Versioned::V2),
            (3, value) => value.newtype_variant().map(Versioned::V3),
            (later, value) => {
                // A format that does not describe itself cannot skip the value, and has said enough.
                value.newtype_variant::<IgnoredAny>().ok();
                Ok(Versioned::Later(LaterVersion(later)))
            }
        }
    }
}

struct VersionNumber;

impl<'de> de::DeserializeSeed<'de> for VersionNumber {
    type Value = u64;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<u64, D::Error> {
        from.deserialize_identifier(self)
    }
}

impl Visitor<'_> for VersionNumber {
    type Value = u64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a format version")
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<u64, E> {
        Ok(index.saturating_add(1))
    }

    fn visit_str<E: de::Error>(self, version: &str) -> Result<u64, E> {
        self.visit_bytes(version.as_bytes())
    }

    fn visit_bytes<E: de::Error>(self, version: &[u8]) -> Result<u64, E> {
        let number = match version {
            [b'v', b'1'..=b'9', ..] => {
                str::from_utf8(&version[1..]).ok().and_then(|digits| digits.parse().ok())
            }
            _ => None,
        };
        number.ok_or_else(|| {
            E::custom(format_args!(
                "unknown format version \"{}\": expected v1, v2 or v3",
                Escaped::excerpt(version)
            ))
        })
    }
}
