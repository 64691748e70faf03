//! The output that `resolve` and `uri` share.

use std::io::{self, Write};

use domainkit::ddds::{DddsError, Resolution};
use domainkit::{dns::Security, types::text::Escaped};
use serde_json::{Value, json};

use crate::network::Network;
use crate::output::{self, Output, Status};

/// A person gets this many of the services and dead ends behind a "no". JSON has them all.
const MAX_SHOWN: usize = 12;

pub(in crate::command) struct Results {
    pub(in crate::command) status: Status,
    pub(in crate::command) found: Vec<Found>,
    pub(in crate::command) error: Option<String>,
    pub(in crate::command) offered: Vec<String>,
    pub(in crate::command) dead_ends: Vec<String>,
    pub(in crate::command) trace: Option<Vec<String>>,
}

pub(in crate::command) struct Found {
    pub(in crate::command) text: String,
    pub(in crate::command) security: Security,
    pub(in crate::command) json: Value,
}

impl Results {
    pub(super) fn of_resolution<T>(
        resolution: &Resolution<T>,
        found: Vec<Found>,
        wants_trace: bool,
    ) -> Self {
        let was_cut_short = resolution.error().is_some_and(DddsError::is_inconclusive);
        let status = match found[..] {
            [] if was_cut_short => Status::Unknown,
            [] => Status::No,
            _ => Status::Yes,
        };
        Self {
            status,
            found,
            error: resolution.error().map(ToString::to_string),
            offered: resolution.offered(),
            dead_ends: resolution.dead_ends().map(ToString::to_string).collect(),
            trace: wants_trace
                .then(|| resolution.trace().iter().map(ToString::to_string).collect()),
        }
    }

    pub(in crate::command) fn show(
        &self,
        network: &Network,
        output: Output,
    ) -> anyhow::Result<Status> {
        output.show(network.qualify(self.status), || self.to_json(), |out| self.write(out))
    }

    fn to_json(&self) -> Value {
        let results: Vec<_> = self.found.iter().map(|found| &found.json).collect();
        let mut object = json!({"results": results, "error": self.error});
        if self.found.is_empty() {
            object["offered"] = json!(self.offered);
            object["dead_ends"] = json!(self.dead_ends);
        }
        if let Some(trace) = &self.trace {
            object["trace"] = json!(trace);
        }
        object
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.trace.iter().flatten().try_for_each(|line| writeln!(out, "; {line}"))?;
        if self.found.is_empty() {
            self.explain_the_no();
        } else if let Some(error) = &self.error {
            output::note(format_args!("warning: there may be more: {error}"));
        }
        self.found.iter().try_for_each(|Found { text, security, .. }| match security {
            Security::Unchecked => writeln!(out, "{text}"),
            _ => writeln!(out, "{text}  ({security})"),
        })
    }

    fn explain_the_no(&self) {
        match &self.error {
            Some(error) => output::note(format_args!("Nothing was found: {error}")),
            None => output::note("Nothing was found."),
        }
        note_some("The services on offer are:", &self.offered);
        if self.trace.is_none() {
            note_some("The search ended here:", &self.dead_ends);
        }
    }
}

fn note_some(heading: &str, lines: &[String]) {
    if !lines.is_empty() {
        output::note(heading);
    }
    for line in lines.iter().take(MAX_SHOWN) {
        output::note(format_args!("  {}", Escaped::new(line)));
    }
    if lines.len() > MAX_SHOWN {
        output::note(format_args!("  and {} more, which --json lists", lines.len() - MAX_SHOWN));
    }
}
