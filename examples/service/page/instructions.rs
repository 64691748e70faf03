//! What to publish, in the fields that the customer has to fill in.

use domainkit::{Instruction, routing};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct RecordView {
    zone: String,
    record_type: String,
    name: String,
    /// Some DNS panels want this in place of the name.
    full_name: String,
    value: String,
}

#[derive(Serialize)]
pub(super) struct FileView {
    url: String,
    content: String,
}

/// The customer follows any one of them.
#[derive(Default, Serialize)]
pub(super) struct InstructionsView {
    records: Vec<RecordView>,
    files: Vec<FileView>,
}

impl InstructionsView {
    pub(super) fn of(instructions: &[Instruction]) -> Self {
        let mut view = Self::default();
        for instruction in instructions {
            let (location, content) = (instruction.location().into(), instruction.content().into());
            match instruction.record() {
                Some(record) => view.records.push(RecordView {
                    zone: record.zone().into(),
                    record_type: record.record_type().to_string(),
                    name: record.relative_name().into(),
                    full_name: location,
                    value: content,
                }),
                None => view.files.push(FileView { url: location, content }),
            }
        }
        view
    }
}

impl RecordView {
    pub(super) fn to_point_at_us(record: &routing::Record) -> Self {
        let (zone, name) = (record.zone(), record.relative_name());
        Self {
            zone: zone.into(),
            record_type: record.record_type().to_string(),
            name: name.into(),
            full_name: if name == "@" { zone.into() } else { format!("{name}.{zone}") },
            value: record.value().into(),
        }
    }
}
