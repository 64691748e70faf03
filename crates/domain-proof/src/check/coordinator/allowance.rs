//! Shares a check's requests among its places.

/// One part in this many is kept for hints, so that they never take what a verdict needs.
const PARTS: usize = 32;

/// Each place is sure of an even share, so that none can starve another. What a place leaves when
/// it ends is spare, and any other may use that.
pub(super) struct Allowance {
    /// What is left of each place's share, until its look ends.
    shares: Vec<Option<usize>>,
    spare: usize,
    for_hints: usize,
}

impl Allowance {
    pub(super) fn new(requests: usize, places: usize) -> Self {
        let for_hints = requests / PARTS;
        let share = (requests - for_hints) / places.max(1);
        Self {
            shares: vec![Some(share); places],
            spare: requests - for_hints - share * places,
            for_hints,
        }
    }

    /// Takes `count` requests for a place, or none if it cannot have that many now.
    pub(super) fn try_spend(&mut self, place: usize, count: usize) -> bool {
        let Some(share) = &mut self.shares[place] else { return false };
        let from_share = count.min(*share);
        let Some(spare) = self.spare.checked_sub(count - from_share) else { return false };
        *share -= from_share;
        self.spare = spare;
        true
    }

    pub(super) fn release(&mut self, place: usize) {
        self.spare += self.shares[place].take().unwrap_or(0);
    }

    /// How many places may still make requests.
    pub(super) fn holders(&self) -> usize {
        self.shares.iter().flatten().count()
    }

    pub(super) fn for_hints(&self) -> usize {
        if self.holders() == 0 { self.for_hints + self.spare } else { self.for_hints }
    }
}
