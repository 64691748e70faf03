use std::fmt;

use domainkit_types::zone::Quoted;

use crate::place::{self, Place, Site};
use crate::{Challenge, ClaimError, Method, Policy};

/// What to publish for one method: as data, and through `Display` as text for the customer.
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Instruction {
    method: Method,
    location: String,
    content: String,
    record: Option<TxtRecord>,
    #[cfg_attr(feature = "serde", serde(skip))]
    text: String,
}

/// The record of a [`Method::DnsTxt`] instruction, in the forms that DNS panels ask for.
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TxtRecord {
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    record_type: domainkit_types::dns::RecordType,
    zone: String,
    relative_name: String,
    zone_text: String,
}

impl Policy {
    /// What to publish: one instruction for each method that applies. Any one of them is enough.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Policy, Provider, types::Timestamp};
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// let challenge = Challenge::new(provider, "shop.example.org".parse()?, "t0k".parse()?, now);
    /// let instructions = Policy::new().instructions(&challenge)?;
    /// assert_eq!(instructions[0].location(), "_widgets-challenge.shop.example.org");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Nothing could prove the claim under this policy.
    pub fn instructions(&self, challenge: &Challenge) -> Result<Vec<Instruction>, ClaimError> {
        let mut places = place::all(self, challenge)?;
        places.dedup_by_key(|place| place.method);
        Ok(places
            .iter()
            .map(|place| place.method.rules().instruction(self, challenge, place))
            .collect())
    }

    /// What to publish for one method, or `None` if that could not prove the claim.
    pub fn instruction(&self, challenge: &Challenge, method: Method) -> Option<Instruction> {
        self.instructions(challenge).ok()?.into_iter().find(|it| it.method == method)
    }
}

impl Instruction {
    pub(crate) fn new(place: &Place, content: String, text: String) -> Self {
        Self { method: place.method, location: place.location(), content, record: None, text }
    }

    pub(crate) fn for_record(policy: &Policy, place: &Place, value: String) -> Self {
        let location = place.location();
        let zone = match &place.site {
            Site::Dns { domain, .. } => {
                policy.equivalence().suffix_list().registrable(domain).unwrap_or(domain.as_str())
            }
            Site::Web { .. } => "",
        };
        let record = TxtRecord::new(&location, zone, &value);
        let text = format!(
            "Add a DNS record to {zone}:\n  Type:   TXT\n  Name:   {}\n  \
             Value:  {value}\nIf your DNS provider asks for the full name, it is {location}",
            record.relative_name
        );
        Self { record: Some(record), ..Self::new(place, value, text) }
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The URL, or the record's full name without a final dot.
    pub fn location(&self) -> &str {
        &self.location
    }

    /// The file's content, the line to add, or the record's value.
    pub fn content(&self) -> &str {
        &self.content
    }

    /// More about the record, for [`Method::DnsTxt`].
    pub fn record(&self) -> Option<&TxtRecord> {
        self.record.as_ref()
    }
}

impl TxtRecord {
    fn new(name: &str, zone: &str, value: &str) -> Self {
        let strings =
            value.as_bytes().chunks(255).map(|string| format!(" {}", Quoted::new(string)));
        Self {
            record_type: domainkit_types::dns::RecordType::TXT,
            zone: zone.into(),
            relative_name: name.strip_suffix(zone).unwrap_or(name).trim_end_matches('.').into(),
            zone_text: format!("{name}. IN TXT{}", strings.collect::<String>()),
        }
    }

    /// The registrable domain, which is usually the zone.
    pub fn zone(&self) -> &str {
        &self.zone
    }

    /// The record's name relative to [`zone`](Self::zone).
    pub fn relative_name(&self) -> &str {
        &self.relative_name
    }

    /// The record as a line of a zone file.
    pub fn zone_text(&self) -> &str {
        &self.zone_text
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instruction").field("location", &self.location).finish_non_exhaustive()
    }
}

impl fmt::Debug for TxtRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TxtRecord").field("name", &self.relative_name).finish_non_exhaustive()
    }
}
