use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::net::{Ipv4Addr, Ipv6Addr};

use domainkit_dnssec::types::dns::RecordType;

use super::{Name, TTL, name};

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Record {
    pub(crate) owner: Name,
    pub(crate) kind: RecordType,
    pub(crate) ttl: u32,
    pub(crate) rdata: Vec<u8>,
}

/// Records of one owner and type, and their signatures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Set {
    pub(crate) records: Vec<Record>,
    pub(crate) signatures: Vec<Record>,
}

/// Reads `OWNER TYPE FIELD...`. Names are absolute, and strings have no quotes or spaces.
pub(crate) fn record(text: &str) -> Record {
    let words: Vec<_> = text.split(' ').collect();
    let fields = &words[2..];
    let strings = |fields: &[&str]| -> Vec<u8> { fields.iter().flat_map(string).collect() };
    let numbers = |fields: &[&str]| -> Vec<u8> {
        fields.iter().flat_map(|field| field.parse::<u16>().unwrap().to_be_bytes()).collect()
    };
    let wire = |index: usize| name(fields[index]).wire();
    let rdata = match words[1] {
        "A" => fields[0].parse::<Ipv4Addr>().unwrap().octets().into(),
        "AAAA" => fields[0].parse::<Ipv6Addr>().unwrap().octets().into(),
        "NS" | "CNAME" | "DNAME" | "PTR" => wire(0),
        "SOA" => [wire(0), wire(1), vec![1; 20]].concat(),
        "MX" => [numbers(&fields[..1]), wire(1)].concat(),
        "SRV" => [numbers(&fields[..3]), wire(3)].concat(),
        "NAPTR" => [numbers(&fields[..2]), strings(&fields[2..5]), wire(5)].concat(),
        "URI" => [numbers(&fields[..2]), fields[2].into()].concat(),
        "TXT" | "HINFO" => strings(fields),
        "NSEC" => {
            [wire(0), bitmap(fields[1..].iter().map(|field| field.parse().unwrap()))].concat()
        }
        other => panic!("the kit cannot write {other}"),
    };
    Record::new(name(words[0]), words[1].parse().unwrap(), rdata)
}

fn string(text: &&str) -> Vec<u8> {
    [&[text.len().try_into().unwrap()], text.as_bytes()].concat()
}

/// RFC 4034 4.1.2.
pub(super) fn bitmap(kinds: impl IntoIterator<Item = RecordType>) -> Vec<u8> {
    let mut windows = BTreeMap::<u8, Vec<u8>>::new();
    for code in kinds.into_iter().map(u16::from).collect::<BTreeSet<_>>() {
        let [window, bit] = code.to_be_bytes();
        let octets = windows.entry(window).or_default();
        octets.resize(usize::from(bit / 8) + 1, 0);
        *octets.last_mut().unwrap() |= 1 << (7 - bit % 8);
    }
    let framed = |(window, octets): (u8, Vec<u8>)| {
        [vec![window, octets.len().try_into().unwrap()], octets].concat()
    };
    windows.into_iter().flat_map(framed).collect()
}

impl Record {
    pub(crate) fn new(owner: Name, kind: RecordType, rdata: Vec<u8>) -> Self {
        Self { owner, kind, ttl: TTL, rdata }
    }

    pub(crate) fn wire(&self) -> Vec<u8> {
        self.wire_under(self.owner.wire())
    }

    /// With these octets for the owner, such as a pointer.
    pub(crate) fn wire_under(&self, mut wire: Vec<u8>) -> Vec<u8> {
        wire.extend(u16::from(self.kind).to_be_bytes());
        wire.extend([0, 1]);
        wire.extend(self.ttl.to_be_bytes());
        wire.extend(u16::try_from(self.rdata.len()).unwrap().to_be_bytes());
        wire.extend(&self.rdata);
        wire
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.owner, self.kind)
    }
}

impl Set {
    pub(crate) fn unsigned(records: impl Into<Vec<Record>>) -> Self {
        Self { records: records.into(), signatures: Vec::new() }
    }

    pub(crate) fn owner(&self) -> &Name {
        &self.records[0].owner
    }

    pub(crate) fn kind(&self) -> RecordType {
        self.records[0].kind
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Record> {
        self.records.iter().chain(&self.signatures)
    }

    pub(crate) fn all_mut(&mut self) -> impl Iterator<Item = &mut Record> {
        self.records.iter_mut().chain(&mut self.signatures)
    }

    /// As a server expands a wildcard: the signatures stay the same.
    pub(crate) fn owned_by(&self, owner: &Name) -> Self {
        let mut set = self.clone();
        set.all_mut().for_each(|record| record.owner = owner.clone());
        set
    }
}
