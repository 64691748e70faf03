//! The general matcher: dissection, as Henry Spencer's library calls it, made linear.
//!
//! POSIX settles a match from the outside in: the whole is leftmost and longest; then each part of
//! a sequence, from the left, is as long as it can be; and so on inside. So once a node's span is
//! known, two passes divide it among the node's children.
//!
//! 1. A backward pass marks, at each position, the *live* states: those from which the node can
//!    still end where it must.
//! 2. A forward pass runs one child through live states only. It never follows a dead end, so it
//!    stops exactly at the child's longest possible end, and the next child starts there.
//!
//! Each pass reads the span once. Only children with a wanted group are entered, and of a repeat
//! only the last round. For a given pattern, the time is therefore linear in the input.

use alloc::{vec, vec::Vec};
use core::{mem, ops::Range};

use super::program::{Node, Program, Shape, State, branches_of, copy_of, parts_of};
use super::set::{Spellings, WideRanges};
use super::syntax::{Count, Pattern};
use super::{Groups, Meter, OutOfSteps};

pub(super) fn find(
    program: &Program,
    pattern: &Pattern,
    input: &str,
    wanted: u16,
    meter: &mut Meter,
) -> Result<Option<Groups>, OutOfSteps> {
    meter.spend(8 * (program.states.len() + input.len()))?;
    let chars = input.chars().map(|c| pattern.wide.spellings(c)).collect();
    let (wide, groups) = (&pattern.wide, Groups::default());
    let seen = vec![0; program.states.len() + 1];
    let mut matcher = Matcher { program, wide, chars, wanted, groups, meter, seen, round: 0 };

    let (all, len) = (program.root.states(0), matcher.chars.len());
    let live = matcher.live(all.clone(), 0..len, Ends::Anywhere)?;
    let Some(start) = (0..=len).find(|&at| live.has(0, at)) else { return Ok(None) };
    if wanted != 0 {
        let end = matcher.longest(all, start, &live)?;
        drop(live);
        matcher.dissect(&program.root, 0, start..end)?;
    }
    let offsets: Vec<_> = input.char_indices().map(|(at, _)| at).chain([input.len()]).collect();
    Ok(Some(matcher.groups.map(|span| offsets[span.start]..offsets[span.end])))
}

/// Positions count characters here, not bytes.
struct Matcher<'a> {
    program: &'a Program,
    wide: &'a WideRanges,
    chars: Vec<Spellings>,
    wanted: u16,
    groups: Groups,
    meter: &'a mut Meter,
    /// The round of a forward pass in which each state was last visited.
    seen: Vec<usize>,
    round: usize,
}

#[derive(PartialEq)]
enum Ends {
    Anywhere,
    AtEndOfSpan,
}

impl Matcher<'_> {
    /// Fills in the groups of a node that starts at state `first` and matches exactly `span`.
    fn dissect(&mut self, node: &Node, first: usize, span: Range<usize>) -> Result<(), OutOfSteps> {
        if node.groups & self.wanted == 0 {
            return Ok(());
        }
        if let Shape::Group(group, inner) = &node.shape {
            self.groups[*group] = span.clone();
            return self.dissect(inner, first, span);
        }
        let live = self.live(node.states(first), span.clone(), Ends::AtEndOfSpan)?;
        let mut children = Vec::new();
        match &node.shape {
            Shape::Leaf(_) | Shape::Group(..) => {}
            Shape::Choice(branches) => {
                let taken = branches_of(branches, first).find(|&(_, at)| live.has(at, span.start));
                children.extend(taken.map(|(branch, at)| (branch, at, span)));
            }
            Shape::Sequence(parts) => {
                let mut end = span.start;
                for (part, at) in parts_of(parts, first) {
                    let start = end;
                    end = self.longest(part.states(at), start, &live)?;
                    children.push((part, at, start..end));
                }
            }
            Shape::Repeat(body, count) => {
                let last = self.last_round(body, *count, first, span, &live)?;
                children.extend(last.map(|(at, span)| (&**body, at, span)));
            }
        }
        drop(live);
        children.into_iter().try_for_each(|(child, at, span)| self.dissect(child, at, span))
    }

    /// The first state and the span of a repeat's last round.
    fn last_round(
        &mut self,
        body: &Node,
        count: Count,
        first: usize,
        span: Range<usize>,
        live: &Live,
    ) -> Result<Option<(usize, Range<usize>)>, OutOfSteps> {
        let (mut last, mut start) = (None, span.start);
        for round in 0.. {
            let at = copy_of(body, count, round.min(count.copies() - 1), first);
            // A round is empty only if the count demands it, or if it can be the only one.
            let is_needed = start < span.end || round < count.min.into();
            if !(is_needed || round == 0 && live.has(at, start)) {
                break;
            }
            let end = self.longest(body.states(at), start, live)?;
            last = Some((at, start..end));
            start = end;
        }
        Ok(last)
    }

    /// The backward pass.
    fn live(
        &mut self,
        states: Range<usize>,
        span: Range<usize>,
        ends: Ends,
    ) -> Result<Live, OutOfSteps> {
        let mut live = Live::new(&states, &span);
        self.meter.spend(live.bits.len())?;
        let (mut here, mut after) = (Vec::new(), Vec::new());
        for at in (span.start..=span.end).rev() {
            if at == span.end || ends == Ends::Anywhere {
                live.add(states.end, at, &mut here);
            }
            let mut steps = 1 + self.chars.get(at).map_or(0, |c| self.wide.cost(c)) * after.len();
            for state in after.drain(..) {
                if state > states.start && self.consumes(state - 1, at) {
                    live.add(state - 1, at, &mut here);
                }
            }
            let mut visited = 0;
            while let Some(&state) = here.get(visited) {
                visited += 1;
                if state > states.start && self.falls_through(state - 1, at) {
                    live.add(state - 1, at, &mut here);
                }
                let sources = &self.program.sources[state];
                steps += sources.len();
                for source in sources.iter().filter(|source| states.contains(source)) {
                    live.add(*source, at, &mut here);
                }
            }
            self.meter.spend(steps)?;
            mem::swap(&mut here, &mut after);
        }
        Ok(live)
    }

    /// The forward pass: the last position at which `states`, entered at `start`, are left alive.
    fn longest(
        &mut self,
        states: Range<usize>,
        start: usize,
        live: &Live,
    ) -> Result<usize, OutOfSteps> {
        let (mut here, mut next, mut end) = (vec![states.start], Vec::new(), start);
        for at in start.. {
            self.round += 1;
            let mut steps = 4;
            while let Some(state) = here.pop() {
                steps += 1;
                if !live.has(state, at)
                    || mem::replace(&mut self.seen[state], self.round) == self.round
                {
                    continue;
                }
                // A live state's own test has passed already, in the backward pass.
                match self.program.states.get(state).filter(|_| state != states.end) {
                    None => end = at,
                    Some(State::Consume(_)) => next.push(state + 1),
                    Some(State::AtStart | State::AtEnd | State::Pass) => here.push(state + 1),
                    Some(&State::Fork(other)) => here.extend([state + 1, other]),
                    Some(&State::Jump(target)) => here.push(target),
                }
            }
            self.meter.spend(steps)?;
            if next.is_empty() {
                break;
            }
            mem::swap(&mut here, &mut next);
        }
        Ok(end)
    }

    fn consumes(&self, state: usize, at: usize) -> bool {
        matches!(&self.program.states[state], State::Consume(set) if self.wide.has(set, &self.chars[at]))
    }

    fn falls_through(&self, state: usize, at: usize) -> bool {
        match self.program.states[state] {
            State::Pass | State::Fork(_) => true,
            State::AtStart => at == 0,
            State::AtEnd => at == self.chars.len(),
            State::Consume(_) | State::Jump(_) => false,
        }
    }
}

/// One bit for each state of a node, its exit included, at each position of a span.
struct Live {
    bits: Vec<u64>,
    row_len: usize,
    first_state: usize,
    first_position: usize,
}

impl Live {
    fn new(states: &Range<usize>, span: &Range<usize>) -> Self {
        let row_len = states.len() + 1;
        let bits = vec![0; (row_len * (span.len() + 1)).div_ceil(64)];
        Self { bits, row_len, first_state: states.start, first_position: span.start }
    }

    fn locate(&self, state: usize, at: usize) -> (usize, u64) {
        let index = (at - self.first_position) * self.row_len + state - self.first_state;
        (index / 64, 1 << (index % 64))
    }

    fn has(&self, state: usize, at: usize) -> bool {
        let (word, bit) = self.locate(state, at);
        self.bits[word] & bit != 0
    }

    /// Marks a state, and lists it if it is new.
    fn add(&mut self, state: usize, at: usize, list: &mut Vec<usize>) {
        let (word, bit) = self.locate(state, at);
        if self.bits[word] & bit == 0 {
            self.bits[word] |= bit;
            list.push(state);
        }
    }
}
