//! The fast path: greedy backtracking over a flat pattern and ASCII input.
//!
//! A flat pattern is a row of runs, so a match is a row of boundaries between them. Take any two
//! matches from one start, and at each boundary the later of the two: that is a match as well. So
//! one match has every boundary as late as can be. It is the one that POSIX asks for, and the one
//! that trying longer runs first finds first.
//!
//! Backtracking can take more than linear time, so it has an allowance and then gives up.

use super::set::CharSet;
use super::syntax::{Count, Item, Pattern};
use super::{Groups, Meter, OutOfSteps};

pub(super) fn allowance(pattern: &Pattern, input: &str) -> usize {
    8 * (pattern.items.len() + input.len())
}

pub(super) fn find(
    pattern: &Pattern,
    input: &[u8],
    meter: Meter,
) -> Result<Option<Groups>, OutOfSteps> {
    let mut search = Search { input, groups: Groups::default(), meter };
    let last_start =
        if matches!(pattern.items.first(), Some(Item::Start)) { 0 } else { input.len() };
    for start in 0..=last_start {
        if search.matches(&pattern.items, start)? {
            return Ok(Some(search.groups));
        }
    }
    Ok(None)
}

struct Search<'a> {
    input: &'a [u8],
    groups: Groups,
    meter: Meter,
}

impl Search<'_> {
    fn matches(&mut self, mut items: &[Item], mut at: usize) -> Result<bool, OutOfSteps> {
        while let Some(item) = items.split_off_first() {
            self.meter.spend(1)?;
            match *item {
                Item::Run(ref set, Count::ONCE) => match self.input.get(at) {
                    Some(&byte) if set.has_ascii(byte) => at += 1,
                    _ => return Ok(false),
                },
                Item::Run(ref set, Count { min, max }) => {
                    let rest = &self.input[at..];
                    let rest = &rest[..max.map_or(rest.len(), |max| rest.len().min(max.into()))];
                    let longest = if set.has_all_ascii() {
                        rest.len()
                    } else {
                        rest.iter().take_while(|&&byte| set.has_ascii(byte)).count()
                    };
                    self.meter.spend(longest)?;
                    let follower = first_needed(items);
                    for end in (at + usize::from(min)..at + longest + 1).rev() {
                        let is_next = |set: &CharSet| {
                            self.input.get(end).is_some_and(|&byte| set.has_ascii(byte))
                        };
                        if follower.is_none_or(is_next) && self.matches(items, end)? {
                            return Ok(true);
                        }
                    }
                    return Ok(false);
                }
                Item::Start if at == 0 => {}
                Item::End if at == self.input.len() => {}
                Item::Open(group @ ..10) => self.groups[group].start = at,
                Item::Close(group @ ..10) => self.groups[group].end = at,
                Item::Open(_) | Item::Close(_) => {}
                Item::Start | Item::End | Item::Bar | Item::Repeat(_) => return Ok(false),
            }
        }
        Ok(true)
    }
}

/// The set that the next character must be in, if `items` begin with one that cannot be left out.
fn first_needed(items: &[Item]) -> Option<&CharSet> {
    match items.iter().find(|item| !matches!(item, Item::Open(_) | Item::Close(_)))? {
        Item::Run(set, Count { min: 1.., .. }) => Some(set),
        _ => None,
    }
}
