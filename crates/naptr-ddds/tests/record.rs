//! Wire data and zone text.
#![cfg(test)]

use naptr_ddds::types::dns::{Name, NameError};
use naptr_ddds::types::zone::Generic;
use naptr_ddds::{NaptrRecord, NaptrRecordError as Error};
use proptest::collection::vec;
use proptest::prelude::*;

const WIRE: &[u8] = b"\x00\x64\x00\x0a\x01s\x07SIP+D2T\x00\x04_sip\x07example\x00";

#[test]
fn fields_are_read_without_allocating() {
    let allocations = allocation_counter::measure(|| {
        let record = NaptrRecord::from_wire(WIRE).unwrap();
        assert_eq!((record.order(), record.preference()), (100, 10));
        assert_eq!(
            [record.flags(), record.services(), record.regexp()],
            [&b"s"[..], b"SIP+D2T", b""]
        );
        assert!(record.replacement().labels().eq([&b"_sip"[..], b"example"]));
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn bad_layouts_are_refused() {
    assert!((0..WIRE.len()).all(|len| NaptrRecord::from_wire(&WIRE[..len]).is_err()));
    assert_eq!(NaptrRecord::from_wire(&[WIRE, b"x"].concat()), Err(Error::TrailingData(1)));
    let compressed = NaptrRecord::from_wire(b"\0\0\0\0\0\0\0\xc0\x0c");
    assert_eq!(compressed, Err(Error::Replacement(NameError::Compressed)));
    let long = NaptrRecord::new(1, 1, "", [b'a'; 256], "", Name::root().as_name_ref());
    assert_eq!(long, Err(Error::FieldTooLong(256)));
}

#[test]
fn a_bad_expression_waits_until_it_is_needed() {
    let record: NaptrRecord<'_> = r#"1 1 u E2U+sip "!(!x!" ."#.parse().unwrap();
    assert!(record.substitution().is_err());
}

proptest! {
    #[test]
    fn wire_and_text_round_trip(
        numbers: (u16, u16),
        fields in vec(vec(any::<u8>(), 0..40), 3),
        labels in vec(vec(any::<u8>(), 1..20), 0..4),
    ) {
        let name = labels.iter().fold(Name::root(), |name, label| name.child(label).unwrap());
        let (order, preference, name) = (numbers.0, numbers.1, name.as_name_ref());
        let record = NaptrRecord::new(order, preference, &fields[0], &fields[1], &fields[2], name).unwrap();
        prop_assert_eq!(&NaptrRecord::from_wire(record.as_wire()).unwrap(), &record);
        for text in [record.to_string(), Generic::new(record.as_wire()).to_string()] {
            let read: NaptrRecord<'_> = text.parse().unwrap();
            prop_assert_eq!(read.as_wire(), record.as_wire());
        }
        #[cfg(feature = "serde")]
        {
            let json = serde_json::to_string(&record).unwrap();
            prop_assert_eq!(&serde_json::from_str::<NaptrRecord<'_>>(&json).unwrap(), &record);
        }
        #[cfg(feature = "hickory-0_26")]
        {
            let data = hickory_proto::rr::RData::from(&record);
            let back = NaptrRecord::try_from(&data).unwrap();
            prop_assert_eq!(back.as_wire(), record.as_wire());
        }
    }
}
