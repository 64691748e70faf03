//! The claims that are due, and the leases on them.
//!
//! Taking a claim writes a random token in its row of the queue, and pushes `due` to the end of the
//! lease. If the taker dies, the claim comes due again. Whoever changes a claim locks that row
//! first, and a result is saved only while the token is there.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use domainkit::Timestamp;
use serde::Serialize;

use crate::database::{Database, Dialect, Row, Statement, Transaction};
use crate::{AccountKey, ClaimId, Error};

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Lease {
    id: i64,
    token: i64,
}

impl Lease {
    pub(crate) fn new(claim: ClaimId, token: i64) -> Self {
        Self { id: claim.get(), token }
    }

    pub(crate) fn claim(self) -> ClaimId {
        ClaimId::new(self.id)
    }

    pub(crate) fn token(self) -> i64 {
        self.token
    }
}

/// The hasher's keys come from the system, and no program can seed them.
pub(crate) fn new_token() -> i64 {
    RandomState::new().hash_one(()).cast_signed()
}

/// A claim to check.
pub(crate) struct Job {
    pub(crate) lease: Lease,
    /// `None` if the row is garbled.
    pub(crate) standing: Option<String>,
    pub(crate) was_set_aside: bool,
}

/// A place in the order of the queue.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    due: i64,
    claim: i64,
}

impl Position {
    pub(crate) const HEAD: Self = Self { due: i64::MIN, claim: i64::MIN };
}

/// A leased claim, and where it was in the queue.
#[derive(Clone)]
pub(crate) struct Ticket {
    pub(crate) lease: Lease,
    pub(crate) lane: String,
    pub(crate) was_due: i64,
}

pub(crate) struct Request {
    pub(crate) now: Timestamp,
    pub(crate) lease_ends: Timestamp,
    pub(crate) after: Position,
    pub(crate) limit: usize,
    pub(crate) full_lanes: Vec<String>,
}

pub(crate) struct Taken {
    pub(crate) jobs: Vec<(Ticket, Job)>,
    /// Where to go on, unless nothing more is due.
    pub(crate) next: Option<Position>,
}

/// Leases the claims that are due, for whose lanes `admit` has room.
pub(crate) async fn take(
    database: &dyn Database,
    request: Request,
    mut admit: impl FnMut(&str) -> bool,
) -> Result<Taken, Error> {
    let dialect = database.dialect();
    let full_lanes: Vec<_> =
        request.full_lanes.iter().map(|lane| serde_json::json!({ "name": lane })).collect();
    let select = Statement::new(format!(
        "SELECT claim, due, lane FROM domainkit_queue
         WHERE due <= $2 AND (due, claim) > ($3, $4) AND lane NOT IN (SELECT name FROM {})
         ORDER BY due, claim LIMIT $5 {}",
        dialect.batch("name TEXT"),
        dialect.skip_locked(),
    ))
    .rows(&full_lanes)?
    .time(request.now)
    .integer(request.after.due)
    .integer(request.after.claim)
    .count(request.limit);

    let mut transaction = database.begin().await?;
    let rows = transaction.run(select).await?;
    let token = new_token();
    let mut tickets = Vec::new();
    let mut next = None;
    for row in &rows {
        let position = Position { claim: row.id(0)?, due: row.id(1)? };
        next = (rows.len() == request.limit).then_some(position);
        let lane = row.text(2).unwrap_or_default();
        if admit(lane) {
            let lease = Lease { id: position.claim, token };
            tickets.push(Ticket { lease, lane: lane.into(), was_due: position.due });
        }
    }
    let leases: Vec<_> = tickets.iter().map(|ticket| ticket.lease).collect();
    let mut jobs = Vec::new();
    if !leases.is_empty() {
        let hold = format!(
            "UPDATE domainkit_queue SET lease = token, due = $2 FROM {} WHERE claim = batch.id",
            dialect.batch("id BIGINT, token BIGINT"),
        );
        transaction.run(Statement::new(hold).rows(&leases)?.time(request.lease_ends)).await?;
        jobs = load(&mut *transaction, dialect, &leases).await?;
    }
    transaction.commit().await?;
    Ok(Taken { jobs: tickets.into_iter().zip(jobs).collect(), next })
}

/// Gives a job for each lease, in order. With their rows locked, the standings are the latest.
pub(crate) async fn load(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    leases: &[Lease],
) -> Result<Vec<Job>, Error> {
    let select = format!(
        "SELECT claims.id, standing, fault, account
         FROM {} JOIN domainkit_claims AS claims ON claims.id = batch.id",
        dialect.batch("id BIGINT"),
    );
    let rows = transaction.run(Statement::new(select).rows(leases)?).await?;
    let by_id: HashMap<_, &Row> = rows.iter().map(|row| (row.integer(0), row)).collect();
    let job = |&lease: &Lease| {
        let row = by_id.get(&Some(lease.id)).filter(|row| row.parse::<AccountKey>(3).is_some());
        Job {
            lease,
            standing: row.and_then(|row| row.text(1)).map(Into::into),
            was_set_aside: row.is_some_and(|row| row.text(2).is_some()),
        }
    };
    Ok(leases.iter().map(job).collect())
}

/// Extends those of the leases that nobody has taken over.
pub(crate) async fn renew(
    database: &dyn Database,
    leases: &[Lease],
    until: Timestamp,
) -> Result<(), Error> {
    let renew = format!(
        "UPDATE domainkit_queue SET due = $2 FROM {} WHERE claim = batch.id AND lease = token",
        database.dialect().batch("id BIGINT, token BIGINT"),
    );
    let mut transaction = database.begin().await?;
    transaction.run(Statement::new(renew).rows(leases)?.time(until)).await?;
    transaction.commit().await
}
