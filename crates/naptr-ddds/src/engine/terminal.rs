//! The SRV and URI records at the end of a path.

use alloc::vec::Vec;
use core::fmt;

use domainkit_types::dns::{NameRef, RecordType};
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
    let Srv { numbers: [.., port], target } = Srv::from_wire(rdata).ok_or(Skip::Malformed)?;
    match target.is_root() {
        true => Err(Skip::NoService),
        false => Ok(Endpoint::Host(rewrite::host(target)?, Some(port))),
    }
}

/// [RFC 2782](https://www.rfc-editor.org/rfc/rfc2782).
pub(super) struct Srv<'a> {
    /// The priority, the weight and the port.
    numbers: [u16; 3],
    target: NameRef<'a>,
}

impl<'a> Srv<'a> {
    pub(super) fn from_wire(rdata: &'a [u8]) -> Option<Self> {
        let (&[a, b, c, d, e, f], name) = rdata.split_first_chunk()?;
        let (target, rest) = NameRef::from_wire(name).ok()?;
        let numbers = [[a, b], [c, d], [e, f]].map(u16::from_be_bytes);
        rest.is_empty().then_some(Self { numbers, target })
    }
}

impl fmt::Display for Srv<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [priority, weight, port] = self.numbers;
        write!(f, "{priority} {weight} {port} {}", self.target)
    }
}
