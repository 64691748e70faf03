//! From hickory's result to an [`Answer`].

use std::time::Duration;

use domainkit_types::dns::{Answer, DnsFailure, Name, Security};
use hickory_resolver::net::{DnsError, NetError};
use hickory_resolver::proto::dnssec::Proof;
use hickory_resolver::proto::op::{DnsResponse, Query, ResponseCode};
use hickory_resolver::proto::rr::{self, RData, Record, RecordType};
use hickory_resolver::proto::serialize::binary::BinEncodable;

use crate::Dnssec;

/// Bounds the work on one message. The engine has the real limit, and finds loops.
const MAX_ALIASES: usize = 32;

pub(super) fn from_result(
    query: &Query,
    result: Result<DnsResponse, NetError>,
    dnssec: Dnssec,
) -> Answer {
    let answer = match result {
        Ok(response) => from_response(query, &response, dnssec),
        Err(NetError::Dns(DnsError::NoRecordsFound(none))) => {
            absence(none.response_code, none.authorities.as_deref().unwrap_or_default())
        }
        // An opt-out span, or too many NSEC3 iterations: unproven, but not forged.
        Err(NetError::Dns(DnsError::Nsec { response, proof: Proof::Insecure, .. })) => {
            from_response(query, &response, dnssec).map(|it| it.with_security(Security::Insecure))
        }
        Err(NetError::Dns(DnsError::Nsec { .. } | DnsError::DnssecBogus)) => Err(DnsFailure::Bogus),
        Err(NetError::Dns(DnsError::ResponseCode(code))) => {
            Err(DnsFailure::ResponseCode(code.into()))
        }
        Err(NetError::Timeout) => Err(DnsFailure::Timeout),
        Err(error) => Err(other(error)),
    };
    answer.unwrap_or_else(Answer::failure)
}

fn from_response(
    query: &Query,
    response: &DnsResponse,
    dnssec: Dnssec,
) -> Result<Answer, DnsFailure> {
    if !matches!(response.response_code, ResponseCode::NoError | ResponseCode::NXDomain) {
        return Err(DnsFailure::ResponseCode(response.response_code.into()));
    }
    // Only records on the chain from the question count, whatever else the message holds.
    let at = |name: &rr::Name, record_type| {
        let name = name.clone();
        response.answers.iter().filter(move |it| it.record_type() == record_type && it.name == name)
    };
    let (mut name, mut used, mut aliases) = (query.name(), Vec::new(), Vec::new());
    // The validator checks wildcard proofs for the name that was asked, so each link is asked for.
    let max_aliases = if dnssec == Dnssec::Validate { 1 } else { MAX_ALIASES };
    while aliases.len() < max_aliases
        && query.query_type() != RecordType::CNAME
        && let Some(alias @ Record { data: RData::CNAME(target), .. }) =
            at(name, RecordType::CNAME).next()
    {
        name = &target.0;
        used.push(alias);
        aliases.push(Name::try_from(name).map_err(other)?);
    }
    if aliases.len() < max_aliases {
        used.extend(at(name, query.query_type()));
    }
    if used.is_empty() {
        let is_proven = response.authorities.iter().any(|record| record.proof.is_secure());
        let security = match dnssec {
            Dnssec::Validate if is_proven => Security::Secure,
            Dnssec::Validate => Security::Insecure,
            _ => Security::Unchecked,
        };
        return Ok(absence(response.response_code, &response.authorities)?.with_security(security));
    }

    let rdata = used[aliases.len()..].iter().map(|record| record.data.to_bytes().map_err(other));
    // RFC 2181 8: a TTL with its top bit set means zero.
    let ttl = used.iter().map(|record| if record.ttl >> 31 == 0 { record.ttl } else { 0 }).min();
    let answer = Answer::records(
        rdata.collect::<Result<Vec<_>, _>>()?,
        Duration::from_secs(ttl.unwrap_or(0).into()),
    );
    Ok(answer.with_aliases(aliases).with_security(security(response, &used, dnssec)?))
}

fn security(
    response: &DnsResponse,
    used: &[&Record],
    dnssec: Dnssec,
) -> Result<Security, DnsFailure> {
    match dnssec {
        Dnssec::Off => Ok(Security::Unchecked),
        Dnssec::TrustAd if response.authentic_data => Ok(Security::Secure),
        Dnssec::TrustAd => Ok(Security::Insecure),
        // The validator marks each record, and returns bogus ones like any other.
        Dnssec::Validate => {
            used.iter().try_fold(Security::Secure, |weakest, record| match record.proof {
                Proof::Secure => Ok(weakest),
                Proof::Insecure => Ok(Security::Insecure),
                Proof::Bogus | Proof::Indeterminate => Err(DnsFailure::Bogus),
            })
        }
    }
}

/// hickory takes a referral for "no records", though the server has only said whom to ask.
fn absence(code: ResponseCode, authorities: &[Record]) -> Result<Answer, DnsFailure> {
    let has = |record_type| authorities.iter().any(|record| record.record_type() == record_type);
    if code == ResponseCode::NXDomain {
        Ok(Answer::no_such_name())
    } else if has(RecordType::NS) && !has(RecordType::SOA) {
        Err(other("the server gave a referral; it must be a recursive one"))
    } else {
        Ok(Answer::no_data())
    }
}

fn other(error: impl ToString) -> DnsFailure {
    DnsFailure::Other(error.to_string())
}
