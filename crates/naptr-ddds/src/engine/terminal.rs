//! The SRV and URI records at the end of a path.

use alloc::vec::Vec;

use domainkit_types::dns::{RecordType, SrvRecord};
use uri_rr::{UriRecord, order_by_weight};

use super::rewrite;
use crate::{Endpoint, Skip};

/// Both types start with a priority and a weight, and are ordered in the same way.
pub(super) fn ordered(rdata: Vec<Vec<u8>>, random: impl FnMut() -> u64) -> Vec<Vec<u8>> {
    let key = |rdata: &Vec<u8>| match rdata.first_chunk() {
        Some(&[a, b, c, d]) => (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])),
        None => (0, 0),
    };
    order_by_weight(rdata, key, random)
}

pub(super) fn endpoint(record_type: RecordType, rdata: &[u8]) -> Result<Endpoint, Skip> {
    if record_type == RecordType::URI {
        let record = UriRecord::from_wire(rdata).map_err(|_| Skip::Malformed)?;
        return record.target_str().map(|uri| Endpoint::Uri(uri.into())).ok_or(Skip::Malformed);
    }
    let record = SrvRecord::from_wire(rdata).map_err(|_| Skip::Malformed)?;
    let target = record.target().as_name_ref();
    if target.is_root() {
        return Err(Skip::NoService);
    }
    Ok(Endpoint::Host(rewrite::host(target)?, Some(record.port())))
}
