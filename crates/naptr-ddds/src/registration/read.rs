//! Reads the template, which comes as an e-mail or as pasted from the RFC.

use alloc::{format, string::String, vec::Vec};

use domainkit_types::dns::{Name, RecordType};
use domainkit_types::zone::{Entry, Reader, ZoneErrorKind};
use domainkit_types::{Finding, text};

use super::{Proposed, Registration, Root, one_line};
use crate::NaptrRecord;

const MAX_LEN: usize = 256 << 10;
/// A record has ten fields at most, and two parentheses.
const MAX_RECORD_LINES: usize = 16;

/// A field, with its folded lines.
struct Field<'a> {
    name: &'a str,
    line: usize,
    lines: Vec<&'a str>,
}

pub(super) fn read(template: &[u8]) -> Result<Registration, Vec<Finding>> {
    if template.len() > MAX_LEN {
        return Err([Finding::error("the template is larger than 256 KiB")].into());
    }
    let (template, _) = text::decode(template).map_err(|error| [Finding::error(error)])?;
    let template = str::from_utf8(&template).map_err(|error| {
        let line = text::lines(&template[..=error.valid_up_to()]).count();
        [Finding::error("the line is not UTF-8; save the file as UTF-8").with_line(line)]
    })?;
    // Mail programs turn spaces into no-break ones.
    let template = template.replace('\u{a0}', " ").replace("\r\n", "\n");
    let fields = fields(&template);

    let mut errors = Vec::new();
    let mut required = |name| single(&fields, name).map_err(|error| errors.push(error)).ok();
    let (to, key, authority) = (required("To"), required("Key"), required("Authority"));
    let root =
        to.and_then(|(to, line)| root(&to).map_err(|it| errors.push(it.with_line(line))).ok());
    let owner = root.zip(key.as_ref()).and_then(|(root, (key, line))| {
        root.owner(key).map_err(|error| errors.push(error.with_line(*line))).ok()
    });

    let mut records = Vec::new();
    let mut texts = Vec::new();
    fields
        .iter()
        .filter(|it| it.is("Record") || it.is("Records"))
        .for_each(|it| it.split_records(&mut texts));
    if texts.is_empty() {
        errors.push(Finding::error("the field Record is missing"));
    }
    if let Some((root, owner)) = root.zip(owner.as_ref()) {
        for (line, text) in texts {
            match record(&text, root, owner) {
                Ok(proposed) => records.push(Proposed { line: Some(line), ..proposed }),
                Err(error) => errors.push(error.with_line(line)),
            }
        }
    }
    match (root, key, owner, authority) {
        (Some(root), Some((key, _)), Some(owner), Some((authority, _))) if errors.is_empty() => {
            let from = single(&fields, "From").ok().map(|(from, _)| from);
            Ok(Registration { root, from, key, owner, authority, records })
        }
        _ => Err(errors),
    }
}

/// A line that starts with `Name:` begins a field, and any other continues the last one.
fn fields(template: &str) -> Vec<Field<'_>> {
    let mut fields: Vec<Field<'_>> = Vec::new();
    for (text, line) in template.split(['\r', '\n']).map(str::trim).zip(1..) {
        let is_field = |(name, value): &(&str, &str)| {
            let is_known = ["To", "From", "Key", "Authority", "Record", "Records"];
            let is_header = !name.is_empty()
                && name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'-')
                && (value.is_empty() || value.starts_with(' '));
            is_header || is_known.iter().any(|known| known.eq_ignore_ascii_case(name.trim_end()))
        };
        match (text.split_once(':').filter(is_field), fields.last_mut()) {
            (Some((name, value)), _) => {
                fields.push(Field { name: name.trim_end(), line, lines: [value.trim()].into() });
            }
            (None, Some(field)) => field.lines.push(text),
            (None, None) => {}
        }
    }
    fields
}

impl Field<'_> {
    fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// A line continues the record before it while that one is unfinished.
    fn split_records(&self, records: &mut Vec<(usize, String)>) {
        let (mut open_lines, mut after_blank) = (0, false);
        for (&text, line) in self.lines.iter().zip(self.line..) {
            let starts_record = has_type(text);
            match records.last_mut() {
                _ if text.is_empty() || text.starts_with(';') => {}
                Some((_, record))
                    if (1..MAX_RECORD_LINES).contains(&open_lines)
                        && !(starts_record && has_type(record)) =>
                {
                    record.extend(["\n", text]);
                    open_lines = if is_finished(record) { 0 } else { open_lines + 1 };
                }
                // Prose or a signature after the records.
                Some(_) if after_blank && !starts_record => continue,
                _ => {
                    records.push((line, text.into()));
                    open_lines = usize::from(!is_finished(text));
                }
            }
            after_blank = text.is_empty();
        }
    }
}

fn has_type(record: &str) -> bool {
    record.split_whitespace().take(4).any(|word| word.parse() == Ok(RecordType::NAPTR))
}

fn is_finished(record: &str) -> bool {
    let unfinished =
        |kind| matches!(kind, ZoneErrorKind::Missing(_) | ZoneErrorKind::UnbalancedParenthesis);
    !entry(record, &Name::root(), &Name::root()).is_err_and(unfinished)
}

/// The value of a field that must come once, up to the first blank line.
fn single(fields: &[Field<'_>], name: &str) -> Result<(String, usize), Finding> {
    let mut named = fields.iter().filter(|field| field.is(name));
    let field =
        named.next().ok_or_else(|| Finding::error(format!("the field {name} is missing")))?;
    if let Some(second) = named.next() {
        return Err(Finding::error(format!("the field {name} comes twice")).with_line(second.line));
    }
    let folded = field.lines.iter().skip(1).take_while(|line| !line.is_empty());
    let value = one_line(&folded.fold(String::from(field.lines[0]), |all, line| all + " " + line));
    match value.is_empty() {
        true => Err(Finding::error(format!("the field {name} is empty")).with_line(field.line)),
        false => Ok((value, field.line)),
    }
}

fn root(to: &str) -> Result<Root, Finding> {
    let addresses = || to.split([' ', ',', '<', '>']);
    let is_named = |root: &Root| addresses().any(|it| it.eq_ignore_ascii_case(root.address()));
    let mut named = [Root::UriArpa, Root::UrnArpa].into_iter().filter(is_named);
    let expected =
        || Finding::error("expected either register@URI.ARPA or register@URN.ARPA in To");
    named.next().filter(|_| named.next().is_none()).ok_or_else(expected)
}

fn record(text: &str, root: Root, owner: &Name) -> Result<Proposed, Finding> {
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
    let read = |owner: &str, rest: &str| {
        let text = format!("{owner} ({rest}\n)");
        let mut reader = Reader::new(&text).with_origin(origin.clone());
        match (reader.next(), reader.next()) {
            (Some(Err(error)), _) => Err(error.kind().clone()),
            (Some(Ok(entry)), None) => Ok(entry),
            _ => Err(ZoneErrorKind::UnbalancedParenthesis),
        }
    };
    let (first, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let is_key =
        owner.labels().next().is_some_and(|key| key.eq_ignore_ascii_case(first.as_bytes()));
    let is_owner = is_key
        || !(["IN", "NAPTR"].iter().any(|it| it.eq_ignore_ascii_case(first))
            || first.bytes().all(|byte| byte.is_ascii_digit()));
    if is_owner { read(first, rest) } else { read(&format!("{owner}"), text) }
}
