use hickory_proto::rr::{RData, Record, rdata::NULL};

use domainkit_types::dns::RecordType;

use crate::{UriRecord, UriRecordError};

/// hickory holds a URI record as `RData::Unknown`.
impl From<&UriRecord<'_>> for RData {
    fn from(record: &UriRecord<'_>) -> Self {
        Self::Unknown {
            code: u16::from(RecordType::URI).into(),
            rdata: NULL::with(record.to_wire()),
        }
    }
}

impl<'a> TryFrom<&'a RData> for UriRecord<'a> {
    type Error = UriRecordError;

    fn try_from(data: &'a RData) -> Result<Self, UriRecordError> {
        match (u16::from(data.record_type()).into(), data) {
            (RecordType::URI, RData::Unknown { rdata, .. }) => Self::from_wire(&rdata.anything),
            (RecordType::URI, _) => Err(UriRecordError::Truncated(0)),
            (other, _) => Err(UriRecordError::OtherType(other)),
        }
    }
}

impl<'a> TryFrom<&'a Record> for UriRecord<'a> {
    type Error = UriRecordError;

    fn try_from(record: &'a Record) -> Result<Self, UriRecordError> {
        Self::try_from(&record.data)
    }
}
