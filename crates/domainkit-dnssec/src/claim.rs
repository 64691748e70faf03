//! What a reply claims about the name that was asked for, and whether its zone bears that out.
//!
//! Only the first link of an alias chain is read. The rest is asked for and judged by itself.

use std::time::Duration;

use domainkit_types::dns::{Answer, NameRef, Question, RecordType, Security};

use crate::denial::{Denial, Presence, next_closer};
use crate::message::RecordSet;
use crate::signature::{Signature, Source};
use crate::work::Work;
use crate::zone::Zone;
use crate::{Fault, Limit, Reply};

pub(crate) struct Claim<'a> {
    reply: &'a Reply,
    kind: Kind<'a>,
}

enum Kind<'a> {
    Records(RecordSet<'a>),
    Alias { set: RecordSet<'a>, target: NameRef<'a> },
    Dname(RecordSet<'a>),
    Absence,
}

impl<'a> Claim<'a> {
    pub(crate) fn of(reply: &'a Reply) -> Self {
        let name = reply.question().name().as_name_ref();
        let kind = if let Some(set) = reply.dname_set() {
            Kind::Dname(set)
        } else if let Some(set) = reply.answer_set(name, RecordType::CNAME)
            && let Some(target) = set.first().target()
        {
            Kind::Alias { set, target }
        } else {
            reply
                .answer_set(name, reply.question().record_type())
                .map_or(Kind::Absence, Kind::Records)
        };
        Self { reply, kind }
    }

    /// A name in the zone that must vouch for the claim.
    pub(crate) fn holder(&self, anchor: NameRef<'a>) -> NameRef<'a> {
        let holder = match &self.kind {
            Kind::Dname(set) => set.owner(),
            _ => holder(self.reply.question()),
        };
        // A DNAME above the anchor must not lead around it.
        if holder.is_within(anchor) { holder } else { anchor }
    }

    /// The name down to which the chain of trust must be followed: the zone that says it has
    /// signed, or else the holder, above which an insecure zone would have to start.
    ///
    /// A forger gains nothing by naming another signer. A higher zone publishes no records about
    /// the name, and whatever is insecure above the signer is insecure above the name too.
    pub(crate) fn zone_to_find(&self, anchor: NameRef<'a>) -> NameRef<'a> {
        let holder = self.holder(anchor);
        let is_on_the_way = |name: &NameRef<'_>| holder.is_within(*name) && name.is_within(anchor);
        let length = |name: &NameRef<'_>| name.as_wire().len();
        let signers = self.signatures().into_iter().map(|signature| signature.signer);
        let Some(signer) = signers.filter(is_on_the_way).max_by_key(length) else { return holder };
        // An unsigned zone's denial may come with signed records of its parent.
        let apexes = self.cited_apexes().filter(is_on_the_way);
        apexes.chain([signer]).max_by_key(length).unwrap_or(signer)
    }

    fn cited_apexes(&self) -> impl Iterator<Item = NameRef<'a>> {
        let cited = if matches!(self.kind, Kind::Absence) { self.reply.authorities() } else { &[] };
        let soas = cited.iter().filter(|record| record.record_type == RecordType::SOA);
        soas.map(|soa| soa.owner.as_name_ref())
    }

    fn signatures(&self) -> Vec<Signature<'a>> {
        match &self.kind {
            Kind::Records(set) | Kind::Alias { set, .. } | Kind::Dname(set) => {
                Signature::all_over(set).collect()
            }
            Kind::Absence => {
                self.reply.authorities().iter().filter_map(Signature::from_record).collect()
            }
        }
    }

    /// The answer, for a name in a zone that is not signed.
    pub(crate) fn accept_insecure(&self) -> Answer {
        self.to_answer(Duration::MAX).with_security(Security::Insecure)
    }

    /// The answer, if `zone` proves it.
    pub(crate) fn prove(&self, zone: &Zone, work: &mut Work) -> Result<Answer, Fault> {
        let (Kind::Records(set) | Kind::Alias { set, .. } | Kind::Dname(set)) = &self.kind else {
            return prove_absence(self.reply, zone, work);
        };
        let verified = zone.verify(set, work)?;
        let (security, proof_ttl) = match verified.source {
            Source::Owner => (Security::Secure, Duration::MAX),
            Source::Wildcard { encloser } => prove_wildcard(self.reply, encloser, zone, work)?,
        };
        let answer = self.to_answer(verified.ttl.min(proof_ttl));
        if matches!(self.kind, Kind::Dname(_)) && !agrees_with_alias(self.reply) {
            return Err(Fault::WrongAlias);
        }
        Ok(answer.with_security(security))
    }

    fn to_answer(&self, max_ttl: Duration) -> Answer {
        match &self.kind {
            Kind::Records(set) => Answer::records(set.distinct_rdata(), set.ttl().min(max_ttl)),
            Kind::Alias { set, target } => self.reply.alias_answer(*target, set.ttl().min(max_ttl)),
            Kind::Dname(set) => self.reply.dname_answer(set, set.ttl().min(max_ttl)),
            Kind::Absence => self.reply.to_absence(),
        }
    }
}

/// A name in the zone that holds the answer. DS records are on the parent's side of a cut.
pub(crate) fn holder(question: &Question) -> NameRef<'_> {
    let name = question.name().as_name_ref();
    name.parent().filter(|_| question.record_type() == RecordType::DS).unwrap_or(name)
}

/// The CNAME that a server makes from a DNAME has no signature, and must be the implied one
/// (RFC 6672 5.3.1).
fn agrees_with_alias(reply: &Reply) -> bool {
    let implied = reply.dname_set().and_then(|dname| reply.implied_alias(&dname));
    let stated = reply.answer_set(reply.question().name().as_name_ref(), RecordType::CNAME);
    let implied = implied.as_ref().map(|name| name.as_name_ref());
    stated.is_none_or(|set| set.records().all(|alias| alias.target() == implied))
}

/// RFC 4035 5.3.4 and RFC 5155 8.8. The signature has shown that `encloser` is in the zone.
fn prove_wildcard(
    reply: &Reply,
    encloser: NameRef<'_>,
    zone: &Zone,
    work: &mut Work,
) -> Result<(Security, Duration), Fault> {
    let name = reply.question().name().as_name_ref();
    let closer = next_closer(name, encloser).ok_or(Fault::UnprovenWildcard)?;
    Denial::prove(reply, zone, Fault::UnprovenWildcard, work, |denial, work| {
        Ok(match denial.presence(closer, work)? {
            Presence::Absent => Some((denial.security(), denial.ttl())),
            Presence::OptedOut => Some((Security::Insecure, denial.ttl())),
            Presence::Exists(_) | Presence::Unknown => None,
        })
    })
}

/// RFC 4035 5.4, RFC 5155 8.4 to 8.7 and RFC 9824.
fn prove_absence(reply: &Reply, zone: &Zone, work: &mut Work) -> Result<Answer, Fault> {
    if let Some(soa) = RecordSet::find(reply.authorities(), zone.name(), RecordType::SOA) {
        zone.verify(&soa, work)?;
    }
    Denial::prove(reply, zone, Fault::UnprovenAbsence, work, |denial, work| {
        absence_by(denial, reply, work)
    })
}

fn absence_by(
    denial: &Denial<'_>,
    reply: &Reply,
    work: &mut Work,
) -> Result<Option<Answer>, Limit> {
    let name = reply.question().name().as_name_ref();
    let kind = reply.question().record_type();
    // The response code is not signed, but one that contradicts the proof shows tampering. Under
    // NSEC, though, servers are known to say NXDOMAIN for a name that is merely empty.
    let may_be_no_data = !reply.denies_name() || !denial.is_hashed();

    if let Presence::Exists(types) = denial.presence(name, work)? {
        let answer = if !types.denies(kind) {
            return Ok(None);
        } else if types.marks_missing_name() {
            Answer::no_such_name()
        } else if may_be_no_data {
            Answer::no_data()
        } else {
            return Ok(None);
        };
        return Ok(Some(answer.with_security(denial.security())));
    }

    let Some(encloser) = denial.encloser(name, work)? else { return Ok(None) };
    let Ok(wildcard) = encloser.name.to_name().child("*") else { return Ok(None) };
    let answer = match denial.presence(wildcard.as_name_ref(), work)? {
        Presence::Exists(types) if types.denies(kind) && may_be_no_data => Answer::no_data(),
        Presence::Absent | Presence::OptedOut if reply.denies_name() => Answer::no_such_name(),
        // An unsigned delegation, or an empty name above one, has no record of its own.
        _ if encloser.is_opted_out && may_be_no_data => Answer::no_data(),
        _ => return Ok(None),
    };
    let security = if encloser.is_opted_out { Security::Insecure } else { denial.security() };
    Ok(Some(answer.with_security(security)))
}
