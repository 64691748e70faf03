//! A sorted map in which a key takes only the room of what it adds to the key before it.
//!
//! A node for each key would cost several times the text of a record. Sorting, unlike hashing,
//! needs no random seed to be safe from chosen names, and shows which names have descendants.

use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};
use core::iter;
use core::ops::Bound::{Excluded, Included, Unbounded};

/// A page is searched from its start, so this trades time for room.
const MAX_PAGE_ITEMS: usize = 64;

pub(super) type Value = [usize; 2];

#[derive(Clone, Default)]
pub(super) struct PackedMap {
    /// Each under a bound that none of its keys is below. The first bound is empty.
    pages: BTreeMap<Box<[u8]>, Page>,
}

impl PackedMap {
    /// Does nothing if the key is there.
    pub(super) fn insert(&mut self, key: &[u8], value: Value) {
        let mut up_to_key = self.pages.range_mut::<[u8], _>((Unbounded, Included(key)));
        let page = match up_to_key.next_back() {
            Some((_, page)) => page,
            None => self.pages.entry(Box::default()).or_default(),
        };
        page.insert(key, value);
        if page.items > MAX_PAGE_ITEMS {
            let (bound, upper_half) = page.split();
            self.pages.insert(bound, upper_half);
        }
    }

    /// The keys that start with `prefix`, in order and without it.
    pub(super) fn starting_with(&self, prefix: Vec<u8>) -> impl Iterator<Item = (Vec<u8>, Value)> {
        let first = self.pages.range::<[u8], _>((Unbounded, Included(&prefix[..]))).next_back();
        let (mut bound, mut bytes) = first.map_or((&[][..], &[][..]), |(bound, page)| {
            (&bound[..], &page.bytes[page.seek(&prefix).offset..])
        });
        let mut key = prefix.clone();
        iter::from_fn(move || {
            if bytes.is_empty() {
                let (next, page) =
                    self.pages.range::<[u8], _>((Excluded(bound), Unbounded)).next()?;
                bound = next;
                bytes = &page.bytes;
            }
            let item = Item::take(&mut bytes)?;
            item.complete(&mut key);
            Some((key.strip_prefix(&prefix[..])?.to_vec(), item.value))
        })
    }
}

#[derive(Clone, Default)]
struct Page {
    bytes: Vec<u8>,
    items: usize,
}

/// Where a key is or would be.
struct Position {
    offset: usize,
    /// How much the key has in common with the one before that place.
    shared: usize,
}

impl Page {
    fn seek(&self, key: &[u8]) -> Position {
        let mut rest = &self.bytes[..];
        let mut shared = 0;
        loop {
            let here = Position { offset: self.bytes.len() - rest.len(), shared };
            let Some(item) = Item::take(&mut rest) else { return here };
            // An item that keeps more of the last key also keeps what put that one below `key`.
            if item.shared < shared {
                return here;
            } else if item.shared == shared {
                let common = common_len(item.suffix, &key[shared..]);
                shared += common;
                if shared == key.len() || item.suffix.get(common) > key.get(shared) {
                    return here;
                }
            }
        }
    }

    fn insert(&mut self, key: &[u8], value: Value) {
        let Position { offset, shared } = self.seek(key);
        let mut written = Vec::new();
        Item { shared, suffix: &key[shared..], value }.write(&mut written);
        let mut rest = &self.bytes[offset..];
        if let Some(mut next) = Item::take(&mut rest) {
            if next.suffix == &key[next.shared..] {
                return;
            }
            let common = common_len(next.suffix, &key[next.shared..]);
            next.shared += common;
            next.suffix = &next.suffix[common..];
            next.write(&mut written);
        }
        let end = self.bytes.len() - rest.len();
        let len = offset + written.len() + rest.len();
        if len > self.bytes.capacity() {
            // Doubling would leave a quarter of all the room unused.
            self.bytes.reserve_exact(len + len / 8 - self.bytes.len());
        }
        self.bytes.splice(offset..end, written);
        self.items += 1;
    }

    /// Gives up the upper half, with the shortest bound that parts it from the lower.
    fn split(&mut self) -> (Box<[u8]>, Self) {
        let kept = self.items / 2;
        let mut rest = &self.bytes[..];
        let mut key = Vec::new();
        iter::from_fn(|| Item::take(&mut rest)).take(kept).for_each(|item| item.complete(&mut key));
        let lower = Self { bytes: self.bytes[..self.bytes.len() - rest.len()].into(), items: kept };
        let mut first = Vec::new();
        if let Some(item) = Item::take(&mut rest) {
            item.complete(&mut key);
            Item { shared: 0, suffix: &key, value: item.value }.write(&mut first);
            key.truncate(item.shared + 1);
        }
        let upper = Self { bytes: [&first, rest].concat(), items: self.items - kept };
        *self = lower;
        (key[..].into(), upper)
    }
}

/// One key with its value.
struct Item<'a> {
    /// How much of the key before it on the page comes in front of `suffix`.
    shared: usize,
    suffix: &'a [u8],
    value: Value,
}

impl<'a> Item<'a> {
    #[inline]
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let shared = take_number(bytes)?;
        let len = take_number(bytes)?;
        let suffix = bytes.split_off(..len)?;
        Some(Self { shared, suffix, value: [take_number(bytes)?, take_number(bytes)?] })
    }

    fn write(&self, bytes: &mut Vec<u8>) {
        bytes.reserve(self.suffix.len() + size_of::<Self>());
        write_number(bytes, self.shared);
        write_number(bytes, self.suffix.len());
        bytes.extend_from_slice(self.suffix);
        self.value.iter().for_each(|&number| write_number(bytes, number));
    }

    /// Turns the key before this one into this one.
    fn complete(&self, key: &mut Vec<u8>) {
        key.truncate(self.shared);
        key.extend_from_slice(self.suffix);
    }
}

fn common_len(left: &[u8], right: &[u8]) -> usize {
    iter::zip(left, right).take_while(|(left, right)| left == right).count()
}

/// Seven bits a byte, the lowest first. The top bit says that more follow.
fn write_number(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number.to_le_bytes()[0] | 0x80);
        number >>= 7;
    }
    bytes.push(number.to_le_bytes()[0]);
}

#[inline]
fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let mut number = 0;
    let mut shift = 0;
    loop {
        let byte = *bytes.split_off_first()?;
        number |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
}
