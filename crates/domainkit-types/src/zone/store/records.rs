//! Records as keys of a [`PackedMap`].
//!
//! A key is the owner's labels from the right in lower case, a zero, a [`Shelf`], the type and the
//! data. So a name's own records are neighbours, and its descendants come right after them.

use alloc::vec::Vec;
use core::{iter, time::Duration};

use super::packed::PackedMap;
use crate::dns::{NameRef, RecordType};

#[derive(Clone, Copy)]
pub(super) enum Shelf {
    /// An alias, or what may not stand beside one.
    Data,
    /// What only makes its owner exist.
    Beside,
    /// The types for which a vendor's server would make up an answer.
    MadeUp,
    /// The types of which a record has a relative name, and no origin to complete it.
    Incomplete,
}

#[derive(Clone, Default)]
pub(super) struct Records {
    /// The values are a TTL, and the record's place in the file.
    map: PackedMap,
    inserted: usize,
}

pub(super) struct RecordSet {
    /// In the order of the file, since ties between rules go by answer order.
    pub(super) rdata: Vec<Vec<u8>>,
    pub(super) ttl: Duration,
}

impl Records {
    /// A record that is there already is not added again.
    pub(super) fn insert(
        &mut self,
        owner: NameRef<'_>,
        shelf: Shelf,
        record_type: RecordType,
        ttl: u32,
        rdata: &[u8],
    ) {
        let mut key = set_key(owner, shelf, record_type);
        // A relative name at the end of the data would repeat the origin in each record.
        let from_the_end = iter::zip(rdata.iter().rev(), owner.as_wire().iter().rev());
        let tail = from_the_end.take_while(|(data, name)| **data == name.to_ascii_lowercase());
        let tail = tail.count();
        key.extend_from_slice(&rdata[..rdata.len() - tail]);
        key.extend(u8::try_from(tail));
        self.map.insert(&key, [ttl.try_into().unwrap_or(usize::MAX), self.inserted]);
        self.inserted = self.inserted.saturating_add(1);
    }

    pub(super) fn get(&self, owner: NameRef<'_>, record_type: RecordType) -> Option<RecordSet> {
        let prefix = set_key(owner, Shelf::Data, record_type);
        let mut found: Vec<_> = self.map.starting_with(prefix).collect();
        let seconds = found.iter().map(|&(_, [ttl, _])| ttl).min()?;
        found.sort_unstable_by_key(|&(_, [_, place])| place);
        let name = owner.as_wire();
        let restore = |(mut rdata, _): (Vec<u8>, _)| {
            let tail = rdata.pop().map_or(0, usize::from);
            rdata.extend(name[name.len() - tail..].iter().map(u8::to_ascii_lowercase));
            rdata
        };
        let ttl = Duration::from_secs(seconds.try_into().ok()?);
        Some(RecordSet { rdata: found.into_iter().map(restore).collect(), ttl })
    }

    pub(super) fn has(&self, owner: NameRef<'_>, shelf: Shelf, record_type: RecordType) -> bool {
        self.map.starting_with(set_key(owner, shelf, record_type)).next().is_some()
    }

    /// The lowest type on the name's [`Shelf::Data`].
    pub(super) fn first_type(&self, owner: NameRef<'_>) -> Option<RecordType> {
        let (rest, _) = self.map.starting_with(shelf_key(owner, Shelf::Data)).next()?;
        Some(u16::from_be_bytes(*rest.first_chunk()?).into())
    }

    /// Whether the name or one below it has a record.
    pub(super) fn exists(&self, name: NameRef<'_>) -> bool {
        self.map.starting_with(name_key(name)).next().is_some()
    }
}

fn name_key(name: NameRef<'_>) -> Vec<u8> {
    /// Spares most keys a second allocation.
    const USUAL_REST: usize = 96;
    let mut end = name.as_wire().len() - 1;
    let mut key = Vec::with_capacity(end + USUAL_REST);
    key.resize(end, 0);
    for ancestor in name.ancestors().filter(|ancestor| !ancestor.is_root()) {
        let wire = ancestor.as_wire();
        let label = &wire[..=usize::from(wire[0])];
        key[end - label.len()..end].copy_from_slice(label);
        end -= label.len();
    }
    key.make_ascii_lowercase();
    key
}

fn shelf_key(owner: NameRef<'_>, shelf: Shelf) -> Vec<u8> {
    let mut key = name_key(owner);
    key.extend([0, shelf as u8]);
    key
}

fn set_key(owner: NameRef<'_>, shelf: Shelf, record_type: RecordType) -> Vec<u8> {
    let mut key = shelf_key(owner, shelf);
    key.extend(u16::from(record_type).to_be_bytes());
    key
}
