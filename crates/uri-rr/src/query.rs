use alloc::vec::Vec;
use core::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::{
    Answer, Budget, DnsFailure, Lookup, Name, Outcome, Question, RecordType, Security,
};

use crate::{Owner, UriRecord, UriRecordError, order_by_weight};

/// A lookup of URI records. The crate's front page has an example.
#[derive(Clone, Debug)]
pub struct UriQuery {
    owner: Owner,
    require_secure: bool,
    timeout: Duration,
    max_aliases: usize,
}

/// What a [`UriQuery`] needs next.
#[derive(Debug)]
#[must_use = "the engine goes on only when the step is resumed"]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step {
    /// Answer some DNS questions.
    Lookup(Lookup<Self>),
    /// The result. Having no records is not an error.
    Done(Result<UriSet, UriQueryError>),
}

/// The records at one owner name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UriSet {
    records: Vec<UriRecord<'static>>,
    skipped: Vec<(Vec<u8>, UriRecordError)>,
    aliases: Vec<Name>,
    ttl: Duration,
    security: Security,
    name_exists: bool,
}

/// Why a [`UriQuery`] has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UriQueryError {
    /// DNS failed, so there may be records.
    #[error(transparent)]
    Dns(#[from] DnsFailure),
    /// There are records, DNSSEC was demanded, and they have this status.
    #[error("DNSSEC was demanded, and the records are {0}")]
    Unsigned(Security),
}

impl UriQuery {
    /// Asks for the records at `owner`.
    pub fn new(owner: Owner) -> Self {
        Self { owner, require_secure: false, timeout: Duration::from_secs(15), max_aliases: 8 }
    }

    /// Demands that the records and every alias on the way be validated by DNSSEC.
    #[must_use]
    pub fn with_require_secure(self, require_secure: bool) -> Self {
        Self { require_secure, ..self }
    }

    /// Sets the deadline. The default is 15 s.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets the aliases followed. The default is 8.
    #[must_use]
    pub fn with_max_aliases(self, max_aliases: usize) -> Self {
        Self { max_aliases, ..self }
    }

    /// Starts the lookup. `random` gives uniform values for the draw by weight.
    pub fn start(
        &self,
        now: Timestamp,
        random: impl FnMut() -> u64 + Send + Sync + 'static,
    ) -> Step {
        let question = Question::new(self.owner.name().clone(), RecordType::URI);
        // The limit on aliases bounds the questions.
        let budget = Budget::new(now, self.timeout, usize::MAX, self.max_aliases);
        let require_secure = self.require_secure;
        Lookup::start([question], budget, Duration::MAX, move |answers, _| {
            Step::Done(UriSet::new(&answers[0].1, random).and_then(|set| {
                let refused = require_secure && set.security != Security::Secure;
                match refused && !set.records.is_empty() {
                    true => Err(UriQueryError::Unsigned(set.security)),
                    false => Ok(set),
                }
            }))
        })
    }
}

impl From<Lookup<Self>> for Step {
    fn from(lookup: Lookup<Self>) -> Self {
        Self::Lookup(lookup)
    }
}

impl UriSet {
    fn new(answer: &Answer, random: impl FnMut() -> u64) -> Result<Self, UriQueryError> {
        if let Some(failure) = answer.failed() {
            return Err(failure.clone().into());
        }
        let (mut records, mut skipped) = (Vec::new(), Vec::new());
        for rdata in answer.rdata() {
            match UriRecord::from_wire(rdata) {
                Ok(record) => records.push(record.into_owned()),
                Err(error) => skipped.push((rdata.clone(), error)),
            }
        }
        let records = order_by_weight(records, |it| (it.priority(), it.weight()), random);
        let (aliases, ttl, security) = (answer.aliases().into(), answer.ttl(), answer.security());
        let name_exists = *answer.outcome() != Outcome::NoSuchName;
        Ok(Self { records, skipped, aliases, ttl, security, name_exists })
    }

    /// The records, in the order to try.
    pub fn records(&self) -> &[UriRecord<'static>] {
        &self.records
    }

    /// The RDATA of each malformed record, and what is wrong with it.
    pub fn skipped(&self) -> impl Iterator<Item = (&[u8], &UriRecordError)> {
        self.skipped.iter().map(|(rdata, error)| (&rdata[..], error))
    }

    /// The alias targets that led to the records.
    pub fn aliases(&self) -> &[Name] {
        &self.aliases
    }

    /// Whether the name at the end of the aliases exists, with or without URI records.
    pub fn name_exists(&self) -> bool {
        self.name_exists
    }

    /// How long the records may be relied on.
    pub fn ttl(&self) -> Duration {
        self.ttl
    }

    /// The weakest DNSSEC status among the records and aliases.
    pub fn security(&self) -> Security {
        self.security
    }
}
