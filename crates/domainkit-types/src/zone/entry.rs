use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::time::Duration;

use super::fields::Spelling;
use super::vendor::Vendor;
use crate::Finding;
use crate::dns::{Name, RecordType};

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
    /// DNAME data, which released programs take as text.
    Both(Box<(Vec<u8>, String)>),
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

    /// The wire data, for a type that is read.
    pub fn rdata(&self) -> Option<&[u8]> {
        match &self.data {
            Data::Wire(wire) => Some(wire),
            Data::Both(both) => Some(&both.0),
            Data::Unread(_) => None,
        }
    }

    /// The fields of a type that is passed over, unchecked, with one space between them. A DNAME
    /// record has this as well as its [`rdata`](Self::rdata).
    pub fn unread_text(&self) -> Option<&str> {
        match &self.data {
            Data::Wire(_) => None,
            Data::Both(both) => Some(&both.1),
            Data::Unread(text) => Some(text),
        }
    }

    /// Why lookups may not give what the author meant, although the record is no error: it has
    /// another class than IN, a vendor's own type, or an owner in UTF-8.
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
