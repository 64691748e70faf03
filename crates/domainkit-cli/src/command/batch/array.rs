//! A batch that is one JSON array, which may be a single line of any length.

use std::cell::Cell;
use std::fmt;
use std::io::{self, BufRead, Read};

use anyhow::anyhow;
use domainkit::types::text::Escaped;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::claims::{Take, parse_object};
use super::lines::MAX_LINE_LEN;

/// Where the parser is. It reads a byte at a time.
#[derive(Default)]
struct Position {
    line_feeds: Cell<usize>,
    item_len: Cell<usize>,
    is_stopped: Cell<bool>,
}

struct Counted<'a, R>(R, &'a Position);

struct Items<'a, T>(&'a mut T, &'a Position);

pub(super) fn read(reader: impl BufRead, mut take: impl Take) -> io::Result<()> {
    let position = Position::default();
    let mut parser = serde_json::Deserializer::from_reader(Counted(reader, &position));
    let Err(error) =
        parser.deserialize_seq(Items(&mut take, &position)).and_then(|()| parser.end())
    else {
        return Ok(());
    };
    let cause = if position.item_len.get() > MAX_LINE_LEN {
        format!("an item is longer than {MAX_LINE_LEN} bytes")
    } else if error.is_io() {
        return Err(error.into());
    } else {
        Escaped::excerpt(&error.to_string()).to_string()
    };
    if !position.is_stopped.get() {
        _ = take(
            position.line_feeds.get() + 1,
            Err(anyhow!("the array cannot be read any further: {cause}")),
        );
    }
    Ok(())
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(reader, position) = self;
        let len = reader.read(buffer)?;
        position
            .line_feeds
            .update(|count| count + buffer[..len].iter().filter(|&&byte| byte == b'\n').count());
        position.item_len.update(|count| count + len);
        if position.item_len.get() > MAX_LINE_LEN {
            Err(io::ErrorKind::InvalidData.into())
        } else {
            Ok(len)
        }
    }
}

impl<'de, T: Take> Visitor<'de> for Items<'_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Self(take, position) = self;
        while let Some(item) = items.next_element::<Box<RawValue>>()? {
            position.item_len.set(0);
            let first_line = position.line_feeds.get() + 1 - item.get().matches('\n').count();
            if take(first_line, parse_object(item.get())).is_break() {
                position.is_stopped.set(true);
                return Err(A::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
