//! Writes revisions with their events. The caller has locked their claims' rows of the queue.

use domainkit::{Event, Timestamp};
use serde::Serialize;
use serde_json::{Value, json};

use crate::database::{Dialect, Statement, Transaction};
use crate::revision::{LastReport, Revision};
use crate::stored::{Marks, millis};
use crate::{Claim, ClaimId, Error, Store};

pub(crate) struct Ledger<'a> {
    pub(crate) store: &'a Store,
    pub(crate) transaction: &'a mut dyn Transaction,
    pub(crate) dialect: Dialect,
    pub(crate) now: Timestamp,
}

#[derive(Serialize)]
struct Texts<'a> {
    id: ClaimId,
    standing: &'a str,
    /// `None` keeps the report, and an empty text clears it.
    report: Option<&'a str>,
}

#[derive(Serialize)]
struct NewMarks {
    id: ClaimId,
    #[serde(flatten)]
    marks: Marks,
}

#[derive(Serialize)]
struct NewEvent {
    claim: ClaimId,
    event: Event,
    at: i64,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(store: &'a Store, transaction: &'a mut dyn Transaction) -> Self {
        Self { store, transaction, dialect: store.database().dialect(), now: store.client().now() }
    }

    /// Locks a claim, and gives it as it then stands.
    pub(crate) async fn lock(&mut self, id: ClaimId) -> Result<Claim, Error> {
        self.lock_all(&[id]).await?;
        self.read(id).await
    }

    /// Locks claims in the order of their ids, as a worker's save does.
    pub(crate) async fn lock_all(&mut self, ids: &[ClaimId]) -> Result<(), Error> {
        let lock = format!(
            "SELECT claim FROM domainkit_queue WHERE claim IN (SELECT batch.id FROM {})
             ORDER BY claim {}",
            self.dialect.batch("id BIGINT"),
            self.dialect.for_update(),
        );
        self.run_for(lock, &batch_of(ids)).await
    }

    pub(crate) async fn read(&mut self, id: ClaimId) -> Result<Claim, Error> {
        let rows = self.transaction.run(Claim::select(id)).await?;
        Claim::read(rows.first().ok_or(Error::NotFound { claim: id })?)
    }

    /// Sets when the claims are due, and voids the result of any check that a worker is making.
    pub(crate) async fn reschedule(&mut self, revisions: &[&Revision]) -> Result<(), Error> {
        let row = |revision: &&Revision| json!({ "id": revision.claim, "due": revision.due });
        let rows: Vec<_> = revisions.iter().map(row).collect();
        let update = format!(
            "UPDATE domainkit_queue SET due = batch.due, leased_by = NULL
             FROM {} WHERE claim = batch.id",
            self.dialect.batch("id BIGINT, due BIGINT"),
        );
        self.run_for(update, &rows).await
    }

    pub(crate) async fn reschedule_and_write(
        &mut self,
        revisions: &[&Revision],
    ) -> Result<(), Error> {
        self.reschedule(revisions).await?;
        self.write(revisions).await
    }

    pub(crate) async fn write(&mut self, revisions: &[&Revision]) -> Result<(), Error> {
        self.write_texts(revisions).await?;
        self.write_marks(revisions).await?;
        self.write_events(revisions).await
    }

    /// Runs a statement on a batch, unless that is empty.
    pub(crate) async fn run_for(
        &mut self,
        sql: String,
        rows: &[impl Serialize],
    ) -> Result<(), Error> {
        if !rows.is_empty() {
            self.transaction.run(Statement::new(sql).rows(rows)?).await?;
        }
        Ok(())
    }

    async fn write_texts(&mut self, revisions: &[&Revision]) -> Result<(), Error> {
        let rows: Vec<_> = revisions.iter().copied().map(Texts::of).collect();
        let update = format!(
            "UPDATE domainkit_claims SET standing = batch.standing,
                 report = nullif(coalesce(batch.report, domainkit_claims.report), '')
             FROM {} WHERE domainkit_claims.id = batch.id",
            self.dialect.batch("id BIGINT, standing TEXT, report TEXT"),
        );
        self.run_for(update, &rows).await
    }

    async fn write_marks(&mut self, revisions: &[&Revision]) -> Result<(), Error> {
        let changed = revisions.iter().filter(|revision| revision.has_new_marks);
        let rows: Vec<_> = changed
            .map(|revision| NewMarks { id: revision.claim, marks: revision.marks })
            .collect();
        let update = format!(
            "UPDATE domainkit_claims SET status = batch.status, detail = batch.detail, fault = NULL
             FROM {} WHERE domainkit_claims.id = batch.id",
            self.dialect.batch("id BIGINT, status TEXT, detail TEXT"),
        );
        self.run_for(update, &rows).await
    }

    /// The claim's lock is held, so its events commit in the order of their ids.
    async fn write_events(&mut self, revisions: &[&Revision]) -> Result<(), Error> {
        let row = |revision: &&Revision| {
            let (event, at) = revision.event?;
            Some(NewEvent { claim: revision.claim, event, at: millis(at) })
        };
        let events: Vec<_> = revisions.iter().filter_map(row).collect();
        if events.is_empty() {
            return Ok(());
        }
        let record = format!(
            "INSERT INTO domainkit_events (claim, event, at) SELECT claim, event, at FROM {}
             RETURNING id",
            self.dialect.batch("claim BIGINT, event TEXT, at BIGINT"),
        );
        let recorded = self.transaction.run(Statement::new(record).rows(&events)?).await?;
        let ids = batch_of(recorded.iter().map(|row| row.integer(0)));
        let post = format!(
            "INSERT INTO domainkit_outbox (id, claim, account, host, event, at, due)
             SELECT events.id, claim, account, host, event, at, $2 FROM {}
             JOIN domainkit_events AS events ON events.id = batch.id
             JOIN domainkit_claims AS claims ON claims.id = events.claim",
            self.dialect.batch("id BIGINT"),
        );
        self.transaction.run(Statement::new(post).rows(&ids)?.time(self.now)).await?;
        for NewEvent { claim, event, .. } in events {
            tracing::debug!(%claim, %event, "changed");
        }
        Ok(())
    }
}

impl<'a> Texts<'a> {
    fn of(revision: &'a Revision) -> Self {
        let report = match &revision.report {
            LastReport::Kept => None,
            LastReport::Cleared => Some(""),
            LastReport::Replaced(report) => Some(report.as_str()),
        };
        Self { id: revision.claim, standing: &revision.standing, report }
    }
}

/// The rows for a batch whose one column is `id`.
pub(crate) fn batch_of(ids: impl IntoIterator<Item: Serialize>) -> Vec<Value> {
    ids.into_iter().map(|id| json!({ "id": id })).collect()
}
