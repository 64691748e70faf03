use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::time::Duration;

use super::ZoneErrorKind;
use super::fields::Spelling;
use super::vendor::Vendor;
use crate::Finding;
use crate::dns::{Name, NameError, RecordType};

/// One record of a zone file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub(super) line: usize,
    pub(super) owner: Name,
    pub(super) spelling: Spelling,
    pub(super) ttl: Option<u32>,
    pub(super) class: u16,
    pub(super) record_type: RecordType,
    pub(super) vendor: Option<Vendor>,
    pub(super) data: Data,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Data {
    Wire(Vec<u8>),
    Unread(String),
    /// Data that released programs take as text.
    Both(Box<(Vec<u8>, String)>),
    /// The same, with the reason why it has no wire form.
    Faulty(Box<(ZoneErrorKind, String)>),
}

pub(super) const CLASS_IN: u16 = 1;

impl Entry {
    /// The line on which the record starts.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The absolute owner name.
    pub fn owner(&self) -> &Name {
        &self.owner
    }

    /// The record's own TTL, or that of `$TTL`, or the last one stated.
    pub fn ttl(&self) -> Option<Duration> {
        self.ttl.map(|seconds| Duration::from_secs(seconds.into()))
    }

    /// Whether the class is IN.
    pub fn is_internet(&self) -> bool {
        self.class == CLASS_IN
    }

    /// The type. A vendor's own, such as `ALIAS`, has a code from the range for private use.
    pub fn record_type(&self) -> RecordType {
        self.record_type
    }

    /// The wire data, for a type that is read. An NS, MX or CAA record with faulty data has none,
    /// and a [`warning`](Self::warning) instead.
    pub fn rdata(&self) -> Option<&[u8]> {
        match &self.data {
            Data::Wire(wire) => Some(wire),
            Data::Both(both) => Some(&both.0),
            Data::Unread(_) | Data::Faulty(_) => None,
        }
    }

    /// The fields of a type that is passed over, unchecked, with one space between them. A DNAME,
    /// NS, MX or CAA record has this as well as its [`rdata`](Self::rdata).
    pub fn unread_text(&self) -> Option<&str> {
        match &self.data {
            Data::Wire(_) => None,
            Data::Both(both) => Some(&both.1),
            Data::Faulty(faulty) => Some(&faulty.1),
            Data::Unread(text) => Some(text),
        }
    }

    /// A server is told its origin, so for one the record may well be sound.
    pub(super) fn lacks_origin(&self) -> bool {
        matches!(&self.data, Data::Faulty(faulty) if faulty.0 == NameError::NoOrigin.into())
    }

    /// Why lookups may not give what the author meant, although the reader has taken the record: it
    /// has another class than IN, a vendor's own type, faulty NS, MX or CAA data, or an owner in UTF-8.
    ///
    /// ```
    /// # use domainkit_types::zone::Reader;
    /// let entry = Reader::new("example.org. ALIAS lb.example.net.").next().unwrap()?;
    /// assert!(entry.warning().unwrap().message().starts_with("ALIAS"));
    /// # Ok::<(), domainkit_types::zone::ZoneError>(())
    /// ```
    pub fn warning(&self) -> Option<Finding> {
        let finding = if !self.is_internet() {
            Finding::warning("the class is not IN, so lookups never see this record")
        } else if let Some(vendor) = self.vendor {
            let name = vendor.name();
            Finding::warning(format!(
                "{name} is a vendor's own type; the file does not say what it answers"
            ))
        } else if let Data::Faulty(faulty) = &self.data {
            let message = format!("the {} data cannot be read: {}", self.record_type, faulty.0);
            if self.lacks_origin() { Finding::warning(message) } else { Finding::error(message) }
        } else if self.spelling == Spelling::Raw {
            Finding::warning(
                "the owner is not ASCII; lookups of an international name ask for its xn-- form",
            )
        } else {
            return None;
        };
        Some(finding.with_line(self.line))
    }
}
