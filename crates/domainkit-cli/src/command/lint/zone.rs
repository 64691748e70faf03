//! `lint zone`. The text is read several times, which takes less room than keeping its records.

use std::path::Path;

use domainkit::ddds::{NaptrRecord, ZoneLinter};
use domainkit::dns::{Name, RecordType};
use domainkit::types::Finding;
use domainkit::types::zone::{Entry, Reader, ZoneError};
use domainkit::uri::UriRecord;
use serde_json::{Value, json};

use super::findings::{Records, show};
use crate::input;
use crate::network::{NO_ORIGIN, lacks_origin};
use crate::output::{Output, Status};

pub(super) fn run(path: &Path, origin: Option<Name>, output: Output) -> anyhow::Result<Status> {
    let file = input::read_zone(path)?;
    let reader = origin.into_iter().fold(Reader::new(&file), Reader::with_origin);
    let findings = ZoneLinter::new(reader.clone()).map(|found| found.unwrap_or_else(describe));
    let is_listed =
        |entry: &Entry| matches!(entry.record_type(), RecordType::URI | RecordType::NAPTR);
    let entries = reader.flatten().filter(is_listed);
    let count = (output == Output::Human)
        .then(|| format!("URI and NAPTR records: {}", entries.clone().count()));
    let records = || Records::new(entries.map(|entry| record_json(&entry)));
    show(output, findings, records, count.as_slice())
}

/// The library knows nothing of the flag `--origin`.
fn describe(error: ZoneError) -> Finding {
    if lacks_origin(&error) {
        return Finding::error(NO_ORIGIN).with_line(error.line()).with_column(error.column());
    }
    error.into()
}

fn record_json(entry: &Entry) -> Value {
    let rdata = entry.rdata().unwrap_or_default();
    let text = match entry.record_type() {
        RecordType::URI => UriRecord::from_wire(rdata).ok().map(|record| record.to_string()),
        _ => NaptrRecord::from_wire(rdata).ok().map(|record| record.to_string()),
    };
    let rdata = data_encoding::HEXLOWER.encode(rdata);
    json!({"owner": entry.owner(), "type": entry.record_type(), "rdata": rdata, "text": text, "line": entry.line()})
}
