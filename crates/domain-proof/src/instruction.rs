use std::fmt;

use domainkit_types::zone::Quoted;

use crate::engine::TOKEN_KEY;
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
        places.dedup_by_key(|place| place.method());
        Ok(places.iter().map(|place| Instruction::new(self, challenge, place)).collect())
    }

    /// What to publish for one method, or `None` if that could not prove the claim.
    pub fn instruction(&self, challenge: &Challenge, method: Method) -> Option<Instruction> {
        self.instructions(challenge).ok()?.into_iter().find(|it| it.method == method)
    }
}

impl Instruction {
    fn new(policy: &Policy, challenge: &Challenge, place: &Place) -> Self {
        let (token, location) = (challenge.token().as_str(), place.location());
        let (content, record) = match &place.site {
            Site::DnsTxt { domain, .. } => {
                // Bare, a token that starts with the key would be read without it.
                let has_key = token.to_ascii_lowercase().starts_with(TOKEN_KEY);
                let value = [if has_key { TOKEN_KEY } else { "" }, token].concat();
                let zone = policy.equivalence().suffix_list().registrable(domain);
                let record = TxtRecord::new(&location, zone.unwrap_or(domain.as_str()), &value);
                (value, Some(record))
            }
            Site::Appspecific(_) => (token.into(), None),
            Site::VerifyTxt(_) => {
                (format!("{} {} {token}", challenge.host(), challenge.provider().domain()), None)
            }
        };
        Self { method: place.method(), location, content, record }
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
        let Self { method, location, content, record } = self;
        match (record, method) {
            (Some(TxtRecord { zone, relative_name, .. }), _) => write!(
                f,
                "Add a DNS record to {zone}:\n  Type:   TXT\n  Name:   {relative_name}\n  \
                 Value:  {content}\nIf your DNS provider asks for the full name, it is {location}"
            ),
            (None, Method::VerifyTxt) => write!(
                f,
                "Add a line to a plain text file on your site, creating the file if needed:\n  \
                 URL:   {location}\n  Line:  {content}"
            ),
            (None, _) => write!(
                f,
                "Publish a text file on your site:\n  URL:      {location}\n  Content:  {content}"
            ),
        }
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
