//! What a worker's check comes to, and the one transaction that saves it.

use std::collections::HashSet;
use std::time::Duration;

use domainkit::{Standing, Timestamp};
use serde::Serialize;
use serde_json::json;

use crate::database::Statement;
use crate::examination::{self, Examination};
use crate::ledger::Ledger;
use crate::queue::{Job, Lease};
use crate::revision::Revision;
use crate::stored::{self, millis};
use crate::{Error, Fault, HolderRule, Store};

/// After a check that counted for nothing, so that it is not repeated in a tight loop.
const POSTPONEMENT: Duration = Duration::from_mins(1);
/// A row in a later stored form stays in the queue, for a worker that can read it.
pub(crate) const WAIT_FOR_UPGRADE: Duration = Duration::from_hours(1);

/// How a lease ends.
#[derive(Serialize)]
pub(crate) struct Outcome {
    #[serde(flatten)]
    lease: Lease,
    due: Option<i64>,
    #[serde(skip)]
    finding: Finding,
}

enum Finding {
    Nothing,
    Unreadable(Fault),
    Checked(Revision),
}

impl Outcome {
    pub(crate) async fn of_check(store: &Store, job: Job) -> Self {
        let (lease, claim) = (job.lease, job.lease.claim());
        let now = || store.client().now();
        let mut standing: Standing = match stored::decode(job.standing.as_deref()) {
            Ok(standing) => standing,
            Err(fault) => {
                let retry = (fault == Fault::LaterVersion).then(|| now() + WAIT_FOR_UPGRADE);
                return Self { lease, due: retry.map(millis), finding: Finding::Unreadable(fault) };
            }
        };
        examination::repair_dates(store, claim, &mut standing);
        let examination = Examination::of(store, &standing).await;
        match Revision::after_check(store, claim, &standing, examination) {
            Ok(Some(mut revision)) => {
                revision.has_new_marks |= job.was_set_aside;
                Self { lease, due: revision.due, finding: Finding::Checked(revision) }
            }
            Ok(None) => {
                tracing::debug!(%claim, "the standing ignored a report");
                // Its own date may be a day away, although it was woken for a host that is free.
                let due = standing.next_check().map(|_| now() + POSTPONEMENT);
                Self { lease, due: due.map(millis), finding: Finding::Nothing }
            }
            Err(error) => {
                tracing::error!(%claim, %error, "a result could not be encoded");
                Self::postponed(lease, now())
            }
        }
    }

    pub(crate) fn postponed(lease: Lease, now: Timestamp) -> Self {
        Self::given_back(lease, millis(now + POSTPONEMENT))
    }

    pub(crate) fn given_back(lease: Lease, due: i64) -> Self {
        Self { lease, due: Some(due), finding: Finding::Nothing }
    }

    pub(crate) fn lease(&self) -> Lease {
        self.lease
    }

    fn revision(&self) -> Option<&Revision> {
        match &self.finding {
            Finding::Checked(revision) => Some(revision),
            _ => None,
        }
    }
}

/// Saves the outcomes whose leases still hold, and ends those leases.
///
/// So it is safe to repeat: if a commit was made but its reply was lost, no lease holds any more.
pub(crate) async fn save(store: &Store, outcomes: &[Outcome]) -> Result<(), Error> {
    let mut transaction = store.database().begin().await?;
    let mut ledger = Ledger::new(store, &mut *transaction);
    // Where no holder changes, every rule comes to the same.
    let changes_holders =
        outcomes.iter().filter_map(Outcome::revision).any(Revision::changes_holders);
    let rule = if changes_holders { ledger.lock_rule().await? } else { HolderRule::Many };
    let held = end_leases(&mut ledger, outcomes).await?;
    set_aside(&mut ledger, &held).await?;
    let revisions: Vec<_> = held.iter().filter_map(|outcome| outcome.revision()).collect();
    ledger.write_under(rule, &revisions).await?;
    transaction.commit().await?;

    for outcome in &held {
        if let Finding::Unreadable(fault) = outcome.finding {
            tracing::error!(claim = %outcome.lease.claim(), %fault, "set a claim aside");
        }
    }
    tracing::debug!(claims = held.len(), "saved");
    if held.len() < outcomes.len() {
        let claims = outcomes.len() - held.len();
        tracing::info!(claims, "dropped results: saved already, removed, or taken over");
    }
    Ok(())
}

async fn end_leases<'a>(
    ledger: &mut Ledger<'_>,
    outcomes: &'a [Outcome],
) -> Result<Vec<&'a Outcome>, Error> {
    let key = |lease: Lease| (Some(lease.claim().get()), Some(lease.token()));
    // A worker can take a claim again whose lease ran out, and then has two outcomes for it.
    // Inverting the token ends the lease as clearing it would, and still shows which one held.
    let update = format!(
        "UPDATE domainkit_queue SET leased_by = ~token, due = batch.due FROM {}
         WHERE claim = batch.id AND leased_by = token RETURNING claim, ~leased_by",
        ledger.dialect.batch("id BIGINT, token BIGINT, due BIGINT"),
    );
    let ended = ledger.transaction.run(Statement::new(update).rows(outcomes)?).await?;
    let ended: HashSet<_> = ended.iter().map(|row| (row.integer(0), row.integer(1))).collect();
    Ok(outcomes.iter().filter(|outcome| ended.contains(&key(outcome.lease))).collect())
}

async fn set_aside(ledger: &mut Ledger<'_>, outcomes: &[&Outcome]) -> Result<(), Error> {
    let row = |outcome: &&Outcome| match outcome.finding {
        Finding::Unreadable(fault) => {
            Some(json!({ "id": outcome.lease.claim(), "fault": fault.code() }))
        }
        _ => None,
    };
    let rows: Vec<_> = outcomes.iter().filter_map(row).collect();
    let update = format!(
        "UPDATE domainkit_claims SET fault = batch.fault
         FROM {} WHERE domainkit_claims.id = batch.id",
        ledger.dialect.batch("id BIGINT, fault TEXT"),
    );
    ledger.run_for(update, &rows).await
}
