//! Wraps a stored value in its format version: `{"v1": ...}`.
//!
//! The version is the key and not a field, so it is read first whatever reorders the fields, and
//! formats that do not describe themselves work too.

use std::{fmt, marker::PhantomData};

use serde::de::{self, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const NAME: &str = "Stored";
const VERSION: &str = "v1";

pub(super) struct Versioned<T>(pub(super) T);

impl<T: Serialize> Serialize for Versioned<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_newtype_variant(NAME, 0, VERSION, &self.0)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Versioned<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_enum(NAME, &[VERSION], ByVersion(PhantomData)).map(Self)
    }
}

/// Makes a missing field an error, where serde would take it for `None`.
pub(crate) fn required<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<T>, D::Error> {
    Option::deserialize(from)
}

struct ByVersion<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ByVersion<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a value under its format version, {VERSION}")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<T, A::Error> {
        data.variant_seed(KnownVersion)?.1.newtype_variant()
    }
}

struct KnownVersion;

impl<'de> de::DeserializeSeed<'de> for KnownVersion {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_identifier(self)
    }
}

impl Visitor<'_> for KnownVersion {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a format version")
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<(), E> {
        self.visit_str(&format!("v{}", index.saturating_add(1)))
    }

    fn visit_str<E: de::Error>(self, version: &str) -> Result<(), E> {
        self.visit_bytes(version.as_bytes())
    }

    fn visit_bytes<E: de::Error>(self, version: &[u8]) -> Result<(), E> {
        if version == VERSION.as_bytes() {
            return Ok(());
        }
        Err(E::custom(format_args!(
            "unknown format version \"{}\": this release reads {VERSION}; \
             if a later release wrote the data, upgrade domain-proof",
            domainkit_types::text::Escaped::excerpt(version)
        )))
    }
}
