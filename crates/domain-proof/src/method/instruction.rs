use std::fmt;

use domainkit_types::dns::RecordType;

use super::dns_name::APEX;
use crate::method::Place;
use crate::value::Method;

/// What to publish for one method: as data, and through `Display` as text for the customer.
///
/// All of it is plain text. Escape it to show it in a web page.
///
/// It comes from [`Policy::instructions`](crate::Policy::instructions).
///
/// ```
/// # use domain_proof::{Challenge, Method, Policy, Provider};
/// # use domain_proof::types::Timestamp;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let instruction = Policy::new().instruction(&challenge, Method::DnsTxt).unwrap();
/// assert_eq!(instruction.location(), "_widgets-challenge.shop.example");
/// assert_eq!(instruction.content(), challenge.token().as_str());
/// assert!(instruction.to_string().contains(instruction.content()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Instruction {
    method: Method,
    location: String,
    content: String,
    record: Option<DnsRecord>,
    tag: Option<MetaTag>,
    #[cfg_attr(feature = "serde", serde(skip))]
    text: String,
}

/// The TXT or CNAME record of an [`Instruction`], in the forms that DNS panels ask for.
///
/// ```
/// # use domain_proof::{Challenge, Method, Policy, Provider};
/// # use domain_proof::types::Timestamp;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let instruction = Policy::new().instruction(&challenge, Method::DnsTxt).unwrap();
/// let record = instruction.record().unwrap();
/// assert_eq!((record.relative_name(), record.zone()), ("_widgets-challenge", "shop.example"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DnsRecord {
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    record_type: RecordType,
    zone: String,
    relative_name: String,
    zone_text: String,
}

/// The tag of an [`Instruction`], for site builders that ask for its two parts.
///
/// ```
/// # use domain_proof::{Challenge, Form, Method, Policy, Provider};
/// # use domain_proof::types::Timestamp;
/// # #[cfg(feature = "html")] {
/// let forms = [Form::html_meta("widgets-verification", "{token}")?];
/// let provider = Provider::new("widgets.example".parse()?)?.with_forms(forms)?;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let instruction = Policy::new().instruction(&challenge, Method::HtmlMeta).unwrap();
/// let tag = instruction.tag().unwrap();
/// assert_eq!((tag.name(), tag.content()), ("widgets-verification", challenge.token().as_str()));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MetaTag {
    name: String,
    content: String,
}

impl Instruction {
    pub(crate) fn new(place: &Place, content: String, mut text: String) -> Self {
        if place.aim().reads() {
            text += "\nOnly one such value may be published, so replace any earlier one.";
        }
        Self {
            method: place.method(),
            location: place.full_location(),
            content,
            record: None,
            tag: None,
            text,
        }
    }

    /// `rdata` is the value as a zone file has it.
    pub(crate) fn for_record(
        place: &Place,
        record_type: RecordType,
        value: String,
        rdata: &str,
    ) -> Self {
        let name = place.full_location();
        let zone = place.registrable().map_or_else(|| place.claim().to_string(), Into::into);
        let relative_name = match name.strip_suffix(&zone).unwrap_or(&name).trim_end_matches('.') {
            "" => APEX.to_owned(),
            labels => labels.to_owned(),
        };
        let other_name = if relative_name == APEX {
            format!("If your DNS provider does not take @, leave the name blank or enter {name}")
        } else {
            format!("If your DNS provider asks for the full name, it is {name}")
        };
        let text = format!(
            "Add a DNS record to {zone}:\n  Type:   {record_type}\n  Name:   {relative_name}\n  \
             Value:  {value}\n{other_name}"
        );
        let zone_text = format!("{name}. IN {record_type} {rdata}");
        let record = DnsRecord { record_type, zone, relative_name, zone_text };
        Self { record: Some(record), ..Self::new(place, value, text) }
    }

    pub(crate) fn with_tag(self, tag: MetaTag) -> Self {
        Self { tag: Some(tag), ..self }
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The URL, or the record's full name without a final dot.
    ///
    /// For a DNS panel, which adds the zone by itself, show [`DnsRecord::relative_name`] instead.
    pub fn location(&self) -> &str {
        &self.location
    }

    /// The file's content, the line or tag to add, or the record's value.
    pub fn content(&self) -> &str {
        &self.content
    }

    /// More about the record, for the DNS methods.
    pub fn record(&self) -> Option<&DnsRecord> {
        self.record.as_ref()
    }

    /// More about the tag, for [`Method::HtmlMeta`].
    pub fn tag(&self) -> Option<&MetaTag> {
        self.tag.as_ref()
    }
}

impl DnsRecord {
    /// TXT or CNAME.
    pub fn record_type(&self) -> RecordType {
        self.record_type
    }

    /// The registrable domain, which is usually the zone.
    pub fn zone(&self) -> &str {
        &self.zone
    }

    /// The record's name relative to [`zone`](Self::zone), or `@` for the zone itself.
    ///
    /// Most DNS panels ask for this one. [`Instruction::location`] has the full name.
    pub fn relative_name(&self) -> &str {
        &self.relative_name
    }

    /// The record as a line of a zone file.
    pub fn zone_text(&self) -> &str {
        &self.zone_text
    }
}

impl MetaTag {
    pub(crate) fn new(name: &str, content: &str) -> Self {
        Self { name: name.into(), content: content.into() }
    }

    /// The `name` attribute, unescaped.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The `content` attribute, unescaped.
    pub fn content(&self) -> &str {
        &self.content
    }

    pub(crate) fn to_html(&self) -> String {
        let escape = |text: &str| {
            text.replace('&', "&amp;")
                .replace('"', "&quot;")
                .replace('<', "&lt;")
                .replace('>', "&gt;")
        };
        format!(r#"<meta name="{}" content="{}">"#, escape(&self.name), escape(&self.content))
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Leaves out the location too, since a form can put the token in a record's name.
impl fmt::Debug for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instruction").field("method", &self.method).finish_non_exhaustive()
    }
}

impl fmt::Debug for DnsRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DnsRecord").field("zone", &self.zone).finish_non_exhaustive()
    }
}

impl fmt::Debug for MetaTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MetaTag").finish_non_exhaustive()
    }
}
