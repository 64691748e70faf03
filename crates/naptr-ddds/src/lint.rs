//! Checks a zone for whatever would keep lookups from its records.

mod dots;
mod entry;
mod fit;
mod linter;
mod names;
mod rule;

use alloc::vec::Vec;

use domainkit_types::Finding;
use domainkit_types::dns::RecordType;
use domainkit_types::zone::{Entry, Reader};

pub use linter::ZoneLinter;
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
/// The result takes several times the room of the text. For a large file, use a [`ZoneLinter`].
///
/// ```
/// use naptr_ddds::{lint_zone, types::zone::Reader};
///
/// let zone = "$ORIGIN example.com.\n@ NAPTR 1 1 s SIP+D2T \"\" _sip._tcp.example.com\n";
/// assert!(lint_zone(Reader::new(zone)).findings()[0].message().contains("final dot"));
/// ```
pub fn lint_zone(reader: Reader<'_>) -> ZoneLint {
    let findings = ZoneLinter::new(reader.clone()).map(|found| found.unwrap_or_else(Finding::from));
    let is_kept =
        |entry: &Entry| matches!(entry.record_type(), RecordType::URI | RecordType::NAPTR);
    ZoneLint { findings: findings.collect(), entries: reader.flatten().filter(is_kept).collect() }
}
