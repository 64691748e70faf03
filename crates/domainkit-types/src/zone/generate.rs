//! BIND's `$GENERATE START-STOP[/STEP] OWNER [TTL] [CLASS] TYPE DATA`.

use core::{iter::StepBy, ops::RangeInclusive};

use super::context::Context;
use super::fields::Fields;
use super::header::Header;
use super::lexer::{Lexer, Place, Token};
use super::template::Template;
use super::{Entry, ZoneError, ZoneErrorKind as Kind};

/// The most records that all the `$GENERATE` lines of one file may stand for.
pub const MAX_GENERATED_RECORDS: usize = 100_000;
/// Without this, a few long lines could stand for gigabytes.
pub(super) const MAX_GENERATED_MIB: usize = 32;

const RANGE: &str = "a rising range from 0 to 2147483647, such as 1-9 or 0-90/10";
const END: &str = "the end of $GENERATE (put data of several fields in quotes)";

/// What the `$GENERATE` lines so far stand for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Generated {
    records: usize,
    bytes: usize,
}

impl Generated {
    fn add(&mut self, count: usize, len: usize) -> Result<(), Kind> {
        let records = self.records.saturating_add(count);
        let bytes = self.bytes.saturating_add(count.saturating_mul(len));
        if records > MAX_GENERATED_RECORDS {
            return Err(Kind::TooManyGenerated { records });
        } else if bytes > MAX_GENERATED_MIB << 20 {
            return Err(Kind::GeneratedTooLong);
        }
        *self = Self { records, bytes };
        Ok(())
    }
}

/// The records of one line that are still to come.
#[derive(Clone, Debug)]
pub(super) struct Generator {
    line: usize,
    counters: StepBy<RangeInclusive<i32>>,
    owner: (Template, Place),
    header: Header,
    data: (Template, Place),
}

impl Generator {
    /// Reads the fields after the directive's name. The limits are checked before any work is done.
    pub(super) fn read(fields: &mut Fields<'_>, total: &mut Generated) -> Result<Self, ZoneError> {
        let line = fields.place.line;
        let (bounds, step) = fields.parse(RANGE, range)?;
        let range_place = fields.place;
        let last = bounds.end() - (bounds.end() - bounds.start()) % step;
        let counters = bounds.step_by(step.try_into().unwrap_or(usize::MAX));
        let owner = template(fields, "an owner name", last)?;
        let header = Header::read(fields)?;
        let data = template(fields, "the record's data", last)?;
        if !fields.is_empty() {
            fields.parse(END, |_| None::<()>)?;
        }
        let len = owner.0.max_len().saturating_add(data.0.max_len());
        total.add(counters.size_hint().0, len).map_err(|kind| range_place.error(kind))?;
        Ok(Self { line, counters, owner, header, data })
    }

    pub(super) fn next(&mut self, context: &mut Context) -> Option<Result<Entry, ZoneError>> {
        let counter = self.counters.next()?;
        Some(self.entry(counter, context))
    }

    /// The expanded text is in no file, so an error is placed at its template.
    fn entry(&self, counter: i32, context: &mut Context) -> Result<Entry, ZoneError> {
        let (template, place) = &self.owner;
        let text = template.expand(counter);
        let tokens = [Token { place: Place::START, content: 0..text.len() }];
        let owner = context.name(&mut Fields::new(&text, &tokens), "an owner name");
        let owner = owner.map_err(|error| place.error(error.kind))?;
        owner.check(self.header).map_err(|kind| place.error(kind))?;

        let (template, place) = &self.data;
        let text = template.expand(counter);
        let mut lexer = Lexer::new();
        let entry = lexer.next_entry(&text).and_then(|()| {
            context.entry(self.line, owner, self.header, &mut Fields::new(&text, &lexer.tokens))
        });
        entry.map_err(|error| place.error(error.kind))
    }
}

fn template(
    fields: &mut Fields<'_>,
    expected: &'static str,
    last: i32,
) -> Result<(Template, Place), ZoneError> {
    let is_quoted = fields.peek_word().is_none();
    let template = Template::parse(fields.take(expected)?, is_quoted, last);
    Ok((template.map_err(|kind| fields.place.error(kind))?, fields.place))
}

fn range(text: &[u8]) -> Option<(RangeInclusive<i32>, i32)> {
    let number = |digits: &str| digits.parse::<i32>().ok().filter(|&number| number >= 0);
    let text = str::from_utf8(text).ok()?;
    let (bounds, step) = text.split_once('/').unwrap_or((text, "1"));
    let (start, stop) = bounds.split_once('-')?;
    let bounds = number(start)?..=number(stop)?;
    let step = number(step)?;
    (step > 0 && !bounds.is_empty()).then_some((bounds, step))
}
