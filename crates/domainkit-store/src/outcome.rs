//! What a check comes to, and the one transaction that saves it.

use std::collections::HashSet;
use std::time::Duration;

use domainkit::{Event, Standing, Timestamp};
use serde_json::json;

use crate::database::{Dialect, Statement, Transaction};
use crate::queue::{Job, Lease};
use crate::stored::{self, millis};
use crate::{Error, Fault, Store};

/// After a check that counted for nothing, so that it is not repeated in a tight loop.
const POSTPONEMENT: Duration = Duration::from_mins(1);
/// A row in a later stored form stays in the queue, for a worker that can read it.
const WAIT_FOR_UPGRADE: Duration = Duration::from_hours(1);

/// How a lease ends.
pub(crate) struct Outcome {
    lease: Lease,
    due: Option<i64>,
    finding: Finding,
}

enum Finding {
    Nothing,
    Unreadable(Fault),
    Checked(Checked),
}

struct Checked {
    standing: String,
    report: String,
    at: Timestamp,
    event: Option<Event>,
    /// Only if it needs writing, which costs SQLite an update of indexes.
    status: Option<String>,
}

impl Outcome {
    pub(crate) async fn of_check(store: &Store, job: Job) -> Self {
        let client = store.client();
        let lease = job.lease;
        let mut standing: Standing = match stored::decode(job.standing.as_deref()) {
            Ok(standing) => standing,
            Err(fault) => {
                let retry = (fault == Fault::LaterVersion).then(|| client.now() + WAIT_FOR_UPGRADE);
                return Self { lease, due: retry.map(millis), finding: Finding::Unreadable(fault) };
            }
        };
        let report = client.recheck(&standing).await;
        let transition = standing.apply(&report, store.schedule(), client.now());
        if !transition.is_applied() {
            tracing::debug!(claim = %lease.claim(), "the standing ignored a report");
            let due = transition.next_check().map(|due| due.max(client.now() + POSTPONEMENT));
            return Self { lease, due: due.map(millis), finding: Finding::Nothing };
        }
        let (Ok(standing_text), Ok(report_text)) =
            (stored::encode(&standing), stored::encode(&report))
        else {
            tracing::error!(claim = %lease.claim(), "a result could not be encoded");
            return Self::postponed(lease, client.now());
        };
        let has_new_status = transition.event().is_some() || job.was_set_aside;
        let checked = Checked {
            standing: standing_text,
            report: report_text,
            at: report.checked_at(),
            event: transition.event(),
            status: has_new_status.then(|| standing.status().to_string()),
        };
        Self { lease, due: transition.next_check().map(millis), finding: Finding::Checked(checked) }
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
}

/// Saves the outcomes whose leases still hold, and ends those leases.
///
/// So it is safe to repeat: if a commit was made but its reply was lost, no lease holds any more.
pub(crate) async fn save(store: &Store, outcomes: &[Outcome]) -> Result<(), Error> {
    let dialect = store.database().dialect();
    let mut transaction = store.database().begin().await?;
    let held = end_leases(&mut *transaction, dialect, outcomes).await?;
    write_claims(&mut *transaction, dialect, &held).await?;
    write_events(&mut *transaction, dialect, &held, store.client().now()).await?;
    transaction.commit().await?;

    for outcome in &held {
        let claim = outcome.lease.claim();
        match outcome.finding {
            Finding::Unreadable(fault) => tracing::error!(%claim, %fault, "set a claim aside"),
            Finding::Checked(Checked { event: Some(event), .. }) => {
                tracing::debug!(%claim, %event, "changed");
            }
            _ => {}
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
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    outcomes: &'a [Outcome],
) -> Result<Vec<&'a Outcome>, Error> {
    let key = |lease: Lease| (Some(lease.claim().get()), Some(lease.token()));
    let row = |outcome: &Outcome| {
        let lease = outcome.lease;
        json!({ "id": lease.claim().get(), "token": lease.token(), "due": outcome.due })
    };
    let rows: Vec<_> = outcomes.iter().map(row).collect();
    // A worker can take a claim again whose lease ran out, and then has two outcomes for it.
    // Inverting the token ends the lease as clearing it would, and still shows which one held.
    let update = format!(
        "UPDATE domainkit_queue SET lease = ~token, due = batch.due FROM {}
         WHERE claim = batch.id AND lease = token RETURNING claim, ~lease",
        dialect.batch("id BIGINT, token BIGINT, due BIGINT"),
    );
    let ended = transaction.run(Statement::new(update).rows(&rows)?).await?;
    let ended: HashSet<_> = ended.iter().map(|row| (row.integer(0), row.integer(1))).collect();
    Ok(outcomes.iter().filter(|outcome| ended.contains(&key(outcome.lease))).collect())
}

async fn write_claims(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    outcomes: &[&Outcome],
) -> Result<(), Error> {
    let mut results = Vec::new();
    let mut marks = Vec::new();
    for outcome in outcomes {
        let id = outcome.lease.claim().get();
        match &outcome.finding {
            Finding::Nothing => {}
            Finding::Unreadable(fault) => marks.push(json!({ "id": id, "fault": fault.code() })),
            Finding::Checked(Checked { standing, report, status, .. }) => {
                results.push(json!({ "id": id, "standing": standing, "report": report }));
                marks.extend(status.iter().map(|status| json!({ "id": id, "status": status })));
            }
        }
    }
    if !results.is_empty() {
        let update = format!(
            "UPDATE domainkit_claims SET standing = batch.standing, report = batch.report
             FROM {} WHERE domainkit_claims.id = batch.id",
            dialect.batch("id BIGINT, standing TEXT, report TEXT"),
        );
        transaction.run(Statement::new(update).rows(&results)?).await?;
    }
    if !marks.is_empty() {
        let update = format!(
            "UPDATE domainkit_claims
             SET status = coalesce(batch.status, domainkit_claims.status), fault = batch.fault
             FROM {} WHERE domainkit_claims.id = batch.id",
            dialect.batch("id BIGINT, status TEXT, fault TEXT"),
        );
        transaction.run(Statement::new(update).rows(&marks)?).await?;
    }
    Ok(())
}

/// The claim's lock is held, so its events commit in the order of their ids.
async fn write_events(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    outcomes: &[&Outcome],
    now: Timestamp,
) -> Result<(), Error> {
    let row = |outcome: &&Outcome| {
        let Finding::Checked(checked) = &outcome.finding else { return None };
        let claim = outcome.lease.claim().get();
        Some(json!({ "claim": claim, "event": checked.event?, "at": millis(checked.at) }))
    };
    let events: Vec<_> = outcomes.iter().filter_map(row).collect();
    if events.is_empty() {
        return Ok(());
    }
    let record = format!(
        "INSERT INTO domainkit_events (claim, event, at) SELECT claim, event, at FROM {}
         RETURNING id",
        dialect.batch("claim BIGINT, event TEXT, at BIGINT"),
    );
    let recorded = transaction.run(Statement::new(record).rows(&events)?).await?;
    let ids: Vec<_> = recorded.iter().map(|row| json!({ "id": row.integer(0) })).collect();
    let post = format!(
        "INSERT INTO domainkit_outbox (id, claim, account, host, event, at, due)
         SELECT events.id, claim, account, host, event, at, $2 FROM {}
         JOIN domainkit_events AS events ON events.id = batch.id
         JOIN domainkit_claims AS claims ON claims.id = events.claim",
        dialect.batch("id BIGINT"),
    );
    transaction.run(Statement::new(post).rows(&ids)?.time(now)).await.map(drop)
}
