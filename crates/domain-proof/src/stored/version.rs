//! Wraps a stored value in its format version: `{"v2": ...}`.
//!
//! The version is the key and not a field, so it is read first whatever reorders the fields, and
//! formats that do not describe themselves work too.

use std::{fmt, marker::PhantomData};

use domainkit_types::text::Escaped;
use serde::de::{self, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

#[derive(Serialize)]
#[serde(rename = "Stored", rename_all = "lowercase")]
pub(super) enum Versioned<One, Two> {
    V1(One),
    V2(Two),
}

impl<One: Into<Two>, Two> Versioned<One, Two> {
    pub(super) fn into_latest(self) -> Two {
        match self {
            Self::V1(old) => old.into(),
            Self::V2(latest) => latest,
        }
    }
}

/// Makes a missing field an error, where serde would take it for `None`.
pub(super) fn required<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    Option::deserialize(from)
}

/// By hand, for the sake of the error about a later version.
impl<'de, One: Deserialize<'de>, Two: Deserialize<'de>> Deserialize<'de> for Versioned<One, Two> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_enum("Stored", &["v1", "v2"], ByVersion(PhantomData))
    }
}

struct ByVersion<T>(PhantomData<T>);

impl<'de, One: Deserialize<'de>, Two: Deserialize<'de>> Visitor<'de>
    for ByVersion<Versioned<One, Two>>
{
    type Value = Versioned<One, Two>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value under its format version, v1 or v2")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Self::Value, A::Error> {
        match data.variant_seed(KnownVersion)? {
            (Versioned::V1(()), value) => value.newtype_variant().map(Versioned::V1),
            (Versioned::V2(()), value) => value.newtype_variant().map(Versioned::V2),
        }
    }
}

struct KnownVersion;

impl<'de> de::DeserializeSeed<'de> for KnownVersion {
    type Value = Versioned<(), ()>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        from.deserialize_identifier(self)
    }
}

impl Visitor<'_> for KnownVersion {
    type Value = Versioned<(), ()>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a format version")
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<Self::Value, E> {
        self.visit_str(&format!("v{}", index.saturating_add(1)))
    }

    fn visit_str<E: de::Error>(self, version: &str) -> Result<Self::Value, E> {
        self.visit_bytes(version.as_bytes())
    }

    fn visit_bytes<E: de::Error>(self, version: &[u8]) -> Result<Self::Value, E> {
        match version {
            b"v1" => Ok(Versioned::V1(())),
            b"v2" => Ok(Versioned::V2(())),
            _ => Err(E::custom(format_args!(
                "unknown format version \"{}\": this release reads v1 and v2; \
                 if a later release wrote the data, upgrade domain-proof",
                Escaped::excerpt(version)
            ))),
        }
    }
}
