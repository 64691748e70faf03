//! Prints findings and records as they come, since together they can be many times their file.

use std::cell::{Cell, RefCell};

use domainkit::types::{Finding, Severity};
use serde::{Serialize, Serializer};

use crate::output::{self, Output, Status};

#[derive(Serialize)]
#[serde(bound = "I: Iterator<Item: Serialize>")]
pub(super) struct Records<I> {
    records: Streamed<I>,
}

#[derive(Serialize)]
#[serde(bound = "I: Iterator<Item: Serialize>, M: Serialize")]
struct Lint<I, M> {
    findings: Streamed<I>,
    #[serde(flatten)]
    more: M,
}

/// A JSON array that can be written once.
struct Streamed<I>(RefCell<I>);

impl<I> Records<I> {
    pub(super) fn new(records: I) -> Self {
        Self { records: Streamed(records.into()) }
    }
}

impl<I: Iterator<Item: Serialize>> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&mut *self.0.borrow_mut())
    }
}

/// `more` gives the JSON object that the findings are added to.
pub(super) fn show<M: Serialize>(
    output: Output,
    findings: impl IntoIterator<Item = Finding>,
    more: impl FnOnce() -> M,
    notes: &[String],
) -> anyhow::Result<Status> {
    let (errors, warnings) = (Cell::new(0_usize), Cell::new(0_usize));
    let is_error = |finding: &Finding| finding.severity() == Severity::Error;
    let mut findings = findings.into_iter().fuse().inspect(|finding| {
        if is_error(finding) { &errors } else { &warnings }.update(|count| count + 1);
    });
    output::write_stdout(|out| {
        if output == Output::Json {
            let findings = Streamed(RefCell::new(&mut findings));
            return output::write_json(out, &Lint { findings, more: more() });
        }
        let [error, warning] =
            [(Status::No, Severity::Error), (Status::Unknown, Severity::Warning)].map(
                |(colour, severity)| output::coloured_if_wanted(colour.paint(severity).into()),
            );
        for finding in &mut findings {
            out.write_all(if is_error(&finding) { &error } else { &warning })?;
            writeln!(out, ": {finding}")?;
        }
        notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
        writeln!(out, "Errors: {}. Warnings: {}.", errors.get(), warnings.get())
    })?;
    // A closed pipe must not hide a later error from the exit status.
    findings.for_each(drop);
    Ok(Status::of(errors.get() == 0))
}
