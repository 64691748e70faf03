//! Reads a zone's reply to the DS question about a name below it.

use std::{collections::HashSet, time::Duration};

use domainkit_types::dns::{NameRef, RecordType};

use crate::denial::{Denial, Presence};
use crate::ds::Ds;
use crate::work::Work;
use crate::zone::Zone;
use crate::{Fault, Limit, Reply};

pub(crate) enum Delegation {
    /// A signed zone starts here.
    Secure { trusted: Vec<Ds>, ttl: Duration },
    /// A zone that we cannot check starts here, or may (RFC 6840 4.4 and 5.2).
    Insecure { ttl: Duration },
    /// No zone starts here, but one may further down.
    NotHere,
    /// The name does not exist, so no zone starts at it or below it.
    Nowhere,
}

impl Delegation {
    pub(crate) fn read(reply: &Reply, parent: &Zone, work: &mut Work) -> Result<Self, Fault> {
        let name = reply.question().name().as_name_ref();
        if let Some(set) = reply.answer_set(name, RecordType::DS) {
            let ttl = parent.verify(&set, work)?.ttl;
            let usable = set.records().filter_map(|record| Ds::from_rdata(&record.rdata));
            return Ok(Self::from_digests(usable.collect(), ttl));
        }
        // An alias needs no check: to pass over a name grants nothing.
        if reply.answer_set(name, RecordType::CNAME).is_some() || reply.dname_set().is_some() {
            return Ok(Self::NotHere);
        }

        Denial::prove(reply, parent, Fault::UnprovenAbsence, work, |denial, work| {
            Self::from_denial(denial, name, work)
        })
    }

    fn from_denial(
        denial: &Denial<'_>,
        name: NameRef<'_>,
        work: &mut Work,
    ) -> Result<Option<Self>, Limit> {
        let insecure = Self::Insecure { ttl: denial.ttl() };
        Ok(match denial.presence(name, work)? {
            Presence::Exists(types) if types.has(RecordType::DS) => None,
            Presence::Exists(types) if types.is_delegation() => Some(insecure),
            Presence::Exists(_) => Some(Self::NotHere),
            _ => match denial.encloser(name, work)? {
                Some(encloser) if encloser.is_opted_out => Some(insecure),
                Some(_) => Some(Self::Nowhere),
                None => None,
            },
        })
    }

    fn from_digests(mut trusted: Vec<Ds>, ttl: Duration) -> Self {
        // A stronger digest of the same key displaces SHA-1, so that SHA-1 is no way around it.
        let stronger: HashSet<_> = trusted.iter().filter(|ds| !ds.is_sha1()).map(Ds::key).collect();
        trusted.retain(|ds| !(ds.is_sha1() && stronger.contains(&ds.key())));
        if trusted.is_empty() { Self::Insecure { ttl } } else { Self::Secure { trusted, ttl } }
    }
}
