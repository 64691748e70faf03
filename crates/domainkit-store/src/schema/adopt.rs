//! Takes over the tables of the service example of release 0.1.0.

use domainkit::{Client, Standing};
use serde::Serialize;

use crate::database::{Dialect, Row, Statement, Transaction};
use crate::stored::{self, Summary};
use crate::{Error, Fault};

const DOMAINS: [&str; 5] = ["id", "standing", "report", "due", "lease"];
const EVENTS: [&str; 3] = ["id", "domain", "event"];
const ROWS_AT_ONCE: usize = 1000;

/// Renaming locks out 0.1.0 processes. The views make them fail from then on, even at their start,
/// where they would otherwise create empty tables and carry on.
const RETIRE: &str = "
    ALTER TABLE domains RENAME TO domainkit_adopted_domains;
    ALTER TABLE events RENAME TO domainkit_adopted_events;
    CREATE VIEW domains AS SELECT 'moved to domainkit_claims' AS notice;
    CREATE VIEW events AS SELECT 'moved to domainkit_events' AS notice;
    INSERT INTO domainkit_events (id, claim, event)
        SELECT id, domain, CAST(event AS TEXT) FROM domainkit_adopted_events";

/// A domain that was deleted may have left events, which a new claim must not inherit.
const SQLITE_NEXT_IDS: &str = "
    DELETE FROM sqlite_sequence WHERE name = 'domainkit_claims';
    INSERT INTO sqlite_sequence (name, seq) VALUES ('domainkit_claims', max(
        (SELECT coalesce(max(id), 0) FROM domainkit_claims),
        (SELECT coalesce(max(claim), 0) FROM domainkit_events)))";

const POSTGRES_NEXT_IDS: &str = "
    SELECT setval(pg_get_serial_sequence('domainkit_claims', 'id'), greatest(
        (SELECT max(id) + 1 FROM domainkit_claims),
        (SELECT max(claim) + 1 FROM domainkit_events),
        nextval(pg_get_serial_sequence('domainkit_adopted_domains', 'id')), 1), false);
    SELECT setval(pg_get_serial_sequence('domainkit_events', 'id'), greatest(
        (SELECT max(id) + 1 FROM domainkit_events),
        nextval(pg_get_serial_sequence('domainkit_adopted_events', 'id')), 1), false)";

#[derive(Serialize)]
struct Adopted {
    id: i64,
    fault: Option<&'static str>,
    #[serde(flatten)]
    summary: Summary,
}

pub(super) async fn adopt(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    client: &Client,
) -> Result<(), Error> {
    if !has_old_tables(transaction, dialect).await? {
        return Ok(());
    }
    transaction.run_script(RETIRE.into()).await?;
    let mut domains = 0;
    let mut from = Some(i64::MIN);
    while let Some(first) = from {
        let select = Statement::new(
            "SELECT id, CAST(standing AS TEXT), due FROM domainkit_adopted_domains
             WHERE id >= $1 ORDER BY id LIMIT $2",
        );
        let rows = transaction.run(select.integer(first).count(ROWS_AT_ONCE)).await?;
        let batch: Vec<_> = rows.iter().map(|row| read(row, client)).collect::<Result<_, _>>()?;
        copy(transaction, dialect, &batch).await?;
        domains += batch.len();
        from = batch.last().and_then(|last| last.id.checked_add(1));
    }
    let next_ids = match dialect {
        Dialect::Sqlite => SQLITE_NEXT_IDS,
        Dialect::Postgres => POSTGRES_NEXT_IDS,
    };
    transaction.run_script(next_ids.into()).await?;
    tracing::info!(domains, "adopted the tables of the 0.1.0 example");
    Ok(())
}

/// The names are common ones, so the columns must be exactly the example's too.
async fn has_old_tables(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
) -> Result<bool, Error> {
    let columns_of = |table| Statement::new(dialect.columns_of_table()).text(table);
    let domains = transaction.run(columns_of("domains")).await?;
    let events = transaction.run(columns_of("events")).await?;
    let is_match = names(&domains) == DOMAINS && names(&events) == EVENTS;
    if !is_match && names(&domains).contains(&"standing") {
        tracing::warn!(
            "`domains` and `events` differ from the 0.1.0 example's, and are left alone"
        );
    }
    Ok(is_match)
}

fn names(columns: &[Row]) -> Vec<&str> {
    columns.iter().filter_map(|column| column.text(0)).collect()
}

fn read(row: &Row, client: &Client) -> Result<Adopted, Error> {
    let id = row.id(0)?;
    let standing: Result<Standing, Fault> = stored::decode(row.text(1));
    Ok(match standing {
        Ok(standing) => {
            let mut summary = Summary::of(&standing, client);
            // An operator may have brought the check forward. A later time is only an old lease.
            summary.due = summary.due.map(|due| due.min(row.integer(2).unwrap_or(due)));
            Adopted { id, fault: None, summary }
        }
        Err(fault) => {
            tracing::error!(claim = id, %fault, "set a claim aside");
            Adopted { id, fault: Some(fault.code()), summary: Summary::default() }
        }
    })
}

/// The database copies the standings itself, so even a garbled one keeps its bytes.
async fn copy(
    transaction: &mut dyn Transaction,
    dialect: Dialect,
    rows: &[Adopted],
) -> Result<(), Error> {
    let claims = format!(
        "INSERT INTO domainkit_claims (id, account, host, status, fault, standing, report)
         SELECT batch.id, 'adopted-' || batch.id, host, status, fault,
                CAST(standing AS TEXT), CAST(report AS TEXT)
         FROM {} JOIN domainkit_adopted_domains AS domains ON domains.id = batch.id",
        dialect.batch("id BIGINT, host TEXT, status TEXT, fault TEXT"),
    );
    transaction.run(Statement::new(claims).rows(rows)?).await?;
    let queue = format!(
        "INSERT INTO domainkit_queue (claim, lane, due) SELECT id, registrable, due FROM {}",
        dialect.batch("id BIGINT, registrable TEXT, due BIGINT"),
    );
    transaction.run(Statement::new(queue).rows(rows)?).await.map(drop)
}
