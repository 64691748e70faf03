use alloc::vec::Vec;

/// Puts URI or SRV records in the order to try, in O(n log n).
///
/// `key` gives an item's priority and weight, and `random` gives uniform 64-bit values. Lower
/// priorities come first. Within one, items are drawn without replacement in proportion to their
/// weight; those of weight zero come last, shuffled. (The draw that RFC 2782 describes includes
/// both ends of its range, which makes weights of 1 and 1 come out 2 to 1.)
///
/// ```
/// let records = vec![(20, 9, "backup"), (10, 0, "spare"), (10, 5, "main")];
/// let ordered = uri_rr::order_by_weight(records, |it| (it.0, it.1), || 7);
/// assert!(ordered.iter().map(|it| it.2).eq(["main", "spare", "backup"]));
/// ```
pub fn order_by_weight<T>(
    items: Vec<T>,
    key: impl Fn(&T) -> (u16, u16),
    mut random: impl FnMut() -> u64,
) -> Vec<T> {
    let mut keyed: Vec<_> = items.into_iter().map(|item| (key(&item), Some(item))).collect();
    let class = |(priority, weight): (u16, u16)| (priority, weight == 0);
    keyed.sort_by_key(|(key, _)| class(*key));

    let mut ordered = Vec::with_capacity(keyed.len());
    for group in keyed.chunk_by_mut(|a, b| class(a.0) == class(b.0)) {
        let mut urn = Urn::new(group.iter().map(|((_, weight), _)| u64::from(*weight).max(1)));
        for _ in 0..group.len() {
            ordered.extend(group[urn.draw(random())].1.take());
        }
    }
    ordered
}

/// A binary tree in an array. The leaves are the weights, and each node holds the sum below it.
struct Urn(Vec<u64>);

impl Urn {
    fn new(weights: impl ExactSizeIterator<Item = u64>) -> Self {
        let leaves = weights.len();
        let mut sums: Vec<u64> = core::iter::repeat_n(0, leaves).chain(weights).collect();
        for node in (1..leaves).rev() {
            sums[node] = sums[2 * node] + sums[2 * node + 1];
        }
        Self(sums)
    }

    /// Removes a leaf and gives its index.
    fn draw(&mut self, random: u64) -> usize {
        let (sums, mut node) = (&mut self.0, 1);
        let leaves = sums.len() / 2;
        let mut point = ((u128::from(random) * u128::from(sums[1])) >> 64) as u64;
        while node < leaves {
            node *= 2;
            if point >= sums[node] {
                point -= sums[node];
                node += 1;
            }
        }
        let (index, weight) = (node - leaves, sums[node]);
        while node > 0 {
            sums[node] -= weight;
            node /= 2;
        }
        index
    }
}
