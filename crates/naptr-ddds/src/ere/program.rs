//! Compiles a pattern to a Thompson automaton, and keeps the tree that it came from.
//!
//! The states of each node are contiguous. A node is entered at its first state and left only for
//! the state just after its last, so any node can be run by itself.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;

use super::set::CharSet;
use super::syntax::{Count, Item, Pattern};

const MAX_STATES: usize = 4096;
/// A flat pattern takes at most two states for each item that is written out, and one to spare.
pub(super) const SURELY_FITS: usize = MAX_STATES / 2 - 1;

#[derive(Clone, Debug)]
pub(super) struct Program {
    pub(super) root: Node,
    pub(super) states: Vec<State>,
    /// For each state, the forks and jumps that have it as their target.
    pub(super) sources: Vec<Vec<usize>>,
}

/// Unless it says otherwise, a state leads to the next one.
#[derive(Clone, Copy, Debug)]
pub(super) enum State {
    Consume(CharSet),
    AtStart,
    AtEnd,
    Pass,
    /// To the next state, and to this one too.
    Fork(usize),
    /// To this state only.
    Jump(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) shape: Shape,
    pub(super) len: usize,
    /// Bit `n` is set if group `n` is inside.
    pub(super) groups: u16,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Leaf(State),
    Group(usize, Box<Node>),
    Sequence(Vec<Node>),
    /// Each branch but the last has a fork before it and a jump after it.
    Choice(Vec<Node>),
    /// Each optional copy has a fork before it, and an unbounded last copy has one after it.
    Repeat(Box<Node>, Count),
}

impl Program {
    /// Gives `None` if the automaton would be too big.
    pub(super) fn compile(pattern: &Pattern) -> Option<Self> {
        let root = choice(&mut &pattern.items[..]);
        if root.len > MAX_STATES {
            return None;
        }
        let mut states = vec![State::Pass; root.len];
        root.emit(0, &mut states);
        let mut sources = vec![Vec::new(); root.len + 1];
        for (source, state) in states.iter().enumerate() {
            if let State::Fork(target) | State::Jump(target) = *state {
                sources[target].push(source);
            }
        }
        Some(Self { root, states, sources })
    }
}

/// Reads items up to the end of the present group.
fn choice(items: &mut &[Item]) -> Node {
    let (mut branches, mut sequence) = (Vec::new(), Vec::new());
    while let Some(&item) = items.split_off_first() {
        let node = match item {
            Item::Close(_) => break,
            Item::Bar => {
                branches.push(Node::list(Shape::Sequence, core::mem::take(&mut sequence), 0));
                continue;
            }
            Item::Run(set, Count::ONCE) => Node::leaf(State::Consume(set)),
            Item::Run(set, count) => Node::leaf(State::Consume(set)).repeated(count),
            Item::Repeat(count) => {
                sequence.pop().unwrap_or(Node::leaf(State::Pass)).repeated(count)
            }
            Item::Start => Node::leaf(State::AtStart),
            Item::End => Node::leaf(State::AtEnd),
            Item::Open(group) => choice(items).grouped(group),
        };
        sequence.push(node);
    }
    branches.push(Node::list(Shape::Sequence, sequence, 0));
    let joints = 2 * (branches.len() - 1);
    Node::list(Shape::Choice, branches, joints)
}

impl Node {
    fn leaf(state: State) -> Self {
        Self { shape: Shape::Leaf(state), len: 1, groups: 0 }
    }

    fn list(shape: fn(Vec<Self>) -> Shape, mut nodes: Vec<Self>, joints: usize) -> Self {
        if nodes.len() <= 1 {
            return nodes.pop().unwrap_or(Self::leaf(State::Pass));
        }
        let len = nodes.iter().fold(joints, |len, node| len.saturating_add(node.len));
        let groups = nodes.iter().fold(0, |groups, node| groups | node.groups);
        Self { shape: shape(nodes), len, groups }
    }

    fn grouped(self, group: usize) -> Self {
        match group {
            ..10 => Self {
                len: self.len,
                groups: self.groups | 1 << group,
                shape: Shape::Group(group, self.into()),
            },
            _ => self,
        }
    }

    fn repeated(self, count: Count) -> Self {
        let copies = count.copies();
        if copies == 0 {
            return Self::leaf(State::Pass);
        }
        let forks = copies - usize::from(count.min) + usize::from(count.max.is_none());
        let len = self.len.saturating_mul(copies).saturating_add(forks);
        Self { len, groups: self.groups, shape: Shape::Repeat(self.into(), count) }
    }

    /// The states of this node, given where it starts.
    pub(super) fn states(&self, start: usize) -> Range<usize> {
        start..start + self.len
    }

    fn emit(&self, start: usize, states: &mut [State]) {
        let end = start + self.len;
        match &self.shape {
            Shape::Leaf(state) => states[start] = *state,
            Shape::Group(_, inner) => inner.emit(start, states),
            Shape::Sequence(parts) => {
                parts_of(parts, start).for_each(|(part, at)| part.emit(at, states));
            }
            Shape::Choice(branches) => {
                for (branch, at) in branches_of(branches, start) {
                    branch.emit(at, states);
                    if at + branch.len < end {
                        states[at - 1] = State::Fork(at + branch.len + 1);
                        states[at + branch.len] = State::Jump(end);
                    }
                }
            }
            Shape::Repeat(body, count) => {
                for copy in 0..count.copies() {
                    let at = copy_of(body, *count, copy, start);
                    body.emit(at, states);
                    if copy >= count.min.into() {
                        states[at - 1] = State::Fork(end);
                    }
                }
                if count.max.is_none() {
                    states[end - 1] = State::Fork(end - 1 - body.len);
                }
            }
        }
    }
}

/// Each part of a sequence, with its first state.
pub(super) fn parts_of(parts: &[Node], start: usize) -> impl Iterator<Item = (&Node, usize)> {
    parts.iter().scan(start, |next, part| Some((part, core::mem::replace(next, *next + part.len))))
}

/// Each branch of a choice, with its first state.
pub(super) fn branches_of(branches: &[Node], start: usize) -> impl Iterator<Item = (&Node, usize)> {
    parts_of(branches, start).enumerate().map(|(index, (branch, at))| {
        (branch, at + 2 * index + usize::from(index + 1 < branches.len()))
    })
}

/// The first state of one copy of a repeat's body.
pub(super) fn copy_of(body: &Node, count: Count, copy: usize, start: usize) -> usize {
    start + copy * body.len + (copy + 1).saturating_sub(count.min.into())
}
