//! Reads a reply so that one odd record does not hide its neighbours.

use hickory_resolver::net::NetError;
use hickory_resolver::proto::op::{DnsRequest, DnsResponse, Query, ResponseCode};
use hickory_resolver::proto::rr::{DNSClass, Name, RData, Record, RecordType, rdata::NULL};
use hickory_resolver::proto::serialize::binary::{BinDecodable, BinDecoder};

const HEADER_LEN: usize = 12;
const IS_RESPONSE: u8 = 0x80;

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
        Err(error) => match salvage(message, query.query_type()) {
            Some(response) => response,
            None => return Some(Err(error.into())),
        },
    };
    // A server that refuses a query need not repeat it.
    let is_refusal =
        !matches!(response.response_code, ResponseCode::NoError | ResponseCode::NXDomain);
    if response.queries != request.queries && !(is_refusal && response.queries.is_empty()) {
        return None;
    }
    // hickory would take this for "no records".
    let is_lame = response.response_code == ResponseCode::NoError
        && !(response.authoritative || response.recursion_available || response.truncation)
        && response.answers.is_empty()
        && response.soa().is_none();
    Some(if is_lame {
        Err("the server is neither recursive nor authoritative".into())
    } else {
        Ok(response)
    })
}

/// Reads record by record, and passes on those that hickory refuses, such as a NAPTR with the flag
/// `!`, as opaque data. The additional section is not needed.
fn salvage(message: &[u8], wanted: RecordType) -> Option<DnsResponse> {
    let mut decoder = BinDecoder::new(message);
    let header = decoder.read_slice(HEADER_LEN).ok()?.unverified();
    Query::read(&mut decoder).ok()?;
    let mut start = message[..decoder.index()].to_vec();
    start[6..HEADER_LEN].fill(0);
    let mut response = DnsResponse::from_buffer(start).ok()?;
    // A truncated reply may end anywhere. Only its flag matters, which sends the pool to TCP.
    if !response.truncation {
        let mut section = |count: [u8; 2]| {
            (0..u16::from_be_bytes(count))
                .map(|_| record(&mut decoder, wanted))
                .collect::<Option<_>>()
        };
        response.answers = section([header[6], header[7]])?;
        response.authorities = section([header[8], header[9]])?;
    }
    Some(response)
}

fn record(decoder: &mut BinDecoder<'_>, wanted: RecordType) -> Option<Record> {
    let parsed = Record::read(&mut decoder.clone(decoder.index().try_into().ok()?));
    let name = Name::read(decoder).ok()?;
    let code = RecordType::from(decoder.read_u16().ok()?.unverified());
    let class = decoder.read_u16().ok()?.unverified();
    let ttl = decoder.read_u32().ok()?.unverified();
    let len = decoder.read_u16().ok()?.unverified();
    let mut rdata = NULL::new();
    rdata.anything = decoder.read_vec(len.into()).ok()?.unverified();

    let is_for_an_engine = matches!(
        code,
        RecordType::NAPTR | RecordType::SRV | RecordType::TXT | RecordType::Unknown(_)
    );
    let may_be_opaque = code == wanted && is_for_an_engine && DNSClass::from(class) == DNSClass::IN;
    let opaque =
        may_be_opaque.then(|| Record::from_rdata(name, ttl, RData::Unknown { code, rdata }));
    parsed.ok().filter(|_| len > 0).or(opaque)
}
