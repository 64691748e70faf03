//! Sets of characters.

use alloc::vec::Vec;

use super::Case;

/// ASCII is a bitmap, already folded and negated. Other members are a slice of the pattern's list
/// of ranges, so that a set is `Copy` and an ASCII pattern allocates nothing for its sets.
#[derive(Clone, Copy, Debug)]
pub(super) struct CharSet {
    ascii: [u64; 2],
    wide_start: u8,
    wide_end: u8,
    negated: bool,
}

/// The non-ASCII ranges of all the sets in a pattern.
#[derive(Clone, Debug)]
pub(super) struct WideRanges {
    ranges: Vec<(char, char)>,
    case: Case,
}

impl CharSet {
    pub(super) const ANY: Self = Self { ascii: [!0; 2], wide_start: 0, wide_end: 0, negated: true };

    pub(super) fn has_ascii(&self, byte: u8) -> bool {
        self.ascii[usize::from(byte >> 6 & 1)] >> (byte & 63) & 1 == 1
    }

    pub(super) fn has_all_ascii(&self) -> bool {
        self.ascii == [!0; 2]
    }

    pub(super) fn negated(self) -> Self {
        Self { ascii: self.ascii.map(|bits| !bits), negated: true, ..self }
    }

    fn add_ascii(&mut self, byte: u8, case: Case) {
        let other =
            if case == Case::Folded && byte.is_ascii_alphabetic() { byte ^ 32 } else { byte };
        self.ascii[usize::from(byte >> 6 & 1)] |= 1 << (byte & 63) | 1 << (other & 63);
    }
}

impl WideRanges {
    pub(super) fn new(case: Case) -> Self {
        Self { ranges: Vec::new(), case }
    }

    /// An empty set. Fill it before starting another.
    pub(super) fn start_set(&self) -> CharSet {
        let end = self.len();
        CharSet { ascii: [0; 2], wide_start: end, wide_end: end, negated: false }
    }

    pub(super) fn single(&mut self, c: char) -> CharSet {
        let mut set = self.start_set();
        match u8::try_from(c) {
            Ok(byte) if byte.is_ascii() => set.add_ascii(byte, self.case),
            _ => self.add(&mut set, c, c),
        }
        set
    }

    pub(super) fn add(&mut self, set: &mut CharSet, low: char, high: char) {
        let ascii = (low..=high).map_while(|c| u8::try_from(c).ok().filter(u8::is_ascii));
        ascii.for_each(|byte| set.add_ascii(byte, self.case));
        if !high.is_ascii() {
            self.ranges.push((low, high));
            set.wide_end = self.len();
        }
    }

    /// Each range takes two bytes or more of a pattern that has at most 255.
    fn len(&self) -> u8 {
        self.ranges.len().try_into().unwrap_or(u8::MAX)
    }

    /// Readies a character of the input for [`Self::has`].
    pub(super) fn spellings(&self, c: char) -> Spellings {
        // Folding never crosses into ASCII, so the Kelvin sign does not pass for `k`.
        let only = |mut mapped: &mut dyn ExactSizeIterator<Item = char>| match mapped.len() {
            1 => (&mut mapped).find(|other| !other.is_ascii()).unwrap_or(c),
            _ => c,
        };
        if c.is_ascii() || self.case == Case::Exact {
            return Spellings([c; 3]);
        }
        Spellings([c, only(&mut c.to_lowercase()), only(&mut c.to_uppercase())])
    }

    pub(super) fn has(&self, set: &CharSet, Spellings(spellings): &Spellings) -> bool {
        match u8::try_from(spellings[0]) {
            Ok(byte) if byte.is_ascii() => set.has_ascii(byte),
            _ => {
                let ranges = &self.ranges[set.wide_start.into()..set.wide_end.into()];
                let holds = |&(low, high): &(char, char)| {
                    spellings.iter().any(|c| (low..=high).contains(c))
                };
                ranges.iter().any(holds) != set.negated
            }
        }
    }

    /// The most steps that [`Self::has`] takes for this character.
    pub(super) fn cost(&self, Spellings([c, ..]): &Spellings) -> usize {
        if c.is_ascii() { 1 } else { 1 + self.ranges.len() }
    }
}

/// A character, then its lower and upper case if the pattern folds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spellings([char; 3]);

/// The ranges of a named class. They are those of the C locale, since RFC 3403 forbids others.
pub(super) fn class(name: &str) -> Option<&'static [(char, char)]> {
    Some(match name {
        "alnum" => &[('0', '9'), ('A', 'Z'), ('a', 'z')],
        "alpha" => &[('A', 'Z'), ('a', 'z')],
        "blank" => &[('\t', '\t'), (' ', ' ')],
        "cntrl" => &[('\0', '\x1f'), ('\x7f', '\x7f')],
        "digit" => &[('0', '9')],
        "graph" => &[('!', '~')],
        "lower" => &[('a', 'z')],
        "print" => &[(' ', '~')],
        "punct" => &[('!', '/'), (':', '@'), ('[', '`'), ('{', '~')],
        "space" => &[('\t', '\r'), (' ', ' ')],
        "upper" => &[('A', 'Z')],
        "xdigit" => &[('0', '9'), ('A', 'F'), ('a', 'f')],
        _ => return None,
    })
}
