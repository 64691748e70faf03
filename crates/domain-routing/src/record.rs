use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;

use domainkit_types::dns::{Name, RecordType};

use crate::shown::Shown;

/// A record for the customer to add, in the fields that DNS panels ask for. `Display` gives it as a
/// line of a zone file.
///
/// ```
/// # use domain_routing::{Query, Step, Target};
/// # use domain_routing::types::Timestamp;
/// # use domain_routing::types::zone::Zone;
/// # use domain_routing::types::dns::RecordType;
/// let target = Target::mail(["in.widgets.example".parse()?])?;
/// # let (dns, now) = (Zone::new(), Timestamp::UNIX_EPOCH);
/// # let query = Query::new("help.shop.example".parse()?, "shop.example".parse()?);
/// # let mut step = query.start_routing(&target, now);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Done(routing) = step else { unreachable!() };
/// // The routing of help.shop.example, which has no records yet, says what to add.
/// let record = &routing.publish()[0];
/// assert_eq!((record.relative_name(), record.zone()), ("help", "shop.example"));
/// assert_eq!((record.record_type(), record.value()), (RecordType::MX, "10 in.widgets.example"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
