use std::fmt;

use domainkit_types::Timestamp;

/// Where a [`Standing`](crate::Standing) is.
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
