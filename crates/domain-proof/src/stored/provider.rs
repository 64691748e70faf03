//! A provider stored by itself has no version. It is written as the earliest release that could have
//! made it wrote it, and an earlier one than that refuses its further fields.
//!
//! A binary format cannot tell whether further fields follow. There a label that is otherwise
//! impossible says that the whole provider does, and in which version.

use std::fmt;

use domainkit_types::Domain;
use serde::de::{Error, MapAccess, SeqAccess, Visitor, value::MapAccessDeserializer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::version::required;
use super::{Unreadable, v1, v2, v3};
use crate::challenge::{Anchor, Provider};
use crate::value::{Matching, Method};

const V2_FOLLOWS: &str = "";
const V3_FOLLOWS: &str = "v3";

/// Any version, in a format that names its fields.
#[derive(Deserialize)]
#[serde(rename = "Provider", deny_unknown_fields)]
struct Readable {
    domain: Domain,
    txt_label: String,
    forms: Option<Vec<ReadableForm>>,
    #[serde(default)]
    sole: bool,
}

#[derive(Deserialize)]
#[serde(rename = "Form", deny_unknown_fields)]
struct ReadableForm {
    method: Method,
    #[serde(deserialize_with = "required")]
    name: Option<String>,
    value: String,
    anchor: Anchor,
    #[serde(rename = "match", default)]
    matching: Matching,
}

#[derive(Serialize)]
#[serde(rename = "Provider")]
struct Binary<Whole> {
    domain: Domain,
    txt_label: &'static str,
    whole: Whole,
}

impl Serialize for Provider {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if self.is_plain() {
            v1::Provider::from(self).serialize(to)
        } else if self.has_rules_of_v3() {
            self.serialize_as(v3::Provider::from(self), V3_FOLLOWS, to)
        } else {
            self.serialize_as(v2::Provider::from(self), V2_FOLLOWS, to)
        }
    }
}

impl Provider {
    fn serialize_as<S: Serializer>(
        &self,
        whole: impl Serialize,
        txt_label: &'static str,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        if to.is_human_readable() {
            return whole.serialize(to);
        }
        Binary { domain: self.domain().clone(), txt_label, whole }.serialize(to)
    }
}

impl<'de> Deserialize<'de> for Provider {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if from.is_human_readable() {
            return Readable::deserialize(from)?.try_into().map_err(D::Error::custom);
        }
        from.deserialize_struct("Provider", &["domain", "txt_label", "whole"], BinaryVisitor)
    }
}

impl TryFrom<Readable> for Provider {
    type Error = Unreadable;

    fn try_from(Readable { domain, txt_label, forms, sole }: Readable) -> Result<Self, Unreadable> {
        let Some(forms) = forms else {
            return Ok(Self::try_from(v1::Provider { domain, txt_label })?.with_sole(sole)?);
        };
        let form = |ReadableForm { method, name, value, anchor, matching }| v3::Form {
            method,
            name,
            value,
            anchor,
            matching,
        };
        v3::Provider { domain, txt_label, forms: forms.into_iter().map(form).collect(), sole }
            .try_into()
    }
}

struct BinaryVisitor;

impl<'de> Visitor<'de> for BinaryVisitor {
    type Value = Provider;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a provider")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Provider, A::Error> {
        let domain = fields.next_element()?.ok_or(A::Error::missing_field("domain"))?;
        let txt_label: String =
            fields.next_element()?.ok_or(A::Error::missing_field("txt_label"))?;
        let whole: Option<v3::Provider> = match &*txt_label {
            V2_FOLLOWS => fields.next_element::<v2::Provider>()?.map(Into::into),
            V3_FOLLOWS => fields.next_element()?,
            _ => return v1::Provider { domain, txt_label }.try_into().map_err(A::Error::custom),
        };
        whole.ok_or(A::Error::missing_field("whole"))?.try_into().map_err(A::Error::custom)
    }

    /// Such as CBOR, which names its fields.
    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Provider, A::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Named {
            domain: Domain,
            txt_label: String,
            whole: Option<Readable>,
        }
        let Named { domain, txt_label, whole } =
            Named::deserialize(MapAccessDeserializer::new(fields))?;
        let provider =
            whole.map_or_else(|| v1::Provider { domain, txt_label }.try_into(), TryInto::try_into);
        provider.map_err(A::Error::custom)
    }
}
