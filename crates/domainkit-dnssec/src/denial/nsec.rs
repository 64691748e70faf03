//! NSEC ([RFC 4035 5.4](https://www.rfc-editor.org/rfc/rfc4035#section-5.4), RFC 6840 4.1).

use domainkit_types::dns::{NameRef, RecordType};

use super::{Encloser, Presence, TypeSet};
use crate::message::Record;

/// Some links of one zone's chain.
pub(super) struct NsecChain<'a>(Vec<Nsec<'a>>);

struct Nsec<'a> {
    owner: NameRef<'a>,
    next: NameRef<'a>,
    types: TypeSet<'a>,
}

impl<'a> NsecChain<'a> {
    pub(super) fn new(zone: NameRef<'_>, signed: &[&'a Record]) -> Self {
        Self(signed.iter().filter_map(|record| Nsec::new(zone, record)).collect())
    }

    pub(super) fn presence(&self, name: NameRef<'_>) -> Presence<'a> {
        if let Some(matching) = self.0.iter().find(|nsec| nsec.owner == name) {
            return Presence::Exists(matching.types);
        }
        match self.covering(name) {
            Some(nsec) if nsec.next.is_within(name) => Presence::Exists(TypeSet::EMPTY),
            Some(_) => Presence::Absent,
            None => Presence::Unknown,
        }
    }

    /// Both ends of the span exist, and nothing between them does.
    pub(super) fn encloser<'n>(&self, name: NameRef<'n>) -> Option<Encloser<'n>> {
        let nsec = self.covering(name)?;
        let exists = |&ancestor: &NameRef<'_>| {
            nsec.owner.is_within(ancestor) || nsec.next.is_within(ancestor)
        };
        let closest = name.ancestors().find(exists)?;
        (closest != name).then_some(Encloser { name: closest, is_opted_out: false })
    }

    fn covering(&self, name: NameRef<'_>) -> Option<&Nsec<'a>> {
        self.0.iter().find(|nsec| nsec.covers(name))
    }
}

impl<'a> Nsec<'a> {
    fn new(zone: NameRef<'_>, record: &'a Record) -> Option<Self> {
        if record.record_type != RecordType::NSEC {
            return None;
        }
        let owner = record.owner.as_name_ref();
        let (next, types) = NameRef::from_wire(&record.rdata).ok()?;
        // A span runs forward within the zone, except the last, which returns to the apex.
        let is_sound = next == zone || (owner < next && next.is_within(zone));
        is_sound.then_some(Self { owner, next, types: TypeSet::from_wire(types)? })
    }

    /// `name` must be in the zone.
    fn covers(&self, name: NameRef<'_>) -> bool {
        let is_last = self.next <= self.owner;
        let is_hidden = self.types.hides_descendants() && name.is_within(self.owner);
        self.owner < name && (name < self.next || is_last) && !is_hidden
    }
}
