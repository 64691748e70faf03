//! Wire data, zone text and owner names.
#![cfg(test)]

use proptest::prelude::*;
use uri_rr::types::zone::Generic;
use uri_rr::{Owner, OwnerError, TargetWarning, UriRecord, UriRecordError};

#[test]
fn the_rfc_example_has_its_wire_form() {
    let record: UriRecord<'_> = r#"10 1 "ftp://ftp1.example.com/public""#.parse().unwrap();
    assert_eq!(record.to_wire(), b"\x00\x0a\x00\x01ftp://ftp1.example.com/public");
    assert_eq!("( 10 1\n ftp://ftp1.example.com/public ) ; bare".parse(), Ok(record));
}

#[test]
fn a_target_is_1_to_65531_octets() {
    let wire = vec![b'a'; 65_536];
    let decode = |len| UriRecord::from_wire(&wire[..len]).map(|record| record.target().len());
    assert_eq!(decode(3), Err(UriRecordError::Truncated(3)));
    assert_eq!(decode(4), Err(UriRecordError::EmptyTarget));
    assert_eq!((decode(5), decode(65_535)), (Ok(1), Ok(65_531)));
    assert_eq!(decode(65_536), Err(UriRecordError::TargetTooLong(65_532)));
}

#[test]
fn text_is_exactly_one_record() {
    for text in ["", "1 1", "65536 1 a", "1 1 a b", "1 1 a\n1 1 b", "1 1 \"\""] {
        assert!(matches!(text.parse::<UriRecord<'_>>(), Err(UriRecordError::Text(_))), "{text}");
    }
}

#[test]
fn decoding_allocates_nothing() {
    let allocations = allocation_counter::measure(|| {
        assert_eq!(UriRecord::from_wire(b"\0\x01\0\x02a:b").unwrap().weight(), 2);
        assert!(UriRecord::from_wire(b"\0").is_err());
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn doubtful_targets_are_kept_with_a_warning() {
    use TargetWarning::{NotAUri, Userinfo};
    for (target, warnings) in [
        (&b"https://example.com/@ann"[..], &[][..]),
        (b"mailto:ann@example.com", &[]),
        (b"krb5srv::tcp:[2001:db8::7]:88", &[NotAUri]),
        (b"example.com/path", &[NotAUri]),
        (b"x:\xff", &[NotAUri]),
        (b"ftp://ann@example.com", &[Userinfo]),
        (b"ftp://ann:a b@example.com", &[NotAUri, Userinfo]),
    ] {
        assert_eq!(UriRecord::new(1, 1, target).unwrap().warnings(), warnings);
    }
}

#[test]
fn owner_names_are_built_from_checked_tags() {
    let domain = "example.com".parse().unwrap();
    let ready = |name: &str| Ok(Owner::from(name.parse::<uri_rr::types::dns::Name>().unwrap()));
    assert_eq!(Owner::service(&domain, "A", "_B"), ready("_A._B.example.com"));
    assert_eq!(Owner::enumservice(&domain, "A:B:C"), ready("_C._B._A.example.com"));
    assert_eq!(Owner::label(&domain, "did"), ready("_did.example.com"));
    assert_eq!(Owner::label(&domain, "a.b"), Err(OwnerError::Tag("a.b".into())));
    assert_eq!(Owner::enumservice(&domain, "A::C"), Err(OwnerError::Tag(String::new())));
}

#[cfg(feature = "hickory-0_26")]
#[test]
fn hickory_records_convert_both_ways() {
    use hickory_proto::rr::{Name, RData, Record};
    use hickory_proto::serialize::binary::{BinDecodable, BinEncodable};

    let record = UriRecord::new(1, 2, "a:b").unwrap();
    let wire = Record::from_rdata(Name::root(), 60, RData::from(&record)).to_bytes().unwrap();
    assert_eq!(UriRecord::try_from(&Record::from_bytes(&wire).unwrap()), Ok(record));
    let other = RData::A("192.0.2.1".parse().unwrap());
    assert!(matches!(UriRecord::try_from(&other), Err(UriRecordError::OtherType(_))));
}

proptest! {
    #[test]
    fn wire_and_text_round_trip(wire in prop::collection::vec(any::<u8>(), 5..400)) {
        let record = UriRecord::from_wire(&wire).unwrap();
        prop_assert_eq!(&record.to_wire(), &wire);
        for text in [record.to_string(), Generic::new(&wire).to_string()] {
            prop_assert_eq!(&text.parse::<UriRecord<'_>>().unwrap().to_wire(), &wire);
        }
        #[cfg(feature = "serde")]
        {
            let json = serde_json::to_string(&record).unwrap();
            prop_assert_eq!(serde_json::from_str::<UriRecord<'_>>(&json).unwrap(), record);
        }
    }
}
