use std::fmt;

use domainkit_types::Timestamp;

/// Where a [`Standing`](crate::Standing) is.
///
/// ```
/// # use domain_proof::{Challenge, Provider, Schedule, Standing, Status};
/// # use domain_proof::types::Timestamp;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// assert_eq!(Standing::new(challenge.clone()).status(), Status::Pending);
/// assert_eq!(Standing::import(challenge, now, &Schedule::new()).status(), Status::Verified);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Status {
    /// Not proven yet.
    Pending,
    /// Proven, and not found missing since.
    Verified,
    /// The proof has gone, or a fresh one was requested, and the customer has time to publish it.
    Grace,
    /// Over. It is not checked again, unless the customer [starts again](crate::Standing::start_again).
    Lapsed,
    /// Proven, but somebody else has the host, in a service that allows one holder.
    Waiting,
}

/// A change that is worth telling the customer about.
///
/// ```
/// # use std::time::Duration;
/// # use domain_proof::{Challenge, Check, Event, Method, Policy, Provider, Schedule, Standing};
/// # use domain_proof::Step;
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let mut standing = Standing::import(challenge.clone(), now, &Schedule::new());
/// # let (dns, now) = (Zone::new(), now + Duration::from_hours(24));
/// # let policy = Policy::new().with_methods([Method::DnsTxt]);
/// # let (mut check, mut steps) = Check::start(&policy, &challenge, now);
/// # let mut step = steps.remove(0);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # if let Step::Done(finished) = step { check.record(finished) }
/// # let report = check.finish();
/// // The next day's report finds that the record is gone.
/// let transition = standing.apply(&report, &Schedule::new(), now);
/// assert_eq!(transition.event(), Some(Event::GraceStarted));
/// assert_eq!(standing.grace_until(), Some(now + Duration::from_hours(7 * 24)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Event {
    /// From pending or waiting to verified.
    Verified,
    /// From pending to lapsed: the token expired.
    Expired,
    /// From verified to grace.
    GraceStarted,
    /// The proof is seen again, after grace or a warning.
    Restored,
    /// From verified or grace to lapsed.
    Lapsed,
    /// Still verified, but the proof has not been seen for days, and will lapse unless it is.
    AtRisk,
    /// From pending to waiting: the proof is there, but somebody else has the host.
    Waiting,
    /// From verified or grace to lapsed: somebody else's newer proof took the host.
    Displaced,
    /// From settled to grace: the service asks for a fresh proof.
    ProofRequested,
}

/// What a report, or a decision of the service, did to a standing.
/// [`Standing::apply`](crate::Standing::apply) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "store the next check time, and act on the event"]
pub struct Transition {
    pub(super) applied: bool,
    pub(super) event: Option<Event>,
    pub(super) next_check: Option<Timestamp>,
}

impl Transition {
    /// `false` if the report was ignored and the standing is as it was.
    pub fn is_applied(&self) -> bool {
        self.applied
    }

    /// What to tell the customer, if anything.
    pub fn event(&self) -> Option<Event> {
        self.event
    }

    /// When to check again. A settled or lapsed standing is never checked.
    pub fn next_check(&self) -> Option<Timestamp> {
        self.next_check
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pending => "pending",
            Self::Verified => "verified",
            Self::Grace => "grace",
            Self::Lapsed => "lapsed",
            Self::Waiting => "waiting",
        })
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Verified => "verified",
            Self::Expired => "expired",
            Self::GraceStarted => "grace-started",
            Self::Restored => "restored",
            Self::AtRisk => "at-risk",
            Self::Lapsed => "lapsed",
            Self::Waiting => "waiting",
            Self::Displaced => "displaced",
            Self::ProofRequested => "proof-requested",
        })
    }
}
