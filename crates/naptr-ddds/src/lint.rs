//! Checks a zone for whatever would keep lookups from its records.

mod fit;
mod names;
mod rule;

use alloc::vec::Vec;

use domainkit_types::Finding;
use domainkit_types::dns::{Name, NameRef, RecordType, SrvRecord};
use domainkit_types::zone::{Entry, Reader, Zone};
use uri_rr::UriRecord;

use crate::NaptrRecord;
pub(crate) use rule::{check_expression, unusable};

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
    let second_reading = reader.clone();
    let mut lint = ZoneLint::default();
    let mut zone = Zone::new();
    let mut apex = None;
    let mut may_hide_records = false;
    while let Some(entry) = reader.next() {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                lint.findings.push(error.into());
                continue;
            }
        };
        let mut findings = Vec::from_iter(zone.insert(&entry).err().map(Finding::from));
        findings.extend(entry.warning());
        findings.extend(check_entry(&entry, reader.origin()));
        add(&mut lint.findings, entry.line(), findings);
        match entry.record_type() {
            RecordType::URI | RecordType::NAPTR => lint.entries.push(entry),
            RecordType::SOA => apex = Some(entry.owner().clone()),
            RecordType::NS => may_hide_records |= apex.as_ref() != Some(entry.owner()),
            RecordType::DNAME => may_hide_records = true,
            _ => {}
        }
    }
    // What hides a record may come after it in the file.
    if may_hide_records {
        let mut hidden = Vec::new();
        for entry in second_reading.flatten() {
            add(&mut hidden, entry.line(), zone.occlusion(&entry));
        }
        lint.findings.extend(hidden);
        lint.findings.sort_by_key(Finding::line);
    }
    lint
}

/// Adds the findings of one entry. The many entries of a `$GENERATE` line would repeat each other,
/// so those after the first can only add something worse.
fn add(findings: &mut Vec<Finding>, line: usize, new: impl IntoIterator<Item = Finding>) {
    let on_line = findings.iter().rev().take_while(|finding| finding.line() == Some(line));
    let worst = on_line.map(Finding::severity).max();
    let worse = new.into_iter().filter(|finding| Some(finding.severity()) > worst);
    findings.extend(worse.map(|finding| finding.with_line(line)));
}

fn check_entry(entry: &Entry, origin: Option<&Name>) -> Vec<Finding> {
    let owner = entry.owner().as_name_ref();
    let rdata = entry.rdata().unwrap_or_default();
    let mut findings = Vec::new();
    match entry.record_type() {
        RecordType::URI => {
            findings.extend(names::doubled_origin("owner", owner, origin));
            let warnings = UriRecord::from_wire(rdata).map(|record| record.warnings());
            findings.extend(warnings.unwrap_or_default().iter().map(Finding::warning));
        }
        RecordType::NAPTR => {
            findings.extend(names::doubled_origin("owner", owner, origin));
            if let Ok(record) = NaptrRecord::from_wire(rdata) {
                findings.extend(rule::check(&record, owner, origin));
            }
        }
        RecordType::SRV => {
            findings.extend(names::doubled_origin("owner", owner, origin));
            if let Ok(record) = SrvRecord::from_wire(rdata) {
                findings.extend(names::check_srv_target(record.target().as_name_ref(), origin));
            }
        }
        RecordType::CNAME | RecordType::DNAME => {
            if let Ok((target, _)) = NameRef::from_wire(rdata) {
                findings.extend(names::check_alias(entry, target, origin));
            }
        }
        _ => {}
    }
    findings
}
