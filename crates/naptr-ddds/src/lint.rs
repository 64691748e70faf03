//! Checks the URI and NAPTR records of a zone.

use alloc::{format, vec::Vec};
use core::net::IpAddr;

use domainkit_types::dns::{Name, NameRef, RecordType};
use domainkit_types::zone::{Entry, Reader};
use domainkit_types::{Finding, text::Escaped};
use uri_rr::UriRecord;

use crate::engine::{is_uri, key, terminal_of};
use crate::{ExpressionError, NaptrRecord, Skip, Substitution, Terminal, application};

/// The flags of all the standard applications.
const STANDARD_TERMINALS: &[(char, Terminal)] = &[
    ('U', Terminal::Uri),
    ('S', Terminal::Srv),
    ('A', Terminal::Host),
    ('P', Terminal::Handoff),
    ('D', Terminal::UriRecords),
];

/// What [`lint_zone`] found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ZoneLint {
    findings: Vec<Finding>,
    entries: Vec<Entry>,
}

impl ZoneLint {
    /// Errors and warnings, in the order of the file.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Each URI and NAPTR record that could be read.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }
}

/// Reads a zone, and reports its faults and the mistakes that operators make.
///
/// ```
/// use naptr_ddds::{lint_zone, types::zone::Reader};
///
/// let zone = "$ORIGIN example.com.\n@ NAPTR 1 1 s SIP+D2T \"\" _sip._tcp.example.com\n";
/// assert!(lint_zone(Reader::new(zone)).findings()[0].message().contains("final dot"));
/// ```
pub fn lint_zone(mut reader: Reader<'_>) -> ZoneLint {
    let mut lint = ZoneLint::default();
    while let Some(entry) = reader.next() {
        match entry {
            Ok(entry) if matches!(entry.record_type(), RecordType::URI | RecordType::NAPTR) => {
                let findings = check_entry(&entry, reader.origin());
                lint.findings.extend(findings.into_iter().map(|it| it.with_line(entry.line())));
                lint.entries.push(entry);
            }
            Ok(_) => {}
            Err(error) => lint.findings.push(error.into()),
        }
    }
    lint
}

fn check_entry(entry: &Entry, origin: Option<&Name>) -> Vec<Finding> {
    let rdata = entry.rdata().unwrap_or_default();
    let mut findings = Vec::from_iter(doubled_origin("owner", entry.owner().as_name_ref(), origin));
    if entry.record_type() == RecordType::URI {
        let warnings = UriRecord::from_wire(rdata).map(|it| it.warnings()).unwrap_or_default();
        findings.extend(warnings.iter().map(Finding::warning));
    } else if let Ok(record) = NaptrRecord::from_wire(rdata) {
        let substitution = record.substitution();
        findings.extend(check_expression(&substitution));
        if !record.flags().iter().all(u8::is_ascii_alphanumeric) {
            findings.push(Finding::error("flags must be letters and digits (RFC 3403 4.1)"));
        }
        findings.extend(
            unusable(&record, &substitution, STANDARD_TERMINALS, origin).map(Finding::warning),
        );
        if !application::is_known_services(record.services()) {
            let services = Escaped::excerpt(record.services());
            findings
                .push(Finding::warning(format!("the services \"{services}\" fit no application")));
        }
        findings.extend(doubled_origin("replacement", record.replacement(), origin));
    }
    findings
}

/// What [`NaptrRecord::substitution`] gives.
type Compiled = Result<Option<Substitution>, ExpressionError>;

pub(crate) fn check_expression(substitution: &Compiled) -> Option<Finding> {
    let unportable = "the regexp has a form such as .*? or (a|) that POSIX does not define, \
                      or the flag I; clients differ on it, and BIND refuses the zone";
    match substitution {
        Ok(it) => it.as_ref().filter(|it| it.is_unportable()).map(|_| Finding::warning(unportable)),
        Err(error) => Some(Finding::error(error)),
    }
}

/// Each reason why a client that knows these flags could do nothing with the rule.
pub(crate) fn unusable(
    record: &NaptrRecord<'_>,
    substitution: &Compiled,
    terminals: &[(char, Terminal)],
    origin: Option<&Name>,
) -> impl Iterator<Item = &'static str> + use<> {
    let (has_regexp, has_replacement) =
        (!record.regexp().is_empty(), !record.replacement().is_root());
    let constant = substitution.iter().flatten().find_map(Substitution::constant_output);
    let flags = match terminal_of(record.flags(), terminals) {
        Ok(Some(Terminal::Uri)) if !has_regexp => Some("flag U needs a regexp to give its URI"),
        Ok(Some(Terminal::Uri)) => {
            constant.filter(|it| !is_uri(it)).map(|_| "flag U needs an absolute URI as the output")
        }
        Ok(Some(Terminal::Handoff)) => None,
        Ok(_) => constant.and_then(|it| key(it).err()).map(|_| "the output must be a DNS name"),
        Err(Skip::ConflictingFlags) => Some("the flags exclude each other; give only one"),
        Err(_) => Some("a flag is unknown, so clients will ignore the rule"),
    };
    let fields = match (has_regexp, has_replacement) {
        (true, true) => {
            Some("both the regexp and the replacement are set; clients skip such a rule")
        }
        (false, false) => Some("neither the regexp nor the replacement is set"),
        _ => None,
    };
    let written = [Some(record.replacement().to_name()), relative(record.replacement(), origin)];
    let is_address = written.iter().flatten().any(|it| format!("{it:#}").parse::<IpAddr>().is_ok());
    let address = is_address.then_some("the replacement is an IP address; it must be a name");
    [flags, fields, address].into_iter().flatten()
}

fn doubled_origin(field: &str, name: NameRef<'_>, origin: Option<&Name>) -> Option<Finding> {
    let written = relative(name, origin)?;
    relative(written.as_name_ref(), origin)?;
    Some(Finding::warning(format!("the {field} is {name}, with the origin twice; add a final dot")))
}

/// `name` without the origin at its end, if it has it there.
fn relative(name: NameRef<'_>, origin: Option<&Name>) -> Option<Name> {
    let origin = origin.map(Name::as_name_ref).filter(|it| !it.is_root() && name.is_within(*it))?;
    let labels = &name.as_wire()[..name.as_wire().len() - origin.as_wire().len()];
    NameRef::from_wire(&[labels, &[0]].concat()).ok().map(|(name, _)| name.to_name())
}
