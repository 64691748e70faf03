//! What one zone's NSEC or NSEC3 records in a reply prove about a name.

mod nsec;
mod nsec3;
mod type_set;

use std::{iter, time::Duration};

use domainkit_types::dns::{NameRef, RecordType, Security};

use crate::message::{Record, RecordSet};
use crate::work::Work;
use crate::zone::Zone;
use crate::{Fault, Limit, Reply};
use nsec::NsecChain;
use nsec3::Nsec3Chain;
pub(crate) use type_set::TypeSet;

/// The records of one chain in a reply's authority section, which their zone has signed.
pub(crate) struct Denial<'a> {
    chain: Chain<'a>,
    ttl: Duration,
}

enum Chain<'a> {
    Nsec(NsecChain<'a>),
    Nsec3(Nsec3Chain<'a>),
}

/// What the chain says of one name.
#[derive(Clone, Copy)]
pub(crate) enum Presence<'a> {
    /// It exists with these types. An empty non-terminal has none.
    Exists(TypeSet<'a>),
    /// Neither it nor any name below it exists.
    Absent,
    /// It is not signed, but an unsigned delegation may be at it or below it (RFC 5155 6).
    OptedOut,
    Unknown,
}

/// The longest ancestor that a missing name is proven to have.
pub(crate) struct Encloser<'n> {
    pub(crate) name: NameRef<'n>,
    /// Whether the next closer name is only opted out, and not proven absent.
    pub(crate) is_opted_out: bool,
}

impl<'a> Denial<'a> {
    /// What `proof` makes of the first chain that is enough for it, or else the fault `unproven`.
    ///
    /// A zone with two signers (RFC 8901 5), or one that has just changed its chain, has several.
    /// Each is judged alone, since links of two chains can describe a zone that never was.
    pub(crate) fn prove<T>(
        reply: &'a Reply,
        zone: &'a Zone,
        unproven: Fault,
        work: &mut Work,
        proof: impl Fn(&Self, &mut Work) -> Result<Option<T>, Limit>,
    ) -> Result<T, Fault> {
        let section = reply.authorities();
        let is_denial =
            |record: &&Record| matches!(record.record_type, RecordType::NSEC | RecordType::NSEC3);
        Limit::DenialRecords.check(section.iter().filter(is_denial).count())?;

        let mut signed = Vec::new();
        let mut ttl = Duration::MAX;
        let mut most_telling = unproven;
        let is_in_zone = |record: &&Record| record.owner.as_name_ref().is_within(zone.name());
        for record in section.iter().filter(is_denial).filter(is_in_zone) {
            match zone.verify(&RecordSet::alone(record, section), work) {
                Ok(verified) => {
                    ttl = ttl.min(verified.ttl);
                    signed.push(record);
                }
                Err(Fault::Limit(limit)) => return Err(limit.into()),
                Err(fault) => most_telling = fault,
            }
        }

        // The cheapest come first, so that a costly chain cannot use up the work that they need.
        let plain = Chain::Nsec(NsecChain::new(zone.name(), &signed));
        let hashed = Nsec3Chain::cheapest_first(zone.name(), &signed).into_iter().map(Chain::Nsec3);
        for chain in iter::once(plain).chain(hashed) {
            if let Chain::Nsec3(hashed) = &chain {
                hashed.check_iterations()?;
            }
            if let Some(proven) = proof(&Self { chain, ttl }, work)? {
                return Ok(proven);
            }
        }
        Err(most_telling)
    }

    pub(crate) fn ttl(&self) -> Duration {
        self.ttl
    }

    pub(crate) fn is_hashed(&self) -> bool {
        matches!(self.chain, Chain::Nsec3(_))
    }

    /// The most that a proof from these records can give.
    pub(crate) fn security(&self) -> Security {
        match &self.chain {
            Chain::Nsec3(chain) if chain.is_costly() => Security::Insecure,
            _ => Security::Secure,
        }
    }

    pub(crate) fn presence(
        &self,
        name: NameRef<'_>,
        work: &mut Work,
    ) -> Result<Presence<'a>, Limit> {
        match &self.chain {
            Chain::Nsec(chain) => Ok(chain.presence(name)),
            Chain::Nsec3(chain) => chain.presence(name, work),
        }
    }

    /// Gives `None` unless the name is proven to be absent or opted out.
    pub(crate) fn encloser<'n>(
        &self,
        name: NameRef<'n>,
        work: &mut Work,
    ) -> Result<Option<Encloser<'n>>, Limit> {
        match &self.chain {
            Chain::Nsec(chain) => Ok(chain.encloser(name)),
            Chain::Nsec3(chain) => chain.encloser(name, work),
        }
    }
}

/// The name one label below `ancestor` on the way to `name`: the "next closer" name of RFC 5155.
pub(crate) fn next_closer<'n>(name: NameRef<'n>, ancestor: NameRef<'_>) -> Option<NameRef<'n>> {
    name.ancestors().find(|candidate| candidate.parent() == Some(ancestor))
}
