use alloc::{string::String, vec::Vec};
use core::time::Duration;

use crate::dns::{Name, RecordType};

/// One record of a zone file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub(super) line: usize,
    pub(super) owner: Name,
    pub(super) ttl: Option<u32>,
    pub(super) class: u16,
    pub(super) record_type: RecordType,
    pub(super) data: Data,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Data {
    Wire(Vec<u8>),
    Unread(String),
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

    /// The type.
    pub fn record_type(&self) -> RecordType {
        self.record_type
    }

    /// The wire data, for a type that is read.
    pub fn rdata(&self) -> Option<&[u8]> {
        match &self.data {
            Data::Wire(wire) => Some(wire),
            Data::Unread(_) => None,
        }
    }

    /// The fields of a type that is passed over, unchecked, with one space between them.
    pub fn unread_text(&self) -> Option<&str> {
        match &self.data {
            Data::Wire(_) => None,
            Data::Unread(text) => Some(text),
        }
    }
}
