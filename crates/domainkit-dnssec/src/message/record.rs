use std::collections::HashSet;
use std::time::Duration;

use domainkit_types::dns::{Name, NameRef, RecordType};

use super::rdata;

pub(crate) const CLASS_IN: u16 = 1;
/// The type of the pseudo-record that carries EDNS.
pub(super) const OPT: u16 = 41;

/// A record in class IN, with its names decompressed.
#[derive(Clone)]
pub(crate) struct Record {
    pub(crate) owner: Name,
    pub(crate) record_type: RecordType,
    pub(crate) ttl: u32,
    pub(crate) rdata: Vec<u8>,
}

/// Records of one owner and type, never none, and the section in which their signatures are.
pub(crate) struct RecordSet<'a> {
    first: &'a Record,
    others: Vec<&'a Record>,
    section: &'a [Record],
}

impl Record {
    /// The name that the data begins with, as in an alias.
    pub(crate) fn target(&self) -> Option<NameRef<'_>> {
        NameRef::from_wire(&self.rdata).ok().map(|(name, _)| name)
    }

    fn is(&self, owner: NameRef<'_>, record_type: RecordType) -> bool {
        self.record_type == record_type && self.owner.as_name_ref() == owner
    }
}

impl<'a> RecordSet<'a> {
    pub(crate) fn find(
        section: &'a [Record],
        owner: NameRef<'_>,
        record_type: RecordType,
    ) -> Option<Self> {
        let mut records = section.iter().filter(|record| record.is(owner, record_type));
        Some(Self { first: records.next()?, others: records.collect(), section })
    }

    /// One record as a set. A parent's NSEC and its child's can share an owner, but not a set.
    pub(crate) fn alone(record: &'a Record, section: &'a [Record]) -> Self {
        Self { first: record, others: Vec::new(), section }
    }

    pub(crate) fn first(&self) -> &'a Record {
        self.first
    }

    pub(crate) fn owner(&self) -> NameRef<'a> {
        self.first.owner.as_name_ref()
    }

    pub(crate) fn record_type(&self) -> RecordType {
        self.first.record_type
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = &'a Record> {
        [self.first].into_iter().chain(self.others.iter().copied())
    }

    pub(crate) fn ttl(&self) -> Duration {
        let least = self.others.iter().fold(self.first.ttl, |least, record| least.min(record.ttl));
        Duration::from_secs(least.into())
    }

    /// The RRSIG records at the same owner, whatever type they cover.
    pub(crate) fn signature_records(&self) -> impl Iterator<Item = &'a Record> {
        self.section.iter().filter(|record| record.is(self.owner(), RecordType::RRSIG))
    }

    /// The data of each record, in the order sent. A repeat does not alter a signature, so it is
    /// left out.
    pub(crate) fn distinct_rdata(&self) -> Vec<Vec<u8>> {
        let mut seen = HashSet::new();
        let is_new = |record: &&Record| {
            self.others.is_empty()
                || seen.insert(rdata::canonical(record.record_type, &record.rdata))
        };
        self.records().filter(is_new).map(|record| record.rdata.clone()).collect()
    }

    /// The data of each record, in the form and order of RFC 4034 6.
    pub(crate) fn canonical_rdata(&self) -> Vec<Vec<u8>> {
        let canonical = |record: &Record| rdata::canonical(record.record_type, &record.rdata);
        let mut all: Vec<_> = self.records().map(canonical).collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}
