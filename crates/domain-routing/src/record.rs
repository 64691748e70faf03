use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;

use domainkit_types::dns::{Name, RecordType};

use crate::shown::Shown;

/// A record for the customer to add, in the fields that DNS panels ask for. `Display` gives it as a
/// line of a zone file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Record {
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    record_type: RecordType,
    zone: String,
    relative_name: String,
    value: String,
    #[cfg_attr(feature = "serde", serde(skip))]
    line: String,
}

impl Record {
    /// `name` is within `zone`.
    pub(crate) fn new(name: &Name, zone: &Name, record_type: RecordType, value: String) -> Self {
        let (name, zone) = (Shown(name).to_string(), Shown(zone).to_string());
        let relative_name = match name.strip_suffix(&zone).unwrap_or(&name) {
            "" => "@",
            labels => labels.trim_end_matches('.'),
        };
        let ends_in_name = matches!(record_type, RecordType::CNAME | RecordType::MX);
        let line =
            format!("{name}. IN {record_type} {value}{}", if ends_in_name { "." } else { "" });
        Self { record_type, relative_name: relative_name.into(), zone, value, line }
    }

    /// CNAME, A, AAAA, MX or CAA.
    pub fn record_type(&self) -> RecordType {
        self.record_type
    }

    /// The registrable domain, which is usually the zone.
    pub fn zone(&self) -> &str {
        &self.zone
    }

    /// The record's name relative to [`zone`](Self::zone), or `@` for the zone itself.
    pub fn relative_name(&self) -> &str {
        &self.relative_name
    }

    /// All of the record's data, such as `10 mail.example`. A name in it has no final dot.
    pub fn value(&self) -> &str {
        &self.value
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.line)
    }
}
