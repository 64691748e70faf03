//! From the text of a pattern to a list of items.

use alloc::vec::Vec;
use core::str::Chars;

use super::Case;
use super::set::{self, CharSet, WideRanges};
use crate::{ExpressionError, ExpressionErrorKind as Kind};

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub(super) items: Vec<Item>,
    pub(super) wide: WideRanges,
    pub(super) groups: usize,
    /// There is no [`Item::Bar`] and no [`Item::Repeat`].
    pub(super) is_flat: bool,
    /// The items of a flat pattern, were each count written out.
    pub(super) written_out_len: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    /// Characters from a set, so many times.
    Run(CharSet, Count),
    Start,
    End,
    Open(usize),
    Close(usize),
    Bar,
    /// Repeats the group, or the already repeated thing, before it.
    Repeat(Count),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Count {
    pub(super) min: u8,
    pub(super) max: Option<u8>,
}

impl Count {
    pub(super) const ONCE: Self = Self { min: 1, max: Some(1) };

    /// How many copies of the repeated thing an automaton needs. Without a `max`, the last loops.
    pub(super) fn copies(self) -> usize {
        self.max.unwrap_or(self.min.max(1)).into()
    }
}

pub(super) fn parse(text: &str, delimiter: char, case: Case) -> Result<Pattern, ExpressionError> {
    let (items, wide) = (Vec::with_capacity(text.len()), WideRanges::new(case));
    let pattern = Pattern { items, wide, groups: 0, is_flat: true, written_out_len: text.len() };
    let mut parser = Parser { rest: text.chars(), delimiter, pattern, open: 0 };
    loop {
        let offset = text.len() - parser.rest.as_str().len();
        match parser.rest.next() {
            Some(c) => parser.item(c).map_err(|kind| kind.at(offset))?,
            None if parser.open == 0 => return Ok(parser.pattern),
            None => return Err(Kind::UnclosedGroup.at(offset)),
        }
    }
}

struct Parser<'a> {
    rest: Chars<'a>,
    delimiter: char,
    pattern: Pattern,
    /// How many groups are open.
    open: usize,
}

impl Parser<'_> {
    fn item(&mut self, c: char) -> Result<(), Kind> {
        let item = match c {
            '^' => Item::Start,
            '$' => Item::End,
            '|' => {
                self.pattern.is_flat = false;
                Item::Bar
            }
            '(' => {
                self.open += 1;
                self.pattern.groups += 1;
                Item::Open(self.pattern.groups)
            }
            // POSIX: a `)` that closes nothing is an ordinary character.
            ')' if self.open > 0 => {
                self.open -= 1;
                Item::Close(self.innermost_group())
            }
            '*' => return self.repeat(Count { min: 0, max: None }),
            '+' => return self.repeat(Count { min: 1, max: None }),
            '?' => return self.repeat(Count { min: 0, max: Some(1) }),
            '{' => return self.count().ok_or(Kind::BadCount).and_then(|it| self.repeat(it)),
            '.' => Item::Run(CharSet::ANY, Count::ONCE),
            '[' => Item::Run(self.bracket()?, Count::ONCE),
            '\\' => {
                let is_defined = |&c: &char| c == self.delimiter || !c.is_alphanumeric();
                let escaped = self.rest.next().filter(is_defined).ok_or(Kind::UnknownEscape)?;
                Item::Run(self.pattern.wide.single(escaped), Count::ONCE)
            }
            _ => Item::Run(self.pattern.wide.single(c), Count::ONCE),
        };
        self.pattern.items.push(item);
        Ok(())
    }

    fn innermost_group(&self) -> usize {
        let mut closed = 0;
        for item in self.pattern.items.iter().rev() {
            match *item {
                Item::Open(group) if closed == 0 => return group,
                Item::Open(_) => closed -= 1,
                Item::Close(_) => closed += 1,
                _ => {}
            }
        }
        0
    }

    fn repeat(&mut self, count: Count) -> Result<(), Kind> {
        match self.pattern.items.last_mut() {
            Some(Item::Run(_, once @ Count::ONCE)) => {
                *once = count;
                self.pattern.written_out_len += count.copies();
            }
            Some(Item::Run(..) | Item::Close(_) | Item::Repeat(_)) => {
                self.pattern.is_flat = false;
                self.pattern.items.push(Item::Repeat(count));
            }
            _ => return Err(Kind::NothingToRepeat),
        }
        Ok(())
    }

    /// Reads what follows a `{`.
    fn count(&mut self) -> Option<Count> {
        let number = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
        let (inside, rest) = self.rest.as_str().split_once('}')?;
        self.rest = rest.chars();
        let (min, max) = match inside.split_once(',') {
            None => (number(inside)?, number(inside)),
            Some((min, "")) => (number(min)?, None),
            Some((min, max)) => (number(min)?, Some(number(max)?)),
        };
        max.is_none_or(|max| min <= max).then_some(Count { min, max })
    }

    /// Reads what follows a `[`. With the `i` flag, the set is folded and then negated.
    fn bracket(&mut self) -> Result<CharSet, Kind> {
        let (negated, mut set) = (self.eat("^"), self.pattern.wide.start_set());
        // A `]` in first place is a member, so the test for the end comes last.
        loop {
            if self.eat("[:") {
                let ranges = set::class(self.until(":]")?).ok_or(Kind::UnknownClass)?;
                ranges.iter().for_each(|&(low, high)| self.pattern.wide.add(&mut set, low, high));
            } else {
                let low = self.member()?;
                let is_range = !self.rest.as_str().starts_with("-]") && self.eat("-");
                let high = if is_range { self.member()? } else { low };
                if high < low {
                    return Err(Kind::BadRange);
                }
                self.pattern.wide.add(&mut set, low, high);
            }
            if self.eat("]") {
                return Ok(if negated { set.negated() } else { set });
            }
        }
    }

    /// One character inside brackets, where a backslash is itself unless the delimiter follows.
    fn member(&mut self) -> Result<char, Kind> {
        let c = self.rest.next().ok_or(Kind::UnclosedBracket)?;
        let end = match (c, self.rest.clone().next()) {
            ('\\', Some(next)) if next == self.delimiter => {
                return Ok(self.rest.next().unwrap_or(c));
            }
            ('[', Some(':')) => return Err(Kind::BadRange),
            ('[', Some('.')) => ".]",
            ('[', Some('=')) => "=]",
            _ => return Ok(c),
        };
        self.rest.next();
        self.until(end)?.parse().map_err(|_| Kind::UnknownClass)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.as_str().strip_prefix(prefix).map(|rest| self.rest = rest.chars()).is_some()
    }

    fn until(&mut self, end: &str) -> Result<&str, Kind> {
        let (before, rest) = self.rest.as_str().split_once(end).ok_or(Kind::UnclosedBracket)?;
        self.rest = rest.chars();
        Ok(before)
    }
}
