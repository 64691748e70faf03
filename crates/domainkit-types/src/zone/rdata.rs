//! Turns the fields of a record into its wire data.

use alloc::vec::Vec;
use core::net::{Ipv4Addr, Ipv6Addr};
use core::str::FromStr;

use super::fields::{Fields, Spelling};
use super::lexer::Lexer;
use super::{ZoneError, ZoneErrorKind as Kind, scalar};
use crate::dns::{NameError, NameRef, RecordType};

/// Reads the data of one record, such as `10 1 "ftp://example.org/"` or `\# 5 000a000161`.
///
/// A name without a final dot is relative to `origin`. A type that is otherwise passed over is
/// read in the `\#` form only.
///
/// # Errors
/// The text is not exactly one record's data.
pub fn parse_rdata(
    record_type: RecordType,
    text: &str,
    origin: Option<NameRef<'_>>,
) -> Result<Vec<u8>, ZoneError> {
    let text = text.as_bytes();
    let mut lexer = Lexer::new();
    let mut wire = Vec::new();
    lexer.next_entry(text)?;
    append(&mut wire, record_type, &mut Fields::new(text, &lexer.tokens), origin)?;
    lexer.next_entry(text)?;
    Fields::new(text, &lexer.tokens).end()?;
    Ok(wire)
}

/// One field of a record, with what an error calls it.
#[derive(Clone, Copy)]
enum Part {
    Octet(&'static str),
    Short(&'static str),
    String(&'static str),
    Name(&'static str),
    /// A name that must be written in ASCII.
    AsciiName(&'static str),
    Ipv4,
    Ipv6,
    /// One or more strings, to the end.
    Strings,
    /// Octets to the end, at least one.
    Target,
    /// Octets to the end, perhaps none.
    Rest(&'static str),
}

fn layout(record_type: RecordType) -> Option<&'static [Part]> {
    const PRIORITY: Part = Part::Short("a priority from 0 to 65535");
    const PREFERENCE: Part = Part::Short("a preference from 0 to 65535");
    const WEIGHT: Part = Part::Short("a weight from 0 to 65535");
    const TARGET_NAME: Part = Part::Name("a target name");
    Some(match record_type {
        RecordType::A => &[Part::Ipv4],
        RecordType::AAAA => &[Part::Ipv6],
        RecordType::CNAME | RecordType::DNAME => &[TARGET_NAME],
        RecordType::NS => &[Part::Name("a server's name")],
        RecordType::MX => &[PREFERENCE, Part::Name("a mail host")],
        RecordType::CAA => {
            &[Part::Octet("flags from 0 to 255"), Part::String("a tag"), Part::Rest("a value")]
        }
        RecordType::TXT => &[Part::Strings],
        RecordType::SRV => &[PRIORITY, WEIGHT, Part::Short("a port from 0 to 65535"), TARGET_NAME],
        RecordType::URI => &[PRIORITY, WEIGHT, Part::Target],
        RecordType::NAPTR => &[
            Part::Short("an order from 0 to 65535"),
            PREFERENCE,
            Part::String("the flags"),
            Part::String("the services"),
            Part::String("the regexp"),
            Part::AsciiName("a replacement name, or a dot for none"),
        ],
        _ => return None,
    })
}

pub(super) fn is_read(record_type: RecordType) -> bool {
    layout(record_type).is_some()
}

/// The types that this project is about get no benefit of the doubt. In the others, whatever BIND
/// loads must not keep a file from being used.
pub(super) fn is_strict(record_type: RecordType) -> bool {
    matches!(record_type, RecordType::URI | RecordType::NAPTR)
}

/// Released programs load files in which the data of these types is faulty, or lacks an origin.
pub(super) fn may_be_faulty(record_type: RecordType) -> bool {
    matches!(record_type, RecordType::NS | RecordType::MX | RecordType::CAA)
}

/// A TXT record may start with the string `\#`, so there a length must follow too.
fn is_generic(record_type: RecordType, fields: &Fields<'_>) -> bool {
    let has_length = || {
        let mut ahead = fields.clone();
        ahead.take_words("\\#")
            && ahead.peek_word().is_some_and(|word| word.iter().all(u8::is_ascii_digit))
    };
    fields.peek_word() == Some(b"\\#") && (record_type != RecordType::TXT || has_length())
}

/// Fills the empty buffer `wire`.
pub(super) fn append(
    wire: &mut Vec<u8>,
    record_type: RecordType,
    fields: &mut Fields<'_>,
    origin: Option<NameRef<'_>>,
) -> Result<(), ZoneError> {
    let layout = layout(record_type);
    match layout.filter(|_| !is_generic(record_type, fields)) {
        Some(parts) => {
            parts.iter().try_for_each(|&part| append_part(wire, part, fields, origin))?
        }
        None => {
            append_generic(wire, fields)?;
            if layout.is_some_and(|parts| !fits(wire, parts)) {
                return Err(fields.place.error(Kind::GenericData(record_type)));
            }
        }
    }
    if wire.len() > usize::from(u16::MAX) {
        return Err(fields.place.error(Kind::RecordTooLong));
    }
    fields.end()
}

fn append_part(
    wire: &mut Vec<u8>,
    part: Part,
    fields: &mut Fields<'_>,
    origin: Option<NameRef<'_>>,
) -> Result<(), ZoneError> {
    fn from_str<T: FromStr>(text: &[u8]) -> Option<T> {
        str::from_utf8(text).ok()?.parse().ok()
    }
    match part {
        Part::Octet(what) => wire.push(fields.parse(what, scalar::octet)?),
        Part::Short(what) => wire.extend(fields.parse(what, scalar::short)?.to_be_bytes()),
        Part::String(what) => fields.append_string(wire, what)?,
        Part::Name(what) => _ = fields.append_name(wire, what, origin)?,
        Part::AsciiName(what) => {
            if fields.append_name(wire, what, origin)? == Spelling::Raw {
                return Err(fields.place.error(NameError::Character));
            }
        }
        Part::Ipv4 => wire.extend(fields.parse("an IPv4 address", from_str::<Ipv4Addr>)?.octets()),
        Part::Ipv6 => wire.extend(fields.parse("an IPv6 address", from_str::<Ipv6Addr>)?.octets()),
        Part::Strings => {
            while wire.is_empty() || !fields.is_empty() {
                fields.append_string(wire, "a string")?;
            }
        }
        Part::Rest(what) => fields.append_octets(wire, what)?,
        Part::Target => {
            let start = wire.len();
            fields.append_octets(wire, "a target URI")?;
            if wire.len() == start {
                return Err(fields.place.error(Kind::EmptyTarget));
            }
        }
    }
    Ok(())
}

/// `\# LENGTH HEX`, from [RFC 3597 5](https://www.rfc-editor.org/rfc/rfc3597#section-5).
fn append_generic(wire: &mut Vec<u8>, fields: &mut Fields<'_>) -> Result<(), ZoneError> {
    fields.parse("\\#", |word| (word == b"\\#").then_some(()))?;
    let len = usize::from(fields.parse("a length from 0 to 65535", scalar::short)?);
    let mut high = None;
    while !fields.is_empty() {
        fields.parse("hex digits", |word| {
            word.iter().try_for_each(|&digit| {
                let value = u8::try_from(char::from(digit).to_digit(16)?).ok()?;
                match high.take() {
                    Some(high) => wire.push(high << 4 | value),
                    None => high = Some(value),
                }
                Some(())
            })
        })?;
    }
    let complete = wire.len() == len && high.is_none();
    if complete { Ok(()) } else { Err(fields.place.error(Kind::GenericLength)) }
}

fn fits(wire: &[u8], parts: &[Part]) -> bool {
    fn after_string(wire: &[u8]) -> Option<&[u8]> {
        wire.get(1 + usize::from(*wire.first()?)..)
    }
    let rest = parts.iter().try_fold(wire, |wire, part| match part {
        Part::Octet(_) => wire.get(1..),
        Part::Short(_) => wire.get(2..),
        Part::String(_) => after_string(wire),
        Part::Name(_) | Part::AsciiName(_) => NameRef::from_wire(wire).ok().map(|(_, rest)| rest),
        Part::Ipv4 => wire.get(4..),
        Part::Ipv6 => wire.get(16..),
        Part::Strings => {
            core::iter::successors(after_string(wire), |rest| after_string(rest)).last()
        }
        Part::Target => wire.split_first().map(|_| &[][..]),
        Part::Rest(_) => Some(&[][..]),
    });
    rest.is_some_and(<[u8]>::is_empty)
}
