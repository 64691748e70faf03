//! A signed zone whose keys are trusted, and the checking of its signatures.

use std::time::Duration;

use domainkit_types::dns::{Name, NameRef, RecordType};

use crate::ds::Ds;
use crate::key::{Key, KeyId};
use crate::message::RecordSet;
use crate::signature::{Signature, Source};
use crate::work::Work;
use crate::{Fault, Limit, Reply};

#[derive(Debug)]
pub(crate) struct Zone {
    name: Name,
    keys: Vec<Key>,
}

/// What a valid signature says about its records.
pub(crate) struct Verified<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) ttl: Duration,
}

impl Zone {
    /// Trusts the keys in a DNSKEY reply if one of them has a trusted digest and signs them all
    /// (RFC 4035 5.2). Gives their TTL too.
    pub(crate) fn authenticate(
        reply: &Reply,
        trusted: &[Ds],
        work: &mut Work,
    ) -> Result<(Self, Duration), Fault> {
        let name = reply.question().name().as_name_ref();
        let set = reply.answer_set(name, RecordType::DNSKEY).ok_or(Fault::NoTrustedKey)?;
        let mut others: Vec<_> =
            set.canonical_rdata().iter().filter_map(|rdata| Key::from_rdata(rdata)).collect();
        Limit::Keys.check(others.len())?;

        let mut zone = Self { name: name.to_name(), keys: Vec::new() };
        for ds in trusted {
            if let Some(index) = position_of(ds, name, &others, work)? {
                zone.keys.push(others.swap_remove(index));
            }
        }
        if zone.keys.is_empty() {
            return Err(Fault::NoTrustedKey);
        }
        let ttl = zone.verify(&set, work)?.ttl;
        zone.keys.append(&mut others);
        Ok((zone, ttl))
    }

    pub(crate) fn name(&self) -> NameRef<'_> {
        self.name.as_name_ref()
    }

    pub(crate) fn keys(&self) -> &[Key] {
        &self.keys
    }

    /// Any one valid signature by this zone is enough (RFC 6840 5.4).
    pub(crate) fn verify<'a>(
        &self,
        set: &RecordSet<'a>,
        work: &mut Work,
    ) -> Result<Verified<'a>, Fault> {
        let mut most_telling = Fault::Unsigned(set.record_type());
        for signature in
            Signature::all_over(set).filter(|signature| signature.signer == self.name())
        {
            match self.check(&signature, set, work) {
                Ok(verified) => return Ok(verified),
                Err(Fault::Limit(limit)) => return Err(limit.into()),
                Err(Fault::UnknownKey(_)) if !matches!(most_telling, Fault::Unsigned(_)) => {}
                Err(fault) => most_telling = fault,
            }
        }
        Err(most_telling)
    }

    /// RFC 4035 5.3.1.
    fn check<'a>(
        &self,
        signature: &Signature<'_>,
        set: &RecordSet<'a>,
        work: &mut Work,
    ) -> Result<Verified<'a>, Fault> {
        work.spend(Limit::Signatures, 1)?;
        let kind = set.record_type();
        let mut fault = Fault::UnknownKey(kind);
        let id =
            signature.key.filter(|&id| with_id(&self.keys, id).next().is_some()).ok_or(fault)?;
        let source = signature.source(set.owner());
        let source = source.filter(|&source| source == Source::Owner || may_be_wildcard(kind));
        let source = source.ok_or(Fault::BadSignature(kind))?;
        let ttl = signature.lifetime(work.now())?.min(set.ttl());

        let signed_data = signature.signed_data(set, source);
        for (tried, (_, key)) in with_id(&self.keys, id).enumerate() {
            Limit::CollidingKeys.check(tried + 1)?;
            match key.verifies(&signed_data, signature.value) {
                Some(true) => return Ok(Verified { source, ttl }),
                Some(false) => fault = Fault::BadSignature(kind),
                None => {}
            }
            work.spend(Limit::FailedSignatures, 1)?;
        }
        Err(fault)
    }
}

/// Records that shape the tree or prove things about it speak only for their own name.
fn may_be_wildcard(kind: RecordType) -> bool {
    use RecordType as Type;
    !matches!(kind, Type::SOA | Type::DNAME | Type::DS | Type::DNSKEY | Type::NSEC | Type::NSEC3)
}

fn position_of(
    ds: &Ds,
    zone: NameRef<'_>,
    keys: &[Key],
    work: &mut Work,
) -> Result<Option<usize>, Limit> {
    for (tried, (index, key)) in with_id(keys, ds.key()).enumerate() {
        Limit::CollidingKeys.check(tried + 1)?;
        work.spend(Limit::Digests, 1)?;
        if ds.is_digest_of(zone, key) {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

fn with_id(keys: &[Key], id: KeyId) -> impl Iterator<Item = (usize, &Key)> {
    keys.iter().enumerate().filter(move |(_, key)| key.id() == id)
}
