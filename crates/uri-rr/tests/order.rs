//! Priority and weight.
#![cfg(test)]

use proptest::prelude::*;
use uri_rr::order_by_weight;

/// The indices of `keys`, in the order drawn.
fn order(keys: &[(u16, u16)], random: impl FnMut() -> u64) -> Vec<usize> {
    order_by_weight((0..keys.len()).collect(), |&index| keys[index], random)
}

/// The middle of one of `slices` equal parts of the random range.
fn middle(slice: u64, slices: u64) -> u64 {
    u64::MAX / slices * slice + u64::MAX / slices / 2
}

/// How often each item comes first as the random value sweeps its range evenly.
fn firsts(weights: &[u16], slices: u64) -> Vec<u64> {
    let keys: Vec<_> = weights.iter().map(|&weight| (1, weight)).collect();
    let mut counts = vec![0; keys.len()];
    (0..slices).for_each(|slice| counts[order(&keys, || middle(slice, slices))[0]] += 1);
    counts
}

#[test]
fn first_place_goes_in_exact_proportion_to_weight() {
    assert_eq!(firsts(&[1, 3], 400), [100, 300]);
    assert_eq!(firsts(&[1, 1], 400), [200, 200]);
    assert_eq!(firsts(&[5, 0, 2, 3, 10], 400), [100, 0, 40, 60, 200]);
}

#[test]
fn zero_weights_are_shuffled_evenly() {
    let mut orders = Vec::new();
    for (first, second) in (0..3).flat_map(|first| [(first, 0), (first, 1)]) {
        let mut values = [middle(first, 3), middle(second, 2), 0].into_iter();
        orders.push(order(&[(1, 0); 3], || values.next().unwrap()));
    }
    orders.sort();
    assert_eq!(orders, [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]);
}

#[test]
fn sums_past_32_bits_keep_their_proportions() {
    // A power of two keeps the items in order along the random range.
    let keys = vec![(1, u16::MAX); 1 << 17];
    assert_eq!(order(&keys, || 3 << 62)[0], 3 << 15);
}

proptest! {
    #[test]
    fn each_record_comes_once_for_any_random_value(
        keys in prop::collection::vec((0..3_u16, prop_oneof![Just(0), any::<u16>()]), 0..20),
        random in prop_oneof![Just(0), Just(u64::MAX), any::<u64>()],
    ) {
        let mut order = order(&keys, || random);
        prop_assert!(order.is_sorted_by_key(|&index| (keys[index].0, keys[index].1 == 0)));
        order.sort();
        prop_assert!(order.into_iter().eq(0..keys.len()));
    }
}
