//! The file of `--zone`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};

use anyhow::bail;
use domainkit::dns::{Answer, Name, NameError, Outcome, Question};
use domainkit::types::zone::{Reader, Zone, ZoneError, ZoneErrorKind};
use domainkit::{BoxFuture, Resolver, ddds::ZoneLinter};

use crate::{input, output};

/// For errors and for warnings, each. `lint zone` shows them all.
const MAX_SHOWN: usize = 10;

pub(crate) const NO_ORIGIN: &str =
    "the name is relative and there is no origin; give --origin, set $ORIGIN or end it with a dot";

pub(super) struct ZoneFile {
    path: PathBuf,
    zone: Zone,
    flaws: Flaws,
    outside_note: Once,
}

/// Whether a result may rest on a record of the file that could not be read.
#[derive(Clone, Default)]
pub(super) struct Flaws(Arc<AtomicBool>);

impl Flaws {
    pub(super) fn may_matter(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    fn note_if(&self, is_flawed: bool) {
        self.0.fetch_or(is_flawed, Ordering::Relaxed);
    }
}

impl ZoneFile {
    pub(super) fn load(path: &Path, origin: Option<Name>) -> anyhow::Result<Self> {
        let file = input::read_zone(path)?;
        let reader = origin.into_iter().fold(Reader::new(&file), Reader::with_origin);
        if let Some(error) = error_for_want_of_origin(reader.clone()) {
            let (line, column) = (error.line(), error.column());
            bail!("{}: line {line}, column {column}: {NO_ORIGIN}", path.display());
        }
        let warn = |message: &dyn std::fmt::Display| {
            output::note(format_args!("warning: {}: {message}", path.display()));
        };
        let mut linter = ZoneLinter::new(reader);
        let (mut doubtful, mut skipped) = (0, 0);
        for found in &mut linter {
            let count = if found.is_ok() { &mut doubtful } else { &mut skipped };
            *count += 1;
            if *count <= MAX_SHOWN {
                warn(&found.unwrap_or_else(Into::into));
            }
        }
        for (count, what) in [(doubtful, "warnings"), (skipped, "records were skipped")] {
            if count > MAX_SHOWN {
                warn(&format_args!("{} more {what}", count - MAX_SHOWN));
            }
        }
        let flaws = Flaws::default();
        flaws.note_if(skipped > 0);
        Ok(Self { path: path.into(), zone: linter.into_zone(), flaws, outside_note: Once::new() })
    }

    pub(super) fn flaws(&self) -> Flaws {
        self.flaws.clone()
    }
}

pub(crate) fn lacks_origin(error: &ZoneError) -> bool {
    *error.kind() == ZoneErrorKind::Name(NameError::NoOrigin)
}

/// Reads only up to the first origin. After a bad one there is none either, but then `--origin`
/// would not help.
fn error_for_want_of_origin(mut reader: Reader<'_>) -> Option<ZoneError> {
    while reader.origin().is_none() {
        if let Some(error) = reader.next()?.err().filter(lacks_origin) {
            return Some(error);
        }
    }
    None
}

impl Resolver for ZoneFile {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        let answer = self.zone.answer(question);
        // Faulty NS, MX or CAA data is served as empty, and matters only to who asks for it.
        self.flaws.note_if(answer.rdata().iter().any(Vec::is_empty));
        let name = question.name();
        // A wrong --origin, or an alias into another domain, would otherwise be a bare "no".
        if *answer.outcome() == Outcome::NoSuchName && self.zone.is_outside(name.as_name_ref()) {
            self.outside_note.call_once(|| {
                let path = self.path.display();
                output::note(format_args!(
                    "warning: {name} is outside the zones of {path}, so it is taken not to exist"
                ));
            });
        }
        Box::pin(std::future::ready(answer))
    }
}
