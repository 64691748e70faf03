//! Two kinds of synthesised answer that hickory's validator wrongly calls bogus.
//!
//! Both repairs rest only on records whose signatures that validator has accepted.

use hickory_resolver::net::{DnsError, NetError};
use hickory_resolver::proto::dnssec::Proof;
use hickory_resolver::proto::dnssec::rdata::{DNSSECRData, NSEC, RRSIG};
use hickory_resolver::proto::op::DnsResponse;
use hickory_resolver::proto::rr::{Name, RData, Record, RecordType};
use hickory_resolver::proto::serialize::binary::BinDecodable;

const DNAME: u16 = 39;

pub(super) fn reconsider(result: Result<DnsResponse, NetError>) -> Result<DnsResponse, NetError> {
    match result {
        Ok(mut response) => {
            vouch_for_dname_alias(&mut response);
            Ok(response)
        }
        Err(NetError::Dns(DnsError::Nsec { response, .. })) if is_proven_wildcard(&response) => {
            Ok(*response)
        }
        Err(mut error) => {
            if let NetError::Dns(DnsError::Nsec { response, .. }) = &mut error
                && vouch_for_dname_alias(response)
            {
                // The rest is about the alias's target, which the engine asks for by itself.
                return Ok((**response).clone());
            }
            Err(error)
        }
    }
}

/// A wildcard directly above the name, with proof that the name itself does not exist
/// (RFC 4035 5.3.4). hickory also demands proof that the wildcard does not.
fn is_proven_wildcard(response: &DnsResponse) -> bool {
    let Some(query) = response.queries.first() else { return false };
    let name = query.name();
    let is_expansion =
        |signature: &&RRSIG| usize::from(signature.input().num_labels) + 1 == name.iter().count();
    // All that stands at the name must be that one expansion.
    let mut at_name = response
        .answers
        .iter()
        .filter(|it| it.name == *name && it.record_type() != RecordType::RRSIG);
    let Some(first) = at_name.next() else { return false };
    let Some(signature) = signature_of(first, &response.answers).filter(is_expansion) else {
        return false;
    };
    [query.query_type(), RecordType::CNAME].contains(&first.record_type())
        && at_name.all(|it| it.record_type() == first.record_type())
        && response.authorities.iter().any(|record| {
            let RData::DNSSEC(DNSSECRData::NSEC(nsec)) = &record.data else { return false };
            let is_from_same_zone = |own: &RRSIG| {
                own.input().signer_name == signature.input().signer_name
                    && own.input().num_labels == record.name.num_labels()
            };
            signature_of(record, &response.authorities).is_some_and(is_from_same_zone)
                && denies(&record.name, nsec, name)
        })
}

/// The signature by which the validator accepted a record.
fn signature_of<'a>(record: &Record, section: &'a [Record]) -> Option<&'a RRSIG> {
    let mut accepted = section.iter().filter(|it| it.proof.is_secure() && it.name == record.name);
    accepted.find_map(|it| match &it.data {
        RData::DNSSEC(DNSSECRData::RRSIG(signature)) if record.proof.is_secure() => {
            Some(signature).filter(|it| it.input().type_covered == record.record_type())
        }
        _ => None,
    })
}

fn denies(owner: &Name, nsec: &NSEC, name: &Name) -> bool {
    let (next, has) = (nsec.next_domain_name(), |kind| nsec.type_bit_maps().any(|it| it == kind));
    // RFC 6840 4.1: it says nothing of names below a delegation or a DNAME.
    let is_cut = (has(RecordType::NS) && !has(RecordType::SOA)) || has(DNAME.into());
    let is_last_in_zone = next <= owner;
    owner < name
        && (name < next || is_last_in_zone)
        && !name.zone_of(next)
        && !(is_cut && owner.zone_of(name))
}

/// The CNAME that a server makes from a DNAME has no signature, and is as good as that DNAME
/// (RFC 6672 5.3.1). Returns whether there was one.
fn vouch_for_dname_alias(response: &mut DnsResponse) -> bool {
    let Some(name) = response.queries.first().map(|query| query.name().clone()) else {
        return false;
    };
    let implied = response.answers.iter().find_map(|record| {
        let RData::Unknown { code, rdata } = &record.data else { return None };
        let is_own = |it: &RRSIG| usize::from(it.input().num_labels) == record.name.iter().count();
        let is_above = record.name != name && record.name.zone_of(&name);
        if u16::from(*code) != DNAME
            || !is_above
            || !signature_of(record, &response.answers).is_some_and(is_own)
        {
            return None;
        }
        let prefix =
            Name::from_labels(name.iter().take(name.iter().count() - record.name.iter().count()))
                .ok()?;
        prefix.append_domain(&Name::from_bytes(&rdata.anything).ok()?).ok()
    });
    let is_implied = |it: &&mut Record| {
        it.name == name && matches!(&it.data, RData::CNAME(to) if Some(&to.0) == implied.as_ref())
    };
    response.answers.iter_mut().find(is_implied).map(|alias| alias.proof = Proof::Secure).is_some()
}
