//! The order in which the records of one answer are tried.

use alloc::vec::Vec;

use domainkit_types::dns::RecordType;
use uri_rr::order_by_weight;

use crate::Application;

pub(super) fn ordered(
    record_type: RecordType,
    mut records: Vec<Vec<u8>>,
    application: Option<&dyn Application>,
    random: impl FnMut() -> u64,
) -> Vec<Vec<u8>> {
    if record_type != RecordType::NAPTR {
        return order_by_weight(records, |rdata| leading_numbers(rdata), random);
    }
    if application.is_some_and(Application::draws_by_preference) {
        let order_and_weight = |rdata: &Vec<u8>| {
            let (order, preference) = leading_numbers(rdata);
            (order, u16::MAX - preference)
        };
        return order_by_weight(records, order_and_weight, random);
    }
    // Ties keep the answer's order.
    records.sort_by_key(|rdata| leading_numbers(rdata));
    records
}

/// The priority and weight of an SRV or URI record, or the order and preference of a rule.
fn leading_numbers(rdata: &[u8]) -> (u16, u16) {
    match rdata.first_chunk() {
        Some(&[a, b, c, d]) => (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])),
        None => (0, 0),
    }
}
