//! Goes through a zone's text, with the whole zone at hand.

use alloc::collections::VecDeque;

use domainkit_types::dns::{Name, RecordType};
use domainkit_types::zone::{Entry, Reader, Zone, ZoneError};
use domainkit_types::{Finding, Severity};

use super::{dots, entry};

/// Gives the findings of [`lint_zone`](crate::lint_zone) one at a time, and then the [`Zone`].
///
/// An `Err` is a record that was left out of the zone. It keeps nothing but the zone in memory.
///
/// Pick it for a large file. For a small one, `lint_zone` is simpler.
///
/// ```
/// use naptr_ddds::types::dns::{Question, RecordType};
/// use naptr_ddds::{ZoneLinter, types::zone::Reader};
///
/// let mut linter = ZoneLinter::new(Reader::new("$ORIGIN example.org.\nwww CNAME lb.example.net"));
/// assert_eq!(linter.next().unwrap()?.line(), Some(2));
/// let question = Question::new("www.example.org".parse()?, RecordType::A);
/// let answer = linter.into_zone().answer(&question);
/// assert_eq!(answer.aliases(), ["lb.example.net.example.org".parse()?]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ZoneLinter<'a> {
    reader: Reader<'a>,
    zone: Zone,
    // These spare each entry the search for what the zone has nowhere.
    has_conflicts: bool,
    may_hide_records: bool,
    /// The owner of the last SOA record so far, or of the first if none has come yet.
    apex: Option<Name>,
    checked_origin_line: usize,
    /// The last line with a finding, and the worst on it.
    worst: (usize, Option<Severity>),
    last_conflict_line: usize,
    ready: VecDeque<Result<Finding, ZoneError>>,
}

impl<'a> ZoneLinter<'a> {
    /// Loads the zone first, since what hides or explains a record may come after it in the file.
    pub fn new(reader: Reader<'a>) -> Self {
        let mut zone = Zone::new();
        let (mut first_apex, mut apex) = (None, None);
        let (mut has_conflicts, mut may_hide_records) = (false, false);
        for entry in reader.clone().flatten() {
            has_conflicts |= zone.insert(&entry).is_err();
            match entry.record_type() {
                RecordType::SOA => {
                    first_apex.get_or_insert_with(|| entry.owner().clone());
                    apex = Some(entry.owner().clone());
                }
                RecordType::NS => may_hide_records |= apex.as_ref() != Some(entry.owner()),
                RecordType::DNAME => may_hide_records = true,
                _ => {}
            }
        }
        Self {
            reader,
            zone,
            has_conflicts,
            may_hide_records,
            apex: first_apex,
            checked_origin_line: 0,
            worst: (0, None),
            last_conflict_line: 0,
            ready: VecDeque::new(),
        }
    }

    /// All the records that could be read, however many findings were taken.
    pub fn into_zone(self) -> Zone {
        self.zone
    }

    fn check_origin(&mut self) {
        if let (Some(origin), Some((line, earlier))) =
            (self.reader.origin(), self.reader.relative_origin())
            && line > self.checked_origin_line
        {
            self.checked_origin_line = line;
            let finding = dots::check_apex("$ORIGIN", origin.as_name_ref(), Some(earlier));
            self.ready.extend(finding.map(|finding| Ok(finding.with_line(line))));
        }
    }

    /// The many entries of a `$GENERATE` line would repeat each other, so those after the first
    /// can only add something worse.
    fn check(&mut self, entry: &Entry) {
        let line = entry.line();
        // What the zone refused it refuses again, and the rest it has already.
        if self.has_conflicts
            && line > self.last_conflict_line
            && let Err(conflict) = self.zone.insert(entry)
        {
            self.last_conflict_line = line;
            self.ready.push_back(Err(conflict));
        }
        let mut findings =
            entry::check(entry, self.reader.origin(), self.apex.as_ref(), &self.zone);
        if self.may_hide_records {
            findings.extend(self.zone.occlusion(entry));
        }
        let worst_so_far = self.worst.1.filter(|_| self.worst.0 == line);
        findings.retain(|finding| Some(finding.severity()) > worst_so_far);
        self.worst = (line, findings.iter().map(Finding::severity).max().or(worst_so_far));
        self.ready.extend(findings.into_iter().map(|finding| Ok(finding.with_line(line))));
        if entry.record_type() == RecordType::SOA {
            self.apex = Some(entry.owner().clone());
        }
    }
}

impl Iterator for ZoneLinter<'_> {
    type Item = Result<Finding, ZoneError>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            let entry = self.reader.next();
            self.check_origin();
            match entry {
                Some(Ok(entry)) => self.check(&entry),
                Some(Err(error)) => self.ready.push_back(Err(error)),
                None => break,
            }
        }
        self.ready.pop_front()
    }
}
