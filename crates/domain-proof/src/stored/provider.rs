//! A provider stored by itself has no version. One with the usual forms is written as 0.1.0 wrote
//! it, and one with forms of its own has a third field.
//!
//! A binary format cannot tell whether a third field follows. There an empty label, which is
//! otherwise impossible, says that the whole provider does.

use std::fmt;

use domainkit_types::Domain;
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{v1, v2};
use crate::challenge::Provider;

#[derive(Deserialize)]
#[serde(rename = "Provider", deny_unknown_fields)]
struct Readable {
    domain: Domain,
    txt_label: String,
    forms: Option<Vec<v2::Form>>,
}

#[derive(Serialize)]
#[serde(rename = "Provider")]
struct Binary {
    domain: Domain,
    txt_label: &'static str,
    whole: v2::Provider,
}

impl Serialize for Provider {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if self.has_usual_forms() {
            v1::Provider::from(self).serialize(to)
        } else if to.is_human_readable() {
            v2::Provider::from(self).serialize(to)
        } else {
            Binary { domain: self.domain().clone(), txt_label: "", whole: self.into() }
                .serialize(to)
        }
    }
}

impl<'de> Deserialize<'de> for Provider {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if !from.is_human_readable() {
            return from.deserialize_struct(
                "Provider",
                &["domain", "txt_label", "whole"],
                BinaryVisitor,
            );
        }
        let Readable { domain, txt_label, forms } = Readable::deserialize(from)?;
        match forms {
            None => v1::Provider { domain, txt_label }.try_into(),
            Some(forms) => v2::Provider { domain, txt_label, forms }.try_into(),
        }
        .map_err(D::Error::custom)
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
        if !txt_label.is_empty() {
            return v1::Provider { domain, txt_label }.try_into().map_err(A::Error::custom);
        }
        let whole: v2::Provider = fields.next_element()?.ok_or(A::Error::missing_field("whole"))?;
        whole.try_into().map_err(A::Error::custom)
    }

    /// Such as CBOR, which names its fields.
    fn visit_map<A: serde::de::MapAccess<'de>>(self, fields: A) -> Result<Provider, A::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Named {
            domain: Domain,
            txt_label: String,
            whole: Option<v2::Provider>,
        }
        let Named { domain, txt_label, whole } =
            Named::deserialize(serde::de::value::MapAccessDeserializer::new(fields))?;
        let provider =
            whole.map_or_else(|| v1::Provider { domain, txt_label }.try_into(), TryInto::try_into);
        provider.map_err(A::Error::custom)
    }
}
