//! Reads the template, which comes as an e-mail or as pasted from the RFC.

use alloc::{format, string::String, vec::Vec};

use domainkit_types::{Finding, text};

use super::{Proposed, Registration, Root, one_line, records};

const MAX_LEN: usize = 256 << 10;
const KNOWN_FIELDS: &[&str] = &["To", "From", "Key", "Authority", "Record", "Records"];

/// A field, with its folded lines.
struct Field<'a> {
    name: &'a str,
    line: usize,
    indent: usize,
    lines: Vec<&'a str>,
}

pub(super) fn read(template: &[u8]) -> Result<Registration, Vec<Finding>> {
    let template = decode(template).map_err(|error| [error])?;
    let fields = fields(&template);

    let mut errors = Vec::new();
    let mut required = |name| single(&fields, name).map_err(|error| errors.push(error)).ok();
    let (key, authority) = (required("Key"), required("Authority"));
    let root = root(&fields).map_err(|error| errors.insert(0, error)).ok();
    let owner = root.zip(key.as_ref()).and_then(|(root, (key, line))| {
        root.owner(key).map_err(|error| errors.push(error.with_line(*line))).ok()
    });

    let record_fields = fields.iter().filter(|it| it.is("Record") || it.is("Records"));
    let texts: Vec<_> = record_fields.flat_map(|it| records::split(&it.lines, it.line)).collect();
    if texts.is_empty() {
        errors.push(Finding::error("the field Record is missing"));
    }
    let mut records = Vec::new();
    if let Some((root, owner)) = root.zip(owner.as_ref()) {
        for (line, text) in texts {
            match records::read(&text, root, owner) {
                Ok(proposed) => records.push(Proposed { line: Some(line), ..proposed }),
                Err(error) => errors.push(error.with_line(line)),
            }
        }
    }
    match (root, key, owner, authority) {
        (Some(root), Some((key, _)), Some(owner), Some((authority, _))) if errors.is_empty() => {
            let sender = fields.iter().rfind(|it| it.is("From")).map(Field::value);
            let sender = sender.filter(|sender| !sender.is_empty());
            Ok(Registration { root, sender, key, owner, authority, records })
        }
        _ => Err(errors),
    }
}

fn decode(template: &[u8]) -> Result<String, Finding> {
    if template.len() > MAX_LEN {
        return Err(Finding::error("the template is larger than 256 KiB"));
    }
    let (template, _) = text::decode(template).map_err(Finding::error)?;
    let template = str::from_utf8(&template).map_err(|error| {
        let line = text::lines(&template[..=error.valid_up_to()]).count();
        Finding::error("the line is not UTF-8; save the file as UTF-8").with_line(line)
    })?;
    // Mail programs turn spaces into no-break ones.
    Ok(template.replace('\u{a0}', " ").replace("\r\n", "\n"))
}

/// A line that starts with `Name:` begins a field, and any other continues the last one.
fn fields(template: &str) -> Vec<Field<'_>> {
    let mut fields: Vec<Field<'_>> = Vec::new();
    for (whole, line) in template.split(['\r', '\n']).zip(1..) {
        let (text, indent) = (whole.trim(), whole.len() - whole.trim_start().len());
        let (name, value) = text.split_once(':').unwrap_or_default();
        let is_known = KNOWN_FIELDS.iter().any(|known| known.eq_ignore_ascii_case(name.trim_end()));
        let is_other_header = !name.is_empty()
            && name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'-')
            && (value.is_empty() || value.starts_with(' '))
            && fields.last().is_none_or(|last| indent <= last.indent);
        let in_records = fields.last().is_some_and(|it| it.is("Record") || it.is("Records"));
        let mut begin =
            |name, value| fields.push(Field { name, line, indent, lines: [value].into() });
        // A record is never passed over, whatever it stands under.
        if is_known {
            begin(name.trim_end(), value.trim());
        } else if value.starts_with(' ') && records::is_start(value) && !records::is_start(name) {
            begin("Record", value.trim());
        } else if !in_records && records::is_start(text) {
            begin("Record", text);
        } else if is_other_header {
            begin(name, value.trim());
        } else if let Some(field) = fields.last_mut() {
            field.lines.push(text);
        }
    }
    fields
}

impl Field<'_> {
    fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// Its first paragraph, on one line.
    fn value(&self) -> String {
        let lines =
            self.lines.iter().skip_while(|it| it.is_empty()).take_while(|it| !it.is_empty());
        one_line(&lines.copied().collect::<Vec<_>>().join(" "))
    }
}

/// The value and line of a field that must come once.
fn single(fields: &[Field<'_>], name: &str) -> Result<(String, usize), Finding> {
    let mut named = fields.iter().filter(|field| field.is(name));
    let field =
        named.next().ok_or_else(|| Finding::error(format!("the field {name} is missing")))?;
    if let Some(second) = named.next() {
        return Err(Finding::error(format!("the field {name} comes twice")).with_line(second.line));
    }
    let empty = || Finding::error(format!("the field {name} is empty")).with_line(field.line);
    Some((field.value(), field.line)).filter(|(value, _)| !value.is_empty()).ok_or_else(empty)
}

/// Both the mail and the template in it may have a `To:`.
fn root(fields: &[Field<'_>]) -> Result<Root, Finding> {
    let to = || fields.iter().filter(|field| field.is("To"));
    let line = to().next().ok_or_else(|| Finding::error("the field To is missing"))?.line;
    let all = to().map(Field::value).collect::<Vec<_>>().join(" ");
    let addresses = || all.split([' ', ',', ';', ':', '<', '>', '"', '\'']);
    let is_named = |root: &Root| addresses().any(|it| it.eq_ignore_ascii_case(root.address()));
    let mut named = [Root::UriArpa, Root::UrnArpa].into_iter().filter(is_named);
    let expected = Finding::error("expected either register@URI.ARPA or register@URN.ARPA in To");
    named.next().filter(|_| named.next().is_none()).ok_or(expected.with_line(line))
}
