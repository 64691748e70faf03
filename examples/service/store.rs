//! The table of domains is also the queue of work.
//!
//! A worker takes a domain by writing its lease and pushing `due` ahead. If it dies, the domain
//! comes due again. The result and its event are saved together, and only under that lease, so no
//! event is lost or doubled.

use std::time::Duration;

use domainkit::proof::Event;
use domainkit::{Challenge, Report, Standing, Timestamp};
use sqlx::{AnyPool, AssertSqlSafe, query, query_as, query_scalar};

#[derive(Clone)]
pub(crate) struct Store {
    pool: AnyPool,
    is_postgres: bool,
}

pub(crate) struct Leased {
    id: i64,
    lease: i64,
    pub(crate) standing: Standing,
}

impl AsRef<Challenge> for Leased {
    fn as_ref(&self) -> &Challenge {
        self.standing.challenge()
    }
}

impl Store {
    pub(crate) async fn open(url: &str) -> anyhow::Result<Self> {
        sqlx::any::install_default_drivers();
        let (pool, is_postgres) = (AnyPool::connect(url).await?, url.starts_with("postgres"));
        // The lock lets several copies start at once.
        let (lock, id) = if is_postgres {
            ("SELECT pg_advisory_xact_lock(1);", "BIGSERIAL")
        } else {
            ("", "INTEGER")
        };
        let schema = format!(
            "{lock} CREATE TABLE IF NOT EXISTS domains (
                 id {id} PRIMARY KEY, standing TEXT NOT NULL, report TEXT, due BIGINT, lease BIGINT);
             CREATE INDEX IF NOT EXISTS domains_due ON domains (due);
             CREATE TABLE IF NOT EXISTS events (id {id} PRIMARY KEY, domain BIGINT NOT NULL, event TEXT NOT NULL);
             CREATE INDEX IF NOT EXISTS events_domain ON events (domain);"
        );
        sqlx::raw_sql(AssertSqlSafe(schema)).execute(&pool).await?;
        Ok(Self { pool, is_postgres })
    }

    pub(crate) async fn add(&self, standing: &Standing) -> anyhow::Result<i64> {
        let insert =
            query_scalar("INSERT INTO domains (standing, due) VALUES ($1, $2) RETURNING id");
        let insert =
            insert.bind(serde_json::to_string(standing)?).bind(standing.next_check().map(millis));
        Ok(insert.fetch_one(&self.pool).await?)
    }

    pub(crate) async fn get(
        &self,
        id: i64,
    ) -> anyhow::Result<Option<(Standing, Option<Report>, Vec<String>)>> {
        let row = query_as("SELECT standing, report FROM domains WHERE id = $1").bind(id);
        let Some((standing, report)): Option<(String, Option<String>)> =
            row.fetch_optional(&self.pool).await?
        else {
            return Ok(None);
        };
        let events =
            query_scalar("SELECT event FROM events WHERE domain = $1 ORDER BY id").bind(id);
        let report = report.as_deref().map(serde_json::from_str).transpose()?;
        Ok(Some((serde_json::from_str(&standing)?, report, events.fetch_all(&self.pool).await?)))
    }

    pub(crate) async fn take_due(&self, count: u16, hold: Duration) -> anyhow::Result<Vec<Leased>> {
        let (now, lease) = (domainkit::now(), fastrand::i64(..));
        let take = format!(
            "WITH taken AS MATERIALIZED (SELECT id FROM domains WHERE due <= $3 ORDER BY due LIMIT $4 {})
             UPDATE domains SET lease = $1, due = $2 WHERE id IN (SELECT id FROM taken) RETURNING id, standing",
            if self.is_postgres { "FOR UPDATE SKIP LOCKED" } else { "" }
        );
        let take =
            query_as(AssertSqlSafe(take)).bind(lease).bind(millis(now + hold)).bind(millis(now));
        let rows: Vec<(i64, String)> = take.bind(i64::from(count)).fetch_all(&self.pool).await?;
        // A corrupt row is reported and left as it is, and does not hold up the others.
        let read = |(id, standing): (i64, String)| {
            let standing = serde_json::from_str(&standing)
                .inspect_err(|it| eprintln!("error: domain {id}: {it}"));
            Some(Leased { id, lease, standing: standing.ok()? })
        };
        Ok(rows.into_iter().filter_map(read).collect())
    }

    pub(crate) async fn save(
        &self,
        domain: &Leased,
        report: &Report,
        event: Option<Event>,
    ) -> anyhow::Result<()> {
        let mut transaction = self.pool.begin().await?;
        let saved = query("UPDATE domains SET standing = $1, report = $2, due = $3, lease = NULL WHERE id = $4 AND lease = $5")
            .bind(serde_json::to_string(&domain.standing)?)
            .bind(serde_json::to_string(report)?)
            .bind(domain.standing.next_check().map(millis))
            .bind(domain.id)
            .bind(domain.lease)
            .execute(&mut *transaction)
            .await?;
        if let Some(event) = event.filter(|_| saved.rows_affected() == 1) {
            let insert = query("INSERT INTO events (domain, event) VALUES ($1, $2)");
            insert.bind(domain.id).bind(event.to_string()).execute(&mut *transaction).await?;
        }
        Ok(transaction.commit().await?)
    }
}

fn millis(time: Timestamp) -> i64 {
    time.unix_millis().try_into().unwrap_or(i64::MAX)
}
