//! The records of a template: folded over lines, among prose, and perhaps without an owner.

use alloc::{format, string::String, vec::Vec};

use domainkit_types::Finding;
use domainkit_types::dns::{Name, RecordType};
use domainkit_types::zone::{Entry, Reader, ZoneErrorKind};

use super::{Proposed, Root};
use crate::NaptrRecord;

/// A record has ten fields at most, and two parentheses.
const MAX_LINES: usize = 16;

/// Whether a line begins a record, sound or not, and is not prose.
pub(super) fn is_start(line: &str) -> bool {
    let words: Vec<_> = line.split_whitespace().take(6).collect();
    let starts_data = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit() || c == '(');
    let has_type = words.iter().take(4).enumerate().any(|(index, word)| {
        word.parse() == Ok(RecordType::NAPTR)
            && words.get(index + 1).is_none_or(|it| starts_data(it) || *it == "\\#")
    });
    let has_class = words.iter().take(3).any(|word| *word == "IN");
    !line.starts_with(';') && (has_type || has_class || is_bare_data(line) || line.starts_with('$'))
}

/// Just the values that section 6.3 asks for: two numbers, then quoted flags.
fn is_bare_data(text: &str) -> bool {
    let mut words = text.split_whitespace();
    words.by_ref().take(2).all(|word| word.bytes().all(|byte| byte.is_ascii_digit()))
        && words.next().is_some_and(|flags| flags.starts_with(['"', '“']))
}

/// Each record with its line. A line continues the record before it while that is unfinished.
pub(super) fn split(lines: &[&str], first_line: usize) -> Vec<(usize, String)> {
    let (mut records, mut open_lines): (Vec<(usize, String)>, _) = (Vec::new(), 0);
    for (&text, line) in lines.iter().zip(first_line..) {
        let is_new = |record: &str| is_start(text) && !is_bare_data(text) && is_start(record);
        match records.last_mut() {
            _ if text.is_empty() || text.starts_with(';') => {}
            Some((_, record)) if (1..MAX_LINES).contains(&open_lines) && !is_new(record) => {
                record.extend(["\n", text]);
                open_lines = if is_finished(record) { 0 } else { open_lines + 1 };
            }
            // Prose has no empty pair of quotes, and nearly every rule has.
            Some(_) if !is_start(text) && !text.contains("\"\"") => {}
            _ => {
                records.push((line, text.into()));
                open_lines = usize::from(!is_finished(text));
            }
        }
    }
    records
}

fn is_finished(record: &str) -> bool {
    let unfinished =
        |kind| matches!(kind, ZoneErrorKind::Missing(_) | ZoneErrorKind::UnbalancedParenthesis);
    !entry(record, &Name::root(), &Name::root()).is_err_and(unfinished)
}

pub(super) fn read(text: &str, root: Root, owner: &Name) -> Result<Proposed, Finding> {
    if text.contains(['“', '”']) {
        return Err(Finding::error("the record has curly quotes; write straight ones"));
    } else if text.starts_with('$') {
        return Err(Finding::error("a template has no directives; put the TTL on each record"));
    }
    let entry = entry(text, &root.name(), owner).map_err(Finding::error)?;
    if entry.owner() != owner {
        let found = entry.owner();
        return Err(Finding::error(format!(
            "expected the key, {owner}, as the owner, found {found}"
        )));
    }
    let rdata =
        entry.rdata().filter(|_| entry.record_type() == RecordType::NAPTR && entry.is_internet());
    let rdata = rdata.ok_or_else(|| Finding::error("expected a NAPTR record of class IN"))?;
    let record = NaptrRecord::from_wire(rdata).map_err(Finding::error)?.into_owned();
    Ok(Proposed { record, ttl: entry.ttl(), line: None })
}

/// Reads one record, whatever lines it is folded over. Without an owner, it is at `owner`.
fn entry(text: &str, origin: &Name, owner: &Name) -> Result<Entry, ZoneErrorKind> {
    let (first, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let is_key = first.split('.').next().zip(owner.labels().next());
    let is_key = is_key.is_some_and(|(written, key)| key.eq_ignore_ascii_case(written.as_bytes()));
    let is_ttl_class_or_type = first.starts_with(|c: char| c.is_ascii_digit())
        || ["IN", "NAPTR"].iter().any(|it| it.eq_ignore_ascii_case(first));
    let text = match is_key || !is_ttl_class_or_type {
        _ if is_bare_data(text) => format!("{owner} NAPTR ({text}\n)"),
        true => format!("{first} ({rest}\n)"),
        false => format!("{owner} ({text}\n)"),
    };
    let mut reader = Reader::new(&text).with_origin(origin.clone());
    match (reader.next(), reader.next()) {
        (Some(Err(error)), _) => Err(error.kind().clone()),
        (Some(Ok(entry)), None) => Ok(entry),
        _ => Err(ZoneErrorKind::UnbalancedParenthesis),
    }
}
