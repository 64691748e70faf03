//! One zone: how it is signed, and what its server replies.

use domainkit_dnssec::types::dns::{Question, RecordType};

use super::chain::Names;
use super::{Chain, Key, Message, NO_SUCH_NAME, Name, Record, Set, name, record};

/// A zone before it is signed.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(super) apex: Name,
    pub(super) records: Vec<Record>,
    /// What the parent publishes, if not the digest of the key.
    ds: Option<Vec<Record>>,
    key: Option<Key>,
    chain: Chain,
}

pub(crate) struct Zone {
    pub(crate) apex: Name,
    pub(crate) sets: Vec<Set>,
    /// The NSEC or NSEC3 records, in order.
    pub(crate) links: Vec<Set>,
    pub(super) key: Option<Key>,
    chain: Chain,
    names: Names,
}

/// What RFC 1034 4.3.2, RFC 4592 and RFC 6672 find.
pub(super) enum Found<'a> {
    /// The records or an alias, at the name or at its wildcard.
    Set(&'a Set),
    Dname(&'a Set),
    NoData,
    NoSuchName,
}

impl Plan {
    /// A zone with NSEC, and with one Ed25519 key of its own.
    pub(crate) fn new(apex: &str) -> Self {
        let key = Some(Key::new(apex));
        let apex = name(apex);
        let records = vec![record(&format!("{apex} SOA ns admin")), ns(&apex)];
        Self { apex, records, ds: None, key, chain: Chain::Nsec }
    }

    pub(crate) fn with(self, lines: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with_records(lines.into_iter().map(|line| record(line.as_ref())))
    }

    pub(crate) fn with_records(mut self, records: impl IntoIterator<Item = Record>) -> Self {
        self.records.extend(records);
        self
    }

    pub(crate) fn with_chain(self, chain: Chain) -> Self {
        Self { chain, ..self }
    }

    pub(crate) fn with_key(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    pub(crate) fn with_ds(self, ds: impl Into<Vec<Record>>) -> Self {
        Self { ds: Some(ds.into()), ..self }
    }

    pub(crate) fn unsigned(self) -> Self {
        Self { key: None, ..self }
    }

    /// The records on the parent's side of the cut.
    pub(super) fn delegation(&self) -> Vec<Record> {
        let own_ds = || self.key.iter().map(|key| key.ds(&self.apex.to_string(), 2)).collect();
        [vec![ns(&self.apex)], self.ds.clone().unwrap_or_else(own_ds)].concat()
    }

    pub(super) fn sign(self) -> Zone {
        let Self { apex, mut records, key, chain, .. } = self;
        records.extend(key.iter().map(|key| key.dnskey(&apex.to_string())));
        records.sort_by_key(|record| (record.owner.clone(), u16::from(record.kind)));
        let sign = |records: &[Record]| {
            let is_cut = records[0].kind == RecordType::NS && records[0].owner != apex;
            let key = key.as_ref().filter(|_| !is_cut);
            key.map_or_else(|| Set::unsigned(records), |key| key.sign(&apex, records))
        };
        let is_same_set =
            |one: &Record, other: &Record| one.owner == other.owner && one.kind == other.kind;
        let sets: Vec<_> = records.chunk_by(is_same_set).map(sign).collect();

        let mut names = Names::new();
        for set in &sets {
            for ancestor in set.owner().path_from(&apex) {
                names.entry(ancestor).or_default();
            }
            names.get_mut(set.owner()).unwrap().push(set.kind());
        }
        let links = if key.is_some() { chain.records(&apex, &names) } else { Vec::new() };
        let links = links.chunks(1).map(sign).collect();
        Zone { apex, sets, links, key, chain, names }
    }
}

fn ns(apex: &Name) -> Record {
    record(&format!("{apex} NS ns"))
}

impl Zone {
    pub(crate) fn set(&self, owner: &Name, kind: RecordType) -> Option<&Set> {
        self.sets.iter().find(|set| set.kind() == kind && set.owner() == owner)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.names.keys()
    }

    /// The longest existing name at or above `name`.
    pub(super) fn encloser(&self, name: &Name) -> Name {
        name.path_from(&self.apex).filter(|step| self.names.contains_key(step)).last().unwrap()
    }

    pub(super) fn find(&self, name: &Name, kind: RecordType) -> Found<'_> {
        let encloser = self.encloser(name);
        let source = if encloser == *name {
            encloser
        } else if let Some(dname) = self.set(&encloser, RecordType::DNAME) {
            return Found::Dname(dname);
        } else {
            encloser.child("*")
        };
        match self.set(&source, kind).or_else(|| self.set(&source, RecordType::CNAME)) {
            Some(set) => Found::Set(set),
            None if self.names.contains_key(&source) => Found::NoData,
            None => Found::NoSuchName,
        }
    }

    /// The NSEC or NSEC3 record that matches or covers `name`.
    pub(super) fn link(&self, name: &Name) -> Option<&Set> {
        let owner = self.chain.owner(name, &self.apex);
        self.links.iter().rfind(|link| *link.owner() <= owner).or(self.links.last())
    }

    /// Whether the chain shows that `name` exists. Opt-out leaves some names unlisted.
    pub(super) fn lists(&self, name: &Name) -> bool {
        let owner = || self.chain.owner(name, &self.apex);
        self.names.contains_key(name)
            && (self.chain == Chain::Nsec || self.links.iter().any(|link| *link.owner() == owner()))
    }

    /// The highest name on the way to `name` that the chain does not list.
    pub(super) fn next_closer(&self, name: &Name) -> Option<Name> {
        name.path_from(&self.apex).find(|step| !self.lists(step))
    }

    /// RFC 4035 3.1.3 and RFC 5155 7.2.
    pub(super) fn reply(&self, question: &Question) -> Message {
        let name = Name::of(question);
        let found = self.find(&name, question.record_type());
        let mut message = Message::new(question);
        let closer = self.next_closer(&name);
        let mut proven = Vec::new();
        match found {
            Found::Set(set) => {
                message.answers.push(set.owned_by(&name));
                proven.extend(closer);
            }
            Found::Dname(set) => {
                let target = name.redirected(set.owner(), &set.records[0].rdata);
                let alias = Record::new(name, RecordType::CNAME, target);
                message.answers.extend([set.clone(), Set::unsigned([alias])]);
            }
            Found::NoData | Found::NoSuchName => {
                message.authorities.extend(self.set(&self.apex, RecordType::SOA).cloned());
                if let Some(closer) = closer {
                    let encloser = closer.parent();
                    proven.extend((!self.names.contains_key(&name)).then(|| encloser.child("*")));
                    proven.extend((self.chain != Chain::Nsec).then_some(encloser));
                    proven.push(closer);
                } else {
                    proven.push(name);
                }
            }
        }
        if matches!(found, Found::NoSuchName) {
            message.code = NO_SUCH_NAME;
        }
        for link in proven.iter().filter_map(|name| self.link(name)) {
            message.cite(link);
        }
        message
    }
}
