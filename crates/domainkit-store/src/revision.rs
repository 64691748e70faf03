//! A claim's next state, ready to be written.

use domainkit::proof::Transition;
use domainkit::{Event, Standing, Status, Timestamp};

use crate::canary::Health;
use crate::examination::Examination;
use crate::stored::{self, Marks, millis};
use crate::{ClaimId, Error, Store};

pub(crate) struct Revision {
    pub(crate) claim: ClaimId,
    pub(crate) standing: String,
    pub(crate) report: LastReport,
    pub(crate) marks: Marks,
    /// Writing the marks costs an update of indexes, so it is done only for a change.
    pub(crate) has_new_marks: bool,
    pub(crate) event: Option<(Event, Timestamp)>,
    pub(crate) due: Option<i64>,
    pub(crate) hold: Hold,
}

pub(crate) enum LastReport {
    Kept,
    Cleared,
    Replaced(String),
}

/// What a revision does to the holders of its claim's host.
pub(crate) enum Hold {
    Unchanged,
    Begins(Box<Bid>),
    Ends { host: String },
}

/// A proof that would make its claim a holder.
pub(crate) struct Bid {
    pub(crate) host: String,
    pub(crate) claim: ClaimId,
    pub(crate) before: Standing,
    examination: Examination,
}

impl Bid {
    /// One that has been waiting may be older than the holder's.
    pub(crate) fn is_new(&self) -> bool {
        self.before.status() == Status::Pending
    }

    pub(crate) fn canary(&self) -> Health {
        self.examination.health
    }

    /// What to write if somebody else keeps the host.
    pub(crate) fn waiting(&self, store: &Store) -> Result<Revision, Error> {
        let report = &self.examination.report;
        let mut after = self.before.clone();
        let transition = after.apply_while_held(report, store.schedule(), store.client().now());
        let last_report = LastReport::Replaced(stored::encode(report)?);
        Revision::new(self.claim, &after, transition, last_report, report.checked_at())
    }

    /// What to write if it cannot be decided yet.
    pub(crate) fn postponed(&self, store: &Store) -> Result<Revision, Error> {
        let now = store.client().now();
        let mut after = self.before.clone();
        let transition = after.postpone(store.schedule(), now);
        Revision::new(self.claim, &after, transition, LastReport::Kept, now)
    }
}

impl Revision {
    /// For a change that the service makes. None of those gives a host a new holder.
    pub(crate) fn new(
        claim: ClaimId,
        standing: &Standing,
        transition: Transition,
        report: LastReport,
        at: Timestamp,
    ) -> Result<Self, Error> {
        Ok(Self {
            claim,
            standing: stored::encode(standing)?,
            report,
            marks: Marks::of(standing),
            has_new_marks: true,
            event: transition.event().map(|event| (event, at)),
            due: transition.next_check().map(millis),
            hold: Hold::Unchanged,
        })
    }

    /// Gives `None` if the standing ignores the report.
    pub(crate) fn after_check(
        store: &Store,
        claim: ClaimId,
        before: &Standing,
        examination: Examination,
    ) -> Result<Option<Self>, Error> {
        let (schedule, now) = (store.schedule(), store.client().now());
        let report = &examination.report;
        let mut after = before.clone();
        let (transition, last_report) = if examination.counts() {
            (after.apply(report, schedule, now), LastReport::Replaced(stored::encode(report)?))
        } else {
            // Its hints would blame the customer.
            (after.postpone(schedule, now), LastReport::Kept)
        };
        if !transition.is_applied() {
            return Ok(None);
        }
        let mut revision = Self::new(claim, &after, transition, last_report, report.checked_at())?;
        revision.has_new_marks = revision.marks != Marks::of(before);

        let host = || before.challenge().host().to_string();
        if before.is_active() && !after.is_active() {
            revision.hold = Hold::Ends { host: host() };
        } else if after.is_active() && !before.is_active() {
            let bid = Bid { host: host(), claim, before: before.clone(), examination };
            revision.hold = Hold::Begins(Box::new(bid));
        }
        Ok(Some(revision))
    }

    pub(crate) fn changes_holders(&self) -> bool {
        !matches!(self.hold, Hold::Unchanged)
    }
}
