//! A zone's NSEC or NSEC3 records.

use std::collections::{BTreeMap, BTreeSet};

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use data_encoding::BASE32HEX_NOPAD;
use domainkit_dnssec::types::dns::RecordType;

use super::record::bitmap;
use super::{Name, Record};

/// That of RFC 5155 appendix A.
const SALT: [u8; 4] = [0xaa, 0xbb, 0xcc, 0xdd];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chain {
    Nsec,
    Nsec3 { iterations: u16, opt_out: OptOut },
}

/// Which spans have the flag. Unless none has, insecure delegations are left out of the chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OptOut {
    Nowhere,
    WhereNeeded,
    Everywhere,
}

/// The types at each name of a zone. An empty non-terminal has none.
pub(super) type Names = BTreeMap<Name, Vec<RecordType>>;

impl Chain {
    pub(crate) const NSEC3: Self = Self::Nsec3 { iterations: 0, opt_out: OptOut::Nowhere };
    pub(crate) const OPT_OUT: Self = Self::Nsec3 { iterations: 0, opt_out: OptOut::Everywhere };
    pub(crate) const SPARSE: Self = Self::Nsec3 { iterations: 1, opt_out: OptOut::WhereNeeded };
    pub(crate) const ALL: [Self; 4] = [Self::Nsec, Self::NSEC3, Self::OPT_OUT, Self::SPARSE];

    /// The owner that a record about `name` has, or would have.
    pub(crate) fn owner(self, name: &Name, apex: &Name) -> Name {
        let Self::Nsec3 { iterations, .. } = self else { return name.clone() };
        apex.child(&BASE32HEX_NOPAD.encode(&hash(name, iterations)).to_ascii_lowercase())
    }

    pub(super) fn records(self, apex: &Name, names: &Names) -> Vec<Record> {
        match self {
            Self::Nsec => nsec(names),
            Self::Nsec3 { iterations, opt_out } => self.nsec3(apex, names, iterations, opt_out),
        }
    }

    fn nsec3(self, apex: &Name, names: &Names, iterations: u16, opt_out: OptOut) -> Vec<Record> {
        let needs_record = |kinds: &[RecordType]| {
            opt_out == OptOut::Nowhere || !matches!(kinds, [] | [RecordType::NS])
        };
        let needed = names.iter().filter(|(_, kinds)| needs_record(kinds));
        let listed: BTreeSet<_> = needed.flat_map(|(name, _)| name.path_from(apex)).collect();
        let hashed: BTreeMap<_, _> =
            listed.iter().map(|name| (hash(name, iterations), name)).collect();
        let left_out = names.keys().filter(|name| !listed.contains(name));
        let span_of = |name| hashed.range(..hash(name, iterations)).last().or(hashed.iter().last());
        let flagged: Vec<_> = left_out.map(|name| *span_of(name).unwrap().1).collect();

        let record = |(&name, next): (&&Name, &Vec<u8>)| {
            let flags = u8::from(opt_out == OptOut::Everywhere || flagged.contains(&name));
            let kinds = &names[name];
            let is_signed = !matches!(kinds[..], [] | [RecordType::NS]);
            let kinds = bitmap(kinds.iter().copied().chain(is_signed.then_some(RecordType::RRSIG)));
            let [high, low] = iterations.to_be_bytes();
            let rdata = [&[1, flags, high, low, 4][..], &SALT, &[20], next, &kinds].concat();
            Record::new(self.owner(name, apex), RecordType::NSEC3, rdata)
        };
        hashed.values().zip(hashed.keys().cycle().skip(1)).map(record).collect()
    }
}

fn nsec(names: &Names) -> Vec<Record> {
    let listed = names.iter().filter(|(_, kinds)| !kinds.is_empty());
    let record = |((name, kinds), (next, _)): ((&Name, &Vec<RecordType>), (&Name, _))| {
        let kinds = kinds.iter().copied().chain([RecordType::RRSIG, RecordType::NSEC]);
        Record::new(name.clone(), RecordType::NSEC, [next.wire(), bitmap(kinds)].concat())
    };
    listed.clone().zip(listed.cycle().skip(1)).map(record).collect()
}

/// RFC 5155 5.
fn hash(name: &Name, iterations: u16) -> Vec<u8> {
    let mut octets = name.canonical_wire();
    for _ in 0..=iterations {
        octets.extend(SALT);
        octets = digest(&SHA1_FOR_LEGACY_USE_ONLY, &octets).as_ref().into();
    }
    octets
}
