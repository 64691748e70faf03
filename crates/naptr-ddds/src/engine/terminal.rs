//! The SRV and URI records at the end of a path.

use domainkit_types::dns::{RecordType, SrvRecord};
use uri_rr::UriRecord;

use super::rewrite;
use crate::{Endpoint, Skip};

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
