//! The file of `--zone`.

use std::path::{Path, PathBuf};
use std::sync::Once;

use anyhow::bail;
use domainkit::dns::{Answer, Name, NameError, Outcome, Question};
use domainkit::types::zone::{Reader, Zone, ZoneErrorKind};
use domainkit::{BoxFuture, Resolver};

use crate::input::{self, MAX_ZONE_MIB};
use crate::output;

/// For errors and for warnings, each. `lint zone` shows them all.
const MAX_SHOWN: usize = 10;

pub(crate) const NO_ORIGIN: &str =
    "the name is relative and there is no origin; give --origin, set $ORIGIN or end it with a dot";

pub(super) struct ZoneFile {
    path: PathBuf,
    zone: Zone,
    skipped: usize,
    outside_note: Once,
}

impl ZoneFile {
    pub(super) fn load(path: &Path, origin: Option<Name>) -> anyhow::Result<Self> {
        let file = input::read(path, MAX_ZONE_MIB)?;
        let mut reader = origin.into_iter().fold(Reader::new(&file), Reader::with_origin);
        let warn = |message: &dyn std::fmt::Display| {
            output::note(format_args!("warning: {}: {message}", path.display()));
        };
        let mut zone = Zone::new();
        let mut skipped = 0;
        let mut doubtful = 0;
        // After a bad $ORIGIN there is none either, but then --origin would not help.
        let mut had_origin = reader.origin().is_some();
        while let Some(entry) = reader.next() {
            had_origin |= reader.origin().is_some();
            match entry.and_then(|entry| zone.insert(&entry).map(|()| entry.warning())) {
                Ok(None) => {}
                Ok(Some(warning)) => {
                    doubtful += 1;
                    if doubtful <= MAX_SHOWN {
                        warn(&warning);
                    }
                }
                Err(error)
                    if !had_origin && *error.kind() == ZoneErrorKind::Name(NameError::NoOrigin) =>
                {
                    bail!(
                        "{}: line {}, column {}: {NO_ORIGIN}",
                        path.display(),
                        error.line(),
                        error.column()
                    );
                }
                Err(error) => {
                    skipped += 1;
                    if skipped <= MAX_SHOWN {
                        warn(&error);
                    }
                }
            }
        }
        for (count, what) in [(doubtful, "have warnings"), (skipped, "were skipped")] {
            if count > MAX_SHOWN {
                warn(&format_args!("{} more records {what}", count - MAX_SHOWN));
            }
        }
        Ok(Self { path: path.into(), zone, skipped, outside_note: Once::new() })
    }

    /// How many records were left out for an error.
    pub(super) fn skipped(&self) -> usize {
        self.skipped
    }
}

impl Resolver for ZoneFile {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        let answer = self.zone.answer(question);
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
