//! NSEC3 ([RFC 5155 8](https://www.rfc-editor.org/rfc/rfc5155#section-8), RFC 9276 3.2).

use std::collections::BTreeMap;

use aws_lc_rs::digest::{self, SHA1_FOR_LEGACY_USE_ONLY, SHA1_OUTPUT_LEN};
use data_encoding::BASE32_DNSSEC;
use domainkit_types::dns::{NameRef, RecordType};

use super::{Encloser, Presence, TypeSet};
use crate::message::Record;
use crate::work::Work;
use crate::{Fault, Limit};

const SHA1: u8 = 1;
const OPT_OUT: u8 = 1;
const MAX_SECURE_ITERATIONS: u16 = 100;
const MAX_ITERATIONS: u16 = 500;

type Hash = [u8; SHA1_OUTPUT_LEN];

/// Some links of one zone's chain.
pub(super) struct Nsec3Chain<'a> {
    zone: NameRef<'a>,
    hasher: Hasher<'a>,
    links: Vec<Nsec3<'a>>,
}

struct Nsec3<'a> {
    hasher: Hasher<'a>,
    owner: Hash,
    next: Hash,
    is_opt_out: bool,
    types: TypeSet<'a>,
}

/// Ordered by cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hasher<'a> {
    iterations: u16,
    salt: &'a [u8],
}

impl<'a> Nsec3Chain<'a> {
    /// One chain for each salt and count of iterations. Of the cheap ones, those that can give a
    /// secure proof come before those with opt-out.
    pub(super) fn cheapest_first(zone: NameRef<'a>, signed: &[&'a Record]) -> Vec<Self> {
        let mut chains = BTreeMap::<Hasher<'a>, Vec<Nsec3<'a>>>::new();
        for link in signed.iter().filter_map(|record| Nsec3::new(zone, record)) {
            chains.entry(link.hasher).or_default().push(link);
        }
        let mut chains: Vec<_> =
            chains.into_iter().map(|(hasher, links)| Self { zone, hasher, links }).collect();
        chains.sort_by_key(|chain| {
            (
                chain.is_costly(),
                !chain.is_costly() && chain.links.iter().any(|link| link.is_opt_out),
            )
        });
        chains
    }

    pub(super) fn check_iterations(&self) -> Result<(), Fault> {
        match self.hasher.iterations {
            ..=MAX_ITERATIONS => Ok(()),
            too_many => Err(Fault::Iterations(too_many)),
        }
    }

    pub(super) fn is_costly(&self) -> bool {
        self.hasher.iterations > MAX_SECURE_ITERATIONS
    }

    /// A span also covers names that lie beyond a zone cut. So `Absent` and `OptedOut` mean
    /// something only for a name whose parent is known to be in this zone.
    pub(super) fn presence(
        &self,
        name: NameRef<'_>,
        work: &mut Work,
    ) -> Result<Presence<'a>, Limit> {
        let hash = self.hasher.hash(name, work)?;
        if let Some(matching) = self.links.iter().find(|link| link.owner == hash) {
            return Ok(Presence::Exists(matching.types));
        }
        Ok(match self.links.iter().find(|link| link.covers(&hash)) {
            Some(link) if link.is_opt_out => Presence::OptedOut,
            Some(_) => Presence::Absent,
            None => Presence::Unknown,
        })
    }

    /// The proof of RFC 5155 8.3. It is sought from the apex down, so that a long name costs no
    /// more hashes than a short one.
    pub(super) fn encloser<'n>(
        &self,
        name: NameRef<'n>,
        work: &mut Work,
    ) -> Result<Option<Encloser<'n>>, Limit> {
        let in_zone = name.ancestors().take_while(|ancestor| ancestor.is_within(self.zone));
        let mut proven_parent = None;
        for ancestor in in_zone.collect::<Vec<_>>().into_iter().rev() {
            proven_parent = match (self.presence(ancestor, work)?, proven_parent) {
                (Presence::Exists(types), _) if types.hides_descendants() => break,
                (Presence::Exists(_), _) => Some(ancestor),
                (Presence::Absent, Some(name)) => {
                    return Ok(Some(Encloser { name, is_opted_out: false }));
                }
                (Presence::OptedOut, Some(name)) => {
                    return Ok(Some(Encloser { name, is_opted_out: true }));
                }
                _ => None,
            };
        }
        Ok(None)
    }
}

impl<'a> Nsec3<'a> {
    /// Unknown hashes and flags are ignored (RFC 5155 8.1 and 8.2).
    fn new(zone: NameRef<'_>, record: &'a Record) -> Option<Self> {
        let owner = record.owner.as_name_ref();
        if record.record_type != RecordType::NSEC3 || owner.parent() != Some(zone) {
            return None;
        }
        let &[SHA1, flags @ ..=OPT_OUT, high, low, salt_len, ref rest @ ..] = &record.rdata[..]
        else {
            return None;
        };
        let (salt, rest) = rest.split_at_checked(salt_len.into())?;
        let (&next_len, rest) = rest.split_first()?;
        let (next, types) = rest.split_at_checked(next_len.into())?;
        Some(Self {
            hasher: Hasher { iterations: u16::from_be_bytes([high, low]), salt },
            owner: BASE32_DNSSEC.decode(owner.labels().next()?).ok()?.try_into().ok()?,
            next: next.try_into().ok()?,
            is_opt_out: flags == OPT_OUT,
            types: TypeSet::from_wire(types)?,
        })
    }

    fn covers(&self, hash: &Hash) -> bool {
        if self.owner < self.next {
            self.owner < *hash && *hash < self.next
        } else {
            self.owner < *hash || *hash < self.next
        }
    }
}

impl Hasher<'_> {
    /// RFC 5155 5.
    fn hash(self, name: NameRef<'_>, work: &mut Work) -> Result<Hash, Limit> {
        work.spend(Limit::HashRounds, usize::from(self.iterations) + 1)?;
        let first = self.round(&name.as_wire().to_ascii_lowercase());
        Ok((0..self.iterations).fold(first, |hash, _| self.round(&hash)))
    }

    fn round(self, input: &[u8]) -> Hash {
        let mut context = digest::Context::new(&SHA1_FOR_LEGACY_USE_ONLY);
        context.update(input);
        context.update(self.salt);
        let mut hash = Hash::default();
        hash.copy_from_slice(context.finish().as_ref());
        hash
    }
}
