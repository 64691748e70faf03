//! POSIX extended regular expressions: the leftmost-longest match, with POSIX submatches.
//!
//! `syntax` turns a pattern into a list of items, over the character sets of `set`. There are two
//! ways to match it:
//!
//! - `flat` takes patterns with no alternation and no repeated group, which is nearly every real
//!   rule, straight from that list.
//! - `program` compiles any pattern to an automaton, and `dissect` runs it in linear time.

mod dissect;
mod flat;
mod program;
mod set;
mod syntax;

use alloc::boxed::Box;
use core::ops::Range;

use crate::{ExpressionError, ExpressionErrorKind};
use program::Program;
use syntax::Pattern;

/// The bytes that groups 1 to 9 matched. One that took no part is empty.
pub(crate) type Groups = [Range<usize>; 10];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Case {
    Exact,
    Folded,
}

#[derive(Clone, Debug)]
pub(crate) struct Regex {
    pattern: Pattern,
    /// `None` for a flat pattern, which is compiled only if the fast path gives up.
    program: Option<Box<Program>>,
}

impl Regex {
    pub(crate) fn new(text: &str, delimiter: char, case: Case) -> Result<Self, ExpressionError> {
        let pattern = syntax::parse(text, delimiter, case)?;
        let program = match pattern.is_flat && pattern.written_out_len <= program::SURELY_FITS {
            true => None,
            false => {
                Some(Program::compile(&pattern).ok_or(ExpressionErrorKind::TooBig.at(0))?.into())
            }
        };
        Ok(Self { pattern, program })
    }

    pub(crate) fn groups(&self) -> usize {
        self.pattern.groups
    }

    /// Whether it is empty, has an empty alternative, or repeats a repeat as in `.*?`.
    pub(crate) fn is_unportable(&self) -> bool {
        use syntax::Item::{Bar, Close, Open, Repeat, Run};
        let items = &self.pattern.items;
        matches!(items[..], [] | [Bar, ..] | [.., Bar])
            || items.windows(2).any(|pair| {
                matches!(
                    pair,
                    [Run(..) | Repeat(_), Repeat(_)] | [Open(_) | Bar, Bar] | [Bar, Close(_)]
                )
            })
    }

    /// Searches `input`. Only the groups whose bits are set in `wanted` are sure to be filled in.
    #[inline]
    pub(crate) fn find(
        &self,
        input: &str,
        wanted: u16,
        meter: &mut Meter,
    ) -> Result<Option<Groups>, OutOfSteps> {
        if let Some(program) = &self.program {
            return dissect::find(program, &self.pattern, input, wanted, meter);
        }
        if input.is_ascii() {
            let allowance = flat::allowance(&self.pattern, input);
            meter.spend(allowance)?;
            if let Ok(found) = flat::find(&self.pattern, input.as_bytes(), Meter(allowance)) {
                return Ok(found);
            }
        }
        let program = Program::compile(&self.pattern).ok_or(OutOfSteps)?;
        dissect::find(&program, &self.pattern, input, wanted, meter)
    }
}

/// The steps that matching may still take. A step is about one visit to one state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meter(pub(crate) usize);

#[derive(Clone, Copy, Debug)]
pub(crate) struct OutOfSteps;

impl Meter {
    pub(crate) const fn for_one_match() -> Self {
        Self(4_000_000)
    }

    fn spend(&mut self, steps: usize) -> Result<(), OutOfSteps> {
        let left = self.0.checked_sub(steps);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(OutOfSteps)
    }
}
