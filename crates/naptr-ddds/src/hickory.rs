use domainkit_types::dns::{Name, RecordType};
use hickory_proto::rr::{RData, Record, rdata::NAPTR};

use crate::{NaptrRecord, NaptrRecordError};

impl From<&NaptrRecord<'_>> for NAPTR {
    fn from(record: &NaptrRecord<'_>) -> Self {
        let [flags, services, regexp] =
            [record.flags(), record.services(), record.regexp()].map(Into::into);
        Self::new(
            record.order(),
            record.preference(),
            flags,
            services,
            regexp,
            record.replacement().into(),
        )
    }
}

impl From<&NaptrRecord<'_>> for RData {
    fn from(record: &NaptrRecord<'_>) -> Self {
        Self::NAPTR(record.into())
    }
}

impl TryFrom<&NAPTR> for NaptrRecord<'_> {
    type Error = NaptrRecordError;

    fn try_from(it: &NAPTR) -> Result<Self, NaptrRecordError> {
        let name = Name::try_from(&it.replacement)?;
        Self::new(it.order, it.preference, &it.flags, &it.services, &it.regexp, name.as_name_ref())
    }
}

impl<'a> TryFrom<&'a RData> for NaptrRecord<'a> {
    type Error = NaptrRecordError;

    fn try_from(data: &'a RData) -> Result<Self, NaptrRecordError> {
        match (u16::from(data.record_type()).into(), data) {
            (_, RData::NAPTR(naptr)) => naptr.try_into(),
            (RecordType::NAPTR, RData::Unknown { rdata, .. }) => Self::from_wire(&rdata.anything),
            (RecordType::NAPTR, _) => Err(NaptrRecordError::Truncated),
            (other, _) => Err(NaptrRecordError::OtherType(other)),
        }
    }
}

impl<'a> TryFrom<&'a Record> for NaptrRecord<'a> {
    type Error = NaptrRecordError;

    fn try_from(record: &'a Record) -> Result<Self, NaptrRecordError> {
        Self::try_from(&record.data)
    }
}
