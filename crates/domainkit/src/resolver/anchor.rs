//! Reads DNSKEY records as trust anchors.

use domainkit_types::dns::RecordType;
use domainkit_types::zone::Reader;
use hickory_resolver::proto::dnssec::{Algorithm, PublicKeyBuf, TrustAnchors};
use hickory_resolver::proto::rr;

use crate::SetupError;

/// RFC 5011 2.1.
const REVOKED: u16 = 0x80;

pub(super) fn parse(zone_text: &[u8]) -> Result<TrustAnchors, SetupError> {
    let (mut anchors, mut found) = (TrustAnchors::empty(), false);
    for entry in Reader::new(zone_text) {
        let entry = entry.map_err(SetupError::AnchorText)?;
        if entry.record_type() == RecordType::DNSKEY {
            let key =
                entry.unread_text().and_then(key).ok_or(SetupError::AnchorKey(entry.line()))?;
            anchors.insert_with_name(&key, rr::Name::from(entry.owner().as_name_ref()).into());
            found = true;
        }
    }
    if found { Ok(anchors) } else { Err(SetupError::NoAnchorKey) }
}

fn key(text: &str) -> Option<PublicKeyBuf> {
    let mut fields = text.split(' ');
    let (flags, protocol): (u16, u8) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
    let algorithm = Algorithm::from_u8(fields.next()?.parse().ok()?);
    let key = data_encoding::BASE64.decode(fields.collect::<String>().as_bytes()).ok()?;
    (protocol == 3 && flags & REVOKED == 0 && !key.is_empty())
        .then(|| PublicKeyBuf::new(key, algorithm))
}
