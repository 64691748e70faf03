use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::{str::FromStr, time::Duration};

use super::{Entry, Reader, ZoneError, ZoneErrorKind};
use crate::dns::{Answer, Name, NameRef, Question, RecordType};

/// For records in a file that states no TTL.
const FALLBACK_TTL: Duration = Duration::from_secs(3600);

/// Records in memory that stand in for all of DNS, for dry runs and tests.
///
/// It answers with aliases and wildcards ([RFC 4592](https://www.rfc-editor.org/rfc/rfc4592)),
/// knows no delegations, and holds class IN only.
#[derive(Clone, Debug, Default)]
pub struct Zone {
    /// By lower-case wire form. Every ancestor of an owner is here too, perhaps with no records.
    nodes: BTreeMap<Vec<u8>, Node>,
}

#[derive(Clone, Debug, Default)]
struct Node(Vec<RecordSet>);

#[derive(Clone, Debug)]
struct RecordSet {
    record_type: RecordType,
    ttl: Duration,
    /// Each RDATA once, with its place in the file, since ties between rules go by answer order.
    records: BTreeMap<Vec<u8>, usize>,
}

impl Zone {
    /// An empty zone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an entry. One whose data was passed over only makes its owner exist.
    ///
    /// # Errors
    /// The entry would put an alias beside other data. The zone is unchanged.
    pub fn insert(&mut self, entry: &Entry) -> Result<(), ZoneError> {
        if !entry.is_internet() {
            return Ok(());
        }
        for ancestor in entry.owner().as_name_ref().ancestors() {
            if self.nodes.contains_key(&key(ancestor)) {
                break;
            }
            self.nodes.insert(key(ancestor), Node::default());
        }
        let Some(rdata) = entry.rdata() else { return Ok(()) };
        let node = self.nodes.entry(key(entry.owner().as_name_ref())).or_default();
        node.insert(entry.record_type(), entry.ttl().unwrap_or(FALLBACK_TTL), rdata)
            .map_err(|kind| ZoneError { line: entry.line(), column: 1, kind })
    }

    /// Answers a question. An alias is given, not followed: an engine asks again.
    pub fn answer(&self, question: &Question) -> Answer {
        let Some(node) = self.node_for(question.name()) else { return Answer::no_such_name() };
        if let Some(set) = node.get(question.record_type()) {
            let in_order: BTreeSet<_> = set.records.iter().map(|(it, at)| (at, it)).collect();
            return Answer::records(in_order.into_iter().map(|(_, it)| it.clone()), set.ttl);
        }
        let alias = node.get(RecordType::CNAME).and_then(|set| {
            let (target, _) = NameRef::from_wire(set.records.keys().next()?).ok()?;
            Some(Answer::alias(target.to_name(), set.ttl))
        });
        alias.unwrap_or_else(Answer::no_data)
    }

    /// The name's own node, or the wildcard of its closest existing ancestor.
    fn node_for(&self, name: &Name) -> Option<&Node> {
        let name = key(name.as_name_ref());
        self.nodes.get(&name).or_else(|| {
            let mut ancestors = NameRef::from_checked_wire(&name).ancestors().skip(1);
            let encloser = ancestors.find(|it| self.nodes.contains_key(it.as_wire()))?;
            self.nodes.get(&[b"\x01*", encloser.as_wire()].concat())
        })
    }
}

fn key(name: NameRef<'_>) -> Vec<u8> {
    name.as_wire().to_ascii_lowercase()
}

impl Node {
    fn get(&self, record_type: RecordType) -> Option<&RecordSet> {
        self.0.iter().find(|set| set.record_type == record_type)
    }

    fn insert(
        &mut self,
        record_type: RecordType,
        ttl: Duration,
        rdata: &[u8],
    ) -> Result<(), ZoneErrorKind> {
        if self.get(record_type).is_some_and(|set| set.records.contains_key(rdata)) {
            return Ok(());
        }
        let has_alias = record_type == RecordType::CNAME || self.get(RecordType::CNAME).is_some();
        if has_alias && !self.0.is_empty() {
            return Err(ZoneErrorKind::AliasWithOtherData);
        }
        match self.0.iter_mut().find(|set| set.record_type == record_type) {
            Some(set) => {
                set.ttl = set.ttl.min(ttl);
                set.records.insert(rdata.into(), set.records.len());
            }
            None => {
                self.0.reserve_exact(1);
                self.0.push(RecordSet { record_type, ttl, records: [(rdata.into(), 0)].into() });
            }
        }
        Ok(())
    }
}

/// Stops at the first error. To go on past errors, use a [`Reader`] and [`Zone::insert`].
impl FromStr for Zone {
    type Err = ZoneError;

    fn from_str(text: &str) -> Result<Self, ZoneError> {
        let mut zone = Self::new();
        Reader::new(text).try_for_each(|entry| zone.insert(&entry?))?;
        Ok(zone)
    }
}
