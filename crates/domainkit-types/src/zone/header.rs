//! What stands between a record's owner and its data.

use super::entry::CLASS_IN;
use super::fields::Fields;
use super::vendor::Vendor;
use super::{ZoneError, ZoneErrorKind as Kind, rdata, scalar};
use crate::dns::RecordType;

pub(super) const TYPE: &str = "a record type";
pub(super) const TTL: &str = "a TTL of at most 2147483647 seconds, such as 3600 or 1h";

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) ttl: Option<u32>,
    pub(super) class: u16,
    pub(super) record_type: RecordType,
    pub(super) vendor: Option<Vendor>,
}

impl Header {
    /// The TTL, the class and an ageing stamp are optional, and come in any order.
    pub(super) fn read(fields: &mut Fields<'_>) -> Result<Self, ZoneError> {
        let mut ttl = None;
        let mut class = None;
        let mut oversized_ttl = None;
        while let Some(word) = fields.peek_word() {
            if ttl.is_none() && matches!(word, [b'0'..=b'9' | b'-', ..]) {
                let seconds = fields.parse(TTL, scalar::ttl)?;
                if seconds > scalar::MAX_TTL {
                    oversized_ttl = Some(fields.place.error(Kind::unexpected(TTL, word)));
                }
                ttl = Some(scalar::effective_ttl(seconds));
            } else if let (None, Some(code)) = (class, scalar::class(word)) {
                class = Some(fields.parse("a class", |_| Some(code))?);
            } else if scalar::is_ageing_stamp(word) {
                fields.take("an ageing stamp")?;
            } else {
                break;
            }
        }
        let (record_type, vendor) = record_type(fields)?;
        match oversized_ttl {
            Some(error) if rdata::is_strict(record_type) => Err(error),
            _ => Ok(Self { ttl, class: class.unwrap_or(CLASS_IN), record_type, vendor }),
        }
    }

    /// Whether the data is turned into its wire form.
    pub(super) fn is_read(self) -> bool {
        let differs_by_class =
            matches!(self.record_type, RecordType::A | RecordType::AAAA | RecordType::SRV);
        rdata::is_read(self.record_type) && (self.class == CLASS_IN || !differs_by_class)
    }
}

fn record_type(fields: &mut Fields<'_>) -> Result<(RecordType, Option<Vendor>), ZoneError> {
    let mut at_type = fields.clone();
    match fields.parse(TYPE, RecordType::from_text) {
        Ok(record_type) => Ok((record_type, None)),
        Err(error) => {
            let vendor = Vendor::take(&mut at_type).ok_or(error)?;
            *fields = at_type;
            Ok((vendor.record_type(), Some(vendor)))
        }
    }
}
