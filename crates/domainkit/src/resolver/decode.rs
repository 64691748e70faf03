//! Reads a reply so that one odd record does not hide its neighbours.

use hickory_resolver::net::NetError;
use hickory_resolver::proto::op::{DnsRequest, DnsResponse, Query, ResponseCode};
use hickory_resolver::proto::rr::{Name, RData, Record, RecordType};
use hickory_resolver::proto::serialize::binary::{BinDecodable, BinDecoder};

const HEADER_LEN: usize = 12;
const IS_RESPONSE: u8 = 0x80;
const IS_TRUNCATED: u8 = 0x02;
/// A private-use type, whose data hickory leaves alone.
const OPAQUE: u16 = 0xff00;

/// Gives `None` for a message that is not the reply to `request`.
pub(super) fn response_to(
    request: &DnsRequest,
    message: &[u8],
) -> Option<Result<DnsResponse, NetError>> {
    let &[id_high, id_low, flags, ..] = message.first_chunk::<HEADER_LEN>()?;
    if [id_high, id_low] != request.id.to_be_bytes() || flags & IS_RESPONSE == 0 {
        return None;
    }
    let query = request.queries.first()?;
    let response = match DnsResponse::from_buffer(message.into()) {
        Ok(response) => response,
        Err(error) => match salvage(message, query.query_type(), flags & IS_TRUNCATED != 0) {
            Some(response) => response,
            None => return Some(Err(error.into())),
        },
    };
    // A server that refuses a query need not repeat it.
    let is_refusal =
        !matches!(response.response_code, ResponseCode::NoError | ResponseCode::NXDomain);
    (response.queries == request.queries || (is_refusal && response.queries.is_empty()))
        .then_some(Ok(response))
}

/// Passes on the records that hickory refuses, such as a NAPTR with the flag `!`, as opaque data.
fn salvage(message: &[u8], wanted: RecordType, is_truncated: bool) -> Option<DnsResponse> {
    let (mut patched, mut decoder) = (message.to_vec(), BinDecoder::new(message));
    let header = decoder.read_slice(HEADER_LEN).ok()?.unverified();
    Query::read(&mut decoder).ok()?;
    if is_truncated {
        // It may end anywhere. Only the flag matters, which sends the pool to TCP.
        patched.truncate(decoder.index());
        patched[6..HEADER_LEN].fill(0);
        return DnsResponse::from_buffer(patched).ok();
    }
    if !matches!(
        wanted,
        RecordType::NAPTR | RecordType::SRV | RecordType::TXT | RecordType::Unknown(_)
    ) {
        return None;
    }
    for _ in 0..u16::from_be_bytes([header[6], header[7]]) {
        let is_refused =
            Record::read(&mut decoder.clone(decoder.index().try_into().ok()?)).is_err();
        Name::read(&mut decoder).ok()?;
        let type_at = decoder.index();
        let &[type_high, type_low, .., len_high, len_low] =
            decoder.read_slice(10).ok()?.unverified()
        else {
            return None;
        };
        decoder.read_slice(u16::from_be_bytes([len_high, len_low]).into()).ok()?;
        if is_refused && u16::from_be_bytes([type_high, type_low]) == u16::from(wanted) {
            patched[type_at..type_at + 2].copy_from_slice(&OPAQUE.to_be_bytes());
        }
    }
    let mut response = DnsResponse::from_buffer(patched).ok()?;
    for record in &mut response.answers {
        if let RData::Unknown { code: code @ RecordType::Unknown(OPAQUE), .. } = &mut record.data {
            *code = wanted;
        }
    }
    Some(response)
}
