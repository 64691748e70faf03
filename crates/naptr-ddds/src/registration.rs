//! Requests for rules in `uri.arpa` and `urn.arpa` ([RFC 3405](https://www.rfc-editor.org/rfc/rfc3405)).
//!
//! ```
//! use naptr_ddds::registration::{KeyStatus, Registration};
//!
//! let registration = Registration::parse(
//!     "To: register@URN.ARPA\n\nKey: foo\nAuthority: Foo Technology\n\
//!      Record: foo IN NAPTR 100 100 \"\" \"\" \"\" urn.example.com.\n",
//! )?;
//! assert_eq!(registration.lint(|_, _| KeyStatus::Permanent), []);
//!
//! let trace = registration.try_uri("urn:foo:1997")?;
//! assert!(trace[0].to_string().ends_with("-> urn.example.com."));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod read;
mod records;
mod root;

use alloc::{string::String, vec::Vec};
use core::{fmt, str::FromStr, time::Duration};

use domainkit_types::dns::{Answer, Name};
use domainkit_types::{Finding, Timestamp};

use crate::{Application, DddsQuery, InputError, NaptrRecord, Step, Trace, UriResolution};
pub use root::{KeyStatus, Root};

/// Section 5.
const REVIEW_PERIOD: Duration = Duration::from_hours(14 * 24);

/// The template of section 6. `Display` writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Registration {
    root: Root,
    sender: Option<String>,
    key: String,
    owner: Name,
    authority: String,
    records: Vec<Proposed>,
}

#[derive(Clone, Debug, Eq)]
struct Proposed {
    record: NaptrRecord<'static>,
    ttl: Option<Duration>,
    line: Option<usize>,
}

/// Everything that keeps some text from being a [`Registration`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct RegistrationError(Vec<Finding>);

/// Why a sample cannot be tried.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SampleError {
    /// It is not a URI.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Its resolution starts at this other key.
    #[error("the sample starts at {0}, so it never meets these rules")]
    OtherKey(Name),
}

impl Registration {
    /// A registration of `records` for a URI scheme or URN namespace.
    ///
    /// Pick it to write a registration, and [`parse`](Self::parse) to read one that is written.
    ///
    /// # Errors
    /// The key is not valid for the root, or the authority or the list of records is empty.
    pub fn new(
        root: Root,
        key: &str,
        authority: &str,
        records: impl IntoIterator<Item = NaptrRecord<'static>>,
    ) -> Result<Self, RegistrationError> {
        let owner = root.owner(key).map_err(|finding| RegistrationError([finding].into()))?;
        let proposed = |record| Proposed { record, ttl: None, line: None };
        let (authority, records) =
            (one_line(authority), Vec::from_iter(records.into_iter().map(proposed)));
        if authority.is_empty() || records.is_empty() {
            let finding =
                Finding::error("a registration needs an authority and at least one record");
            return Err(RegistrationError([finding].into()));
        }
        Ok(Self { root, sender: None, key: key.into(), owner, authority, records })
    }

    /// Reads a template, in UTF-8 or UTF-16. The `To:` address chooses the zone.
    ///
    /// To make a registration from its parts, use [`new`](Self::new).
    ///
    /// # Errors
    /// A field is missing, the key or an owner is wrong, or a record cannot be read. What the
    /// rules say is left to [`lint`](Self::lint).
    pub fn parse(template: impl AsRef<[u8]>) -> Result<Self, RegistrationError> {
        read::read(template.as_ref()).map_err(RegistrationError)
    }

    /// Sets the sender.
    #[must_use]
    pub fn with_sender(self, sender: &str) -> Self {
        Self { sender: Some(one_line(sender)).filter(|it| !it.is_empty()), ..self }
    }

    /// States a TTL on every record, in whole seconds up to the greatest that DNS allows.
    #[must_use]
    pub fn with_ttl(mut self, ttl: Duration) -> Self {
        let ttl = Duration::from_secs(ttl.as_secs().min(i32::MAX.unsigned_abs().into()));
        self.records.iter_mut().for_each(|proposed| proposed.ttl = Some(ttl));
        self
    }

    /// The zone.
    pub fn root(&self) -> Root {
        self.root
    }

    /// The sender.
    pub fn sender(&self) -> Option<&str> {
        self.sender.as_deref()
    }

    /// The scheme or namespace.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// Who may register it.
    pub fn authority(&self) -> &str {
        &self.authority
    }

    /// The proposed rules.
    pub fn records(&self) -> impl ExactSizeIterator<Item = &NaptrRecord<'static>> {
        self.records.iter().map(|proposed| &proposed.record)
    }

    /// Checks the rules. `registry` says whether IANA has a key, given in lower case.
    pub fn lint(&self, registry: impl FnOnce(Root, &str) -> KeyStatus) -> Vec<Finding> {
        check::check(self, registry(self.root, &self.key.to_ascii_lowercase()))
    }

    /// Runs a sample through the proposed rules, and gives what became of each.
    ///
    /// # Errors
    /// The sample is not a URI of this scheme or namespace.
    pub fn try_uri(&self, sample: &str) -> Result<Vec<Trace>, SampleError> {
        let application = UriResolution::new(sample)?.with_via_uri_arpa(self.root == Root::UriArpa);
        if application.first_key() != self.owner {
            return Err(SampleError::OtherKey(application.first_key()));
        }
        let rdata = self.records().map(|record| record.as_wire().into());
        let (mut rules, now) = (Some(Answer::records(rdata, Duration::MAX)), Timestamp::UNIX_EPOCH);
        let mut step = DddsQuery::new(application).start(now, || 0);
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    lookup.resume([rules.take().unwrap_or_else(Answer::no_data)], now)
                }
                Step::Found(found) => found.resume(now),
                Step::Done(resolution) => {
                    let on_rules = |it: &&Trace| !matches!(it, Trace::Answered { .. });
                    return Ok(resolution.trace().iter().filter(on_rules).cloned().collect());
                }
            };
        }
    }

    /// When a template sent at `submitted` is accepted, if nobody objects.
    pub fn review_ends(submitted: Timestamp) -> Timestamp {
        submitted + REVIEW_PERIOD
    }
}

/// A line break in a value would start a field of its own.
fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

impl FromStr for Registration {
    type Err = RegistrationError;

    fn from_str(template: &str) -> Result<Self, RegistrationError> {
        Self::parse(template)
    }
}

impl fmt::Display for Registration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "To: {}", self.root.address())?;
        self.sender.iter().try_for_each(|from| writeln!(f, "From: {from}"))?;
        writeln!(f, "\nKey: {}\nAuthority: {}", self.key, self.authority)?;
        for Proposed { record, ttl, .. } in &self.records {
            write!(f, "Record: {} ", self.key)?;
            ttl.iter().try_for_each(|ttl| write!(f, "{} ", ttl.as_secs()))?;
            writeln!(f, "IN NAPTR {record}")?;
        }
        Ok(())
    }
}

impl PartialEq for Proposed {
    fn eq(&self, other: &Self) -> bool {
        (&self.record, self.ttl) == (&other.record, other.ttl)
    }
}

impl RegistrationError {
    /// The errors. There is at least one.
    pub fn findings(&self) -> &[Finding] {
        &self.0
    }
}

impl fmt::Display for RegistrationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separated = core::iter::once("").chain(core::iter::repeat("; ")).zip(&self.0);
        separated.try_for_each(|(separator, finding)| write!(f, "{separator}{finding}"))
    }
}
