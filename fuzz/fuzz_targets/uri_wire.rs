//! Wire data and zone text give back the same octets, and ordering loses nothing.
#![no_main]

use uri_rr::{UriRecord, order_by_weight};

libfuzzer_sys::fuzz_target!(|wire: &[u8]| {
    let Ok(record) = UriRecord::from_wire(wire) else {
        return assert!(!(5..=65_535).contains(&wire.len()));
    };
    assert_eq!(record.to_wire(), wire);
    assert_eq!(record.to_string().parse().as_ref(), Ok(&record));
    assert!(record.target_str().is_some() || !record.warnings().is_empty());

    let mut records: Vec<_> = wire.chunks_exact(5).flat_map(UriRecord::from_wire).collect();
    let mut random = wire.iter().cycle().map(|&byte| u64::from_ne_bytes([byte; 8]));
    let mut ordered = order_by_weight(
        records.clone(),
        |it| (it.priority(), it.weight()),
        || random.next().unwrap(),
    );
    assert!(ordered.is_sorted_by_key(UriRecord::priority));
    records.sort();
    ordered.sort();
    assert_eq!(ordered, records);
});
