//! The claims that are due, and the leases on them.
//!
//! Taking a claim writes a random token in its row of the queue, and pushes `due` to the end of the
//! lease. If the taker dies, the claim comes due again. Whoever changes a claim locks that row
//! first, and a result is saved only while the token is there.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use domainkit::Timestamp;
use serde::Serialize;
use serde_json::json;

use crate::database::{Database, Dialect, Row, Statement, Transaction};
use crate::lane::{Lane, LaneKind, lanes_of};
use crate::{AccountKey, ClaimId, Error};

pub(crate) const ROWS_AT_ONCE: usize = 2048;

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Lease {
    id: i64,
    token: i64,
}

impl Lease {
    pub(crate) fn claim(self) -> ClaimId {
        ClaimId::new(self.id)
    }

    pub(crate) fn token(self) -> i64 {
        self.token
    }
}

/// The hasher's keys come from the system, and no program can seed them.
fn new_token() -> i64 {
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
    const HEAD: Self = Self { due: i64::MIN, claim: i64::MIN };
}

/// A leased claim, and where it was in the queue.
#[derive(Clone)]
pub(crate) struct Ticket {
    pub(crate) lease: Lease,
    pub(crate) was_due: i64,
}

pub(crate) struct Request {
    pub(crate) now: Timestamp,
    pub(crate) lease_ends: Timestamp,
    /// No schedule and no lease can have made a claim due later than this.
    pub(crate) horizon: Timestamp,
    /// `None` starts a pass at the head of the queue.
    pub(crate) after: Option<Position>,
    pub(crate) limit: usize,
    pub(crate) full_lanes: Vec<Lane>,
}

pub(crate) struct Taken<Seat> {
    pub(crate) jobs: Vec<(Job, Ticket, Seat)>,
    /// Where to go on, unless nothing more is due.
    pub(crate) next: Option<Position>,
}

/// Leases the claims that are due, if `admit` has a seat for them in their lanes.
pub(crate) async fn take<Seat>(
    database: &dyn Database,
    request: Request,
    mut admit: impl FnMut([Lane; 4]) -> Option<Seat>,
) -> Result<Taken<Seat>, Error> {
    let dialect = database.dialect();
    let mut transaction = database.begin().await?;
    if request.after.is_none() {
        bring_forward(&mut *transaction, dialect, &request).await?;
    }
    let rows = transaction.run(select_due(dialect, &request)?).await?;
    let token = new_token();
    let mut tickets = Vec::new();
    let mut next = None;
    for row in &rows {
        let position = Position { claim: row.id(0)?, due: row.id(1)? };
        next = (rows.len() == request.limit).then_some(position);
        let [host, registrable, account] = [2, 3, 4].map(|column| row.text(column).unwrap_or(""));
        if let Some(seat) = admit(lanes_of(host, registrable, account)) {
            let lease = Lease { id: position.claim, token };
            tickets.push((Ticket { lease, was_due: position.due }, seat));
        }
    }
    let mut leases: Vec<_> = tickets.iter().map(|(ticket, _)| ticket.lease).collect();
    // Neighbours share pages.
    leases.sort_by_key(|lease| lease.id);
    let mut jobs = HashMap::new();
    if !leases.is_empty() {
        let hold = format!(
            "UPDATE domainkit_queue SET leased_by = token, due = $2 FROM {} WHERE claim = batch.id",
            dialect.batch("id BIGINT, token BIGINT"),
        );
        transaction.run(Statement::new(hold).rows(&leases)?.time(request.lease_ends)).await?;
        jobs = load(&mut *transaction, dialect, &leases).await?;
    }
    transaction.commit().await?;
    let with_job =
        |(ticket, seat): (Ticket, Seat)| Some((jobs.remove(&ticket.lease.id)?, ticket, seat));
    Ok(Taken { jobs: tickets.into_iter().filter_map(with_job).collect(), next })
}

fn select_due(dialect: Dialect, request: &Request) -> Result<Statement, Error> {
    let mut outside_full_lanes = String::new();
    for kind in LaneKind::ALL {
        // Each test costs time for every row that is passed over.
        if request.full_lanes.iter().any(|lane| lane.kind == kind) {
            outside_full_lanes += &format!(
                " AND {} NOT IN (SELECT name FROM {} WHERE kind = {})",
                kind.name_in_sql(),
                dialect.batch("kind BIGINT, name TEXT"),
                kind as u8,
            );
        }
    }
    let select = format!(
        "SELECT claim, due, host, registrable, account FROM domainkit_queue
         WHERE due <= $2 AND (due, claim) > ($3, $4) {outside_full_lanes}
         ORDER BY due, claim LIMIT $5 {}",
        dialect.skip_locked(),
    );
    let row = |lane: &Lane| json!({ "kind": lane.kind as u8, "name": *lane.name });
    let full_lanes: Vec<_> = request.full_lanes.iter().map(row).collect();
    let after = request.after.unwrap_or(Position::HEAD);
    let select = Statement::new(select).rows(&full_lanes)?.time(request.now);
    Ok(select.integer(after.due).integer(after.claim).count(request.limit))
}

/// Makes claims due that a wrong clock, or an earlier schedule, has put beyond the horizon.
async fn bring_forward(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    request: &Request,
) -> Result<(), Error> {
    let update = Statement::new(format!(
        "WITH stranded AS MATERIALIZED (
             SELECT claim FROM domainkit_queue WHERE due > $1 ORDER BY due LIMIT $2 {})
         UPDATE domainkit_queue SET due = $3 WHERE claim IN (SELECT claim FROM stranded)
         RETURNING claim",
        dialect.skip_locked(),
    ));
    let update = update.time(request.horizon).count(ROWS_AT_ONCE).time(request.now);
    let claims = transaction.run(update).await?.len();
    if claims > 0 {
        tracing::warn!(claims, "brought forward checks that this schedule cannot have set");
    }
    Ok(())
}

/// Gives a job for each lease, by its claim's id. With their rows locked, the standings are the latest.
async fn load(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    leases: &[Lease],
) -> Result<HashMap<i64, Job>, Error> {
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
    Ok(leases.iter().map(|lease| (lease.id, job(lease))).collect())
}

/// Extends those of the leases that nobody has taken over.
pub(crate) async fn renew(
    database: &dyn Database,
    leases: &[Lease],
    until: Timestamp,
) -> Result<(), Error> {
    let renew = format!(
        "UPDATE domainkit_queue SET due = $2 FROM {} WHERE claim = batch.id AND leased_by = token",
        database.dialect().batch("id BIGINT, token BIGINT"),
    );
    let mut transaction = database.begin().await?;
    transaction.run(Statement::new(renew).rows(leases)?.time(until)).await?;
    transaction.commit().await
}
