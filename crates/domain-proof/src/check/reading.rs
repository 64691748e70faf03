use std::fmt;

use domainkit_types::Host;
use domainkit_types::dns::Security;

use crate::look::Finished;
use crate::method::Values;
use crate::report::{Attempt, Evidence, Hint, Ranked, Sought, first_of_each_kind, ranked_hints};
use crate::value::{Method, PlaceId};

/// What a host publishes in a provider's forms, from
/// [`Coordinator::read`](crate::Coordinator::read).
///
/// It proves nothing about who asked. The values are remote text: escape them wherever you show
/// them. They stay out of `Debug`.
///
/// ```
/// # use domain_proof::{Coordinator, Form, Policy, Provider, ReadOutcome};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # use domain_proof::task::{Action, Reply, Work};
/// # let now = Timestamp::UNIX_EPOCH;
/// let forms = [Form::dns_txt("_atproto", "did={token}")?];
/// let dns: Zone = "_atproto.ann.example. TXT did=one\n_atproto.ann.example. TXT did=two".parse()?;
/// # let provider = Provider::new("widgets.example".parse()?)?.with_forms(forms)?;
/// # let host = "ann.example".parse()?;
/// # let mut coordinator = Coordinator::read(&Policy::new(), &provider, host, None, now)?;
/// # while let Action::Start(task) = coordinator.next_action(now) {
/// #     let Work::Resolve(question) = task.work() else { continue };
/// #     coordinator.accept(&task, Reply::Answer(dns.answer(question)));
/// # }
/// # let reading = coordinator.finish();
/// // Reading ann.example in that form gives two values.
/// assert_eq!(reading.outcome(), ReadOutcome::Several);
/// assert_eq!(reading.values(), ["one", "two"]);
/// assert_eq!(reading.one(), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Reading {
    host: Host,
    places: Vec<PlaceReading>,
    hints: Vec<Hint>,
}

/// How many values a [`Reading`] has, which has an example. As text it is in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[expect(clippy::exhaustive_enums, reason = "none, one, more and unknown are all there is")]
pub enum ReadOutcome {
    /// Exactly one.
    One,
    /// More than one, at the same place.
    Several,
    /// No place has any.
    Absent,
    /// A place could not be read. Try again later, and take nothing away.
    Inconclusive,
}

/// What one place of a [`Reading`] has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlaceReading(Content);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Content {
    Values { place_id: PlaceId, values: Values, security: Security, evidence: Vec<Evidence> },
    Absent(Attempt),
    Unread(Attempt),
}

impl Reading {
    pub(super) fn new(host: Host, attempts: Vec<Ranked>, found: Option<Finished>) -> Self {
        let found = found.and_then(PlaceReading::with_values);
        let hints =
            if found.is_some() { Vec::new() } else { ranked_hints(&attempts, Sought::Values) };
        let places = attempts.into_iter().map(PlaceReading::without_values).chain(found).collect();
        Self { host, places, hints: first_of_each_kind(hints) }
    }

    /// What was read.
    pub fn host(&self) -> &Host {
        &self.host
    }

    /// That of the first place that is not absent.
    pub fn outcome(&self) -> ReadOutcome {
        self.places.last().map_or(ReadOutcome::Absent, PlaceReading::outcome)
    }

    /// The values at that place, sorted, and each once. A name from DNS is in lower case.
    ///
    /// Pick it if a domain may publish several. If it must name just one, use [`one`](Self::one).
    pub fn values(&self) -> &[String] {
        self.places.last().map_or(&[], PlaceReading::values)
    }

    /// The value, if there is exactly one.
    ///
    /// Pick it over the first of the [`values`](Self::values) if a domain must name just one. If it
    /// is `None`, look at the [`outcome`](Self::outcome) before you take anything away.
    pub fn one(&self) -> Option<&str> {
        match self.values() {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The places in their order, up to the one that decides. The later ones are not waited for.
    pub fn places(&self) -> &[PlaceReading] {
        &self.places
    }

    /// What the domain's owner could fix, the most telling first. A reading with values has none.
    pub fn hints(&self) -> &[Hint] {
        &self.hints
    }

    /// The weakest DNSSEC status among the places, since the outcome rests on the absences too.
    pub fn security(&self) -> Security {
        self.places.iter().map(PlaceReading::security).min().unwrap_or_default()
    }
}

impl PlaceReading {
    fn with_values(finished: Finished) -> Option<Self> {
        let (place_id, values) = (finished.place.id(), finished.values()?.clone());
        let trail = finished.look.trail;
        let (security, evidence) = (trail.security(), trail.into_evidence());
        Some(Self(Content::Values { place_id, values, security, evidence }))
    }

    fn without_values(ranked: Ranked) -> Self {
        let content = if ranked.is_absence() { Content::Absent } else { Content::Unread };
        Self(content(ranked.attempt))
    }

    fn place_id(&self) -> &PlaceId {
        match &self.0 {
            Content::Values { place_id, .. } => place_id,
            Content::Absent(attempt) | Content::Unread(attempt) => attempt.place_id(),
        }
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.place_id().method
    }

    /// The URL or record name at which the look began.
    pub fn location(&self) -> &str {
        &self.place_id().location
    }

    /// The outcome for this place alone.
    pub fn outcome(&self) -> ReadOutcome {
        match &self.0 {
            Content::Values { values, .. } if values.as_slice().len() == 1 => ReadOutcome::One,
            Content::Values { .. } => ReadOutcome::Several,
            Content::Absent(_) => ReadOutcome::Absent,
            Content::Unread(_) => ReadOutcome::Inconclusive,
        }
    }

    /// Its values, sorted, and each once.
    pub fn values(&self) -> &[String] {
        match &self.0 {
            Content::Values { values, .. } => values.as_slice(),
            Content::Absent(_) | Content::Unread(_) => &[],
        }
    }

    /// Why it has no values, with the reason and its owner. Go by the [`outcome`](Self::outcome) and
    /// not by this attempt's verdict: a record that is unsigned or too large proves no token, and
    /// yet is no absence.
    pub fn problem(&self) -> Option<&Attempt> {
        match &self.0 {
            Content::Values { .. } => None,
            Content::Absent(attempt) | Content::Unread(attempt) => Some(attempt),
        }
    }

    /// The weakest DNSSEC status of the answers that it relied on.
    pub fn security(&self) -> Security {
        match &self.0 {
            Content::Values { security, .. } => *security,
            Content::Absent(attempt) | Content::Unread(attempt) => attempt.security(),
        }
    }

    /// Each lookup and request. It may hold internal addresses: keep it from the customer.
    pub fn evidence(&self) -> &[Evidence] {
        match &self.0 {
            Content::Values { evidence, .. } => evidence,
            Content::Absent(attempt) | Content::Unread(attempt) => attempt.evidence(),
        }
    }
}

impl fmt::Display for ReadOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::One => "one",
            Self::Several => "several",
            Self::Absent => "absent",
            Self::Inconclusive => "inconclusive",
        })
    }
}
