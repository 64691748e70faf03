//! What one set of CAA records allows (section 4).

use alloc::vec::Vec;

use super::Grant;

/// The other bits are reserved, and "MUST be ignored" (section 4.1).
const CRITICAL: u8 = 128;
const ISSUE: &str = "issue";
const ISSUE_WILD: &str = "issuewild";
const KNOWN_TAGS: [&str; 7] =
    [ISSUE, ISSUE_WILD, "iodef", "issuemail", "issuevmc", "contactemail", "contactphone"];

#[derive(Clone, Copy)]
pub(super) enum Certificate {
    Plain,
    Wildcard,
}

pub(super) enum Ruling {
    Anybody,
    /// Those that the records with this tag name, who may be none.
    Only {
        tag: &'static str,
        grants: Vec<Grant>,
    },
    /// A critical tag is unknown.
    Nobody,
}

struct Property<'a> {
    tag: &'a [u8],
    value: &'a [u8],
}

/// Gives `None` if a record that cannot be read may be the only one that restricts.
pub(super) fn judge(records: &[Vec<u8>], certificate: Certificate) -> Option<Ruling> {
    let properties: Vec<_> = records.iter().map(|rdata| Property::read(rdata)).collect();
    let is_unknown_and_critical = |(rdata, property): (&Vec<u8>, &Option<Property<'_>>)| {
        rdata.first().is_some_and(|flags| flags & CRITICAL != 0)
            && !property.as_ref().is_some_and(Property::is_known)
    };
    if records.iter().zip(&properties).any(is_unknown_and_critical) {
        return Some(Ruling::Nobody);
    }
    // One `issuewild` displaces every `issue` for a wildcard, and counts for nothing else (4.3).
    let tags: &[&str] = match certificate {
        Certificate::Plain => &[ISSUE],
        Certificate::Wildcard => &[ISSUE_WILD, ISSUE],
    };
    for &tag in tags {
        let mut tagged =
            properties.iter().flatten().filter(|property| property.has_tag(tag)).peekable();
        if tagged.peek().is_some() {
            // A malformed value restricts like any other, and names nobody (4.2).
            let grants = tagged.filter_map(|property| Grant::read(property.value)).collect();
            return Some(Ruling::Only { tag, grants });
        }
    }
    properties.iter().all(Option::is_some).then_some(Ruling::Anybody)
}

impl<'a> Property<'a> {
    fn read(rdata: &'a [u8]) -> Option<Self> {
        let (&[_flags, tag_len], rest) = rdata.split_first_chunk()?;
        let (tag, value) = rest.split_at_checked(tag_len.into())?;
        (!tag.is_empty()).then_some(Self { tag, value })
    }

    fn has_tag(&self, tag: &str) -> bool {
        self.tag.eq_ignore_ascii_case(tag.as_bytes())
    }

    fn is_known(&self) -> bool {
        KNOWN_TAGS.iter().any(|known| self.has_tag(known))
    }
}
