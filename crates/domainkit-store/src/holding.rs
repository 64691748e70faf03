//! How many accounts may hold a host.
//!
//! Under a rule of one, every transaction that changes who holds a host first locks the row of the
//! rule, so they take turns. A unique index stands behind that, and refuses a second holder from
//! anyone.

mod contest;

use std::collections::HashMap;

use domainkit::{Host, Report, Standing, Verdict};
use serde_json::{Value, json};

use crate::database::{Row, Statement, Transaction};
use crate::ledger::Ledger;
use crate::{ClaimId, Error, Store};

/// The condition on `domainkit_claims` for a holder.
pub(crate) const HOLDS: &str = "status IN ('verified', 'grace')";

const INDEX: &str = "domainkit_claims_one_holder";

/// What happens when an account proves a host that another holds.
///
/// Give it to [`Store::set_holder_rule`].
///
/// ```
/// # use domainkit::{Client, Provider, Status};
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit_store::{HolderRule, Store};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let dns = MemoryResolver::new();
/// # let client = Client::dns_only(dns.clone());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let store = Store::open("sqlite::memory:", client.clone()).await?;
/// store.set_holder_rule(HolderRule::FirstKeeps).await?;
///
/// // Two accounts prove the same host, one after the other.
/// for (account, status) in [("ada", Status::Verified), ("bob", Status::Waiting)] {
///     let challenge = client.issue(&provider, "shop.example".parse()?)?;
///     dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
///     let id = store.add(&account.parse()?, challenge).await?.id();
///     assert_eq!(store.check_now(id).await?.standing().status(), status);
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HolderRule {
    /// Both hold it.
    #[default]
    Many,
    /// The holder keeps it. The later claim [waits](domainkit::Status::Waiting), and is checked
    /// again as soon as the holder is gone.
    FirstKeeps,
    /// The newcomer takes it, and the holder lapses with
    /// [`Event::Displaced`](domainkit::Event::Displaced).
    NewestTakes,
}

impl HolderRule {
    fn code(self) -> &'static str {
        match self {
            Self::Many => "many",
            Self::FirstKeeps => "first-keeps",
            Self::NewestTakes => "newest-takes",
        }
    }

    fn read(rows: &[Row]) -> Result<Self, Error> {
        let Some(row) = rows.first() else { return Ok(Self::Many) };
        [Self::Many, Self::FirstKeeps, Self::NewestTakes]
            .into_iter()
            .find(|rule| row.text(0) == Some(rule.code()))
            .ok_or_else(|| Error::Database { message: "the rule on holders is unknown".into() })
    }
}

/// The usual rule gives no row, and so takes no lock.
const RULE_OF_ONE: &str = "SELECT rule FROM domainkit_holder_rule WHERE rule <> 'many'";

impl Store {
    /// Sets how many accounts may hold a host. The rule is kept in the database, and binds every
    /// process at once. Setting the rule that is in force costs one read, so do it at each start.
    ///
    /// A change between many and one builds or drops an index. That needs the tables' owner, and
    /// holds up other calls while it lasts.
    ///
    /// ```
    /// # use domainkit::{Client, memory::MemoryResolver};
    /// # use domainkit_store::{HolderRule, Store};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let store = Store::open("sqlite::memory:", client).await?;
    /// store.set_holder_rule(HolderRule::FirstKeeps).await?;
    /// assert_eq!(store.holder_rule().await?, HolderRule::FirstKeeps);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The rule allows one holder and some host has several, or the database fails.
    pub async fn set_holder_rule(&self, rule: HolderRule) -> Result<(), Error> {
        if self.holder_rule().await? == rule {
            return Ok(());
        }
        let mut transaction = self.database().begin_long().await?;
        let dialect = self.database().dialect();
        // Dropping the index takes the whole table, and would keep everyone waiting for a backup.
        if rule == HolderRule::Many
            && let Some(lock) =
                dialect.lock_tables("domainkit_holder_rule, domainkit_queue, domainkit_claims")
        {
            transaction.run_script(lock).await?;
        }
        let lock = format!("SELECT rule FROM domainkit_holder_rule {}", dialect.for_update());
        let before = HolderRule::read(&transaction.run(Statement::new(lock)).await?)?;
        let set = Statement::new("UPDATE domainkit_holder_rule SET rule = $1");
        transaction.run(set.text(rule.code())).await?;
        let wake = Statement::new(
            "UPDATE domainkit_queue SET due = $1, leased_by = NULL
             WHERE claim IN (SELECT id FROM domainkit_claims WHERE status = 'waiting')",
        );
        transaction.run(wake.time(self.client().now())).await?;
        if rule == HolderRule::Many {
            transaction.run_script(format!("DROP INDEX IF EXISTS {INDEX}")).await?;
        } else if before == HolderRule::Many {
            build_index(&mut *transaction).await?;
        }
        transaction.commit().await
    }

    /// The rule that is in force.
    ///
    /// # Errors
    /// The database fails.
    pub async fn holder_rule(&self) -> Result<HolderRule, Error> {
        HolderRule::read(&self.database().read(Statement::new(RULE_OF_ONE)).await?)
    }
}

/// Whether a pending claim's last check could not tell, so that its proof may have been there for long.
pub(crate) fn may_hide_proof(standing: &Standing, last_report: Option<&Report>) -> bool {
    // A postponed check leaves the report before it.
    let last_miss = last_report.filter(|report| report.verdict() == Verdict::NotVerified);
    standing.last_checked() != last_miss.map(Report::checked_at)
}

async fn build_index(transaction: &mut dyn Transaction) -> Result<(), Error> {
    // The database's own refusal would name the host only in its details.
    let shared = format!(
        "SELECT host FROM domainkit_claims WHERE {HOLDS} GROUP BY host HAVING count(*) > 1 LIMIT 1"
    );
    let shared = transaction.run(Statement::new(shared)).await?;
    if let Some(host) = shared.first().and_then(|row| row.parse(0)) {
        return Err(Error::SeveralHolders { host });
    }
    let create = format!("CREATE UNIQUE INDEX {INDEX} ON domainkit_claims (host) WHERE {HOLDS}");
    transaction.run_script(create).await
}

impl Ledger<'_> {
    /// Waits for the turn to change who holds a host. Call it before locking any claim.
    pub(crate) async fn lock_rule(&mut self) -> Result<HolderRule, Error> {
        let lock = format!("{RULE_OF_ONE} {}", self.dialect.for_update());
        HolderRule::read(&self.transaction.run(Statement::new(lock)).await?)
    }

    /// Locks the rule, and fails unless it lets each of these accounts hold its host.
    pub(crate) async fn expect_room_for(
        &mut self,
        newcomers: &[(&Host, &str)],
    ) -> Result<(), Error> {
        if newcomers.is_empty() || self.lock_rule().await? == HolderRule::Many {
            return Ok(());
        }
        let names: Vec<_> = newcomers.iter().map(|(host, _)| host.to_string()).collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let holders = self.holders_of(&names).await?;
        let mut accounts: HashMap<_, _> =
            holders.iter().map(|holder| (holder.host.as_str(), holder.account.as_str())).collect();
        for (name, &(host, account)) in names.into_iter().zip(newcomers) {
            if *accounts.entry(name).or_insert(account) != account {
                return Err(Error::SeveralHolders { host: host.clone() });
            }
        }
        Ok(())
    }

    async fn holders_of(&mut self, hosts: &[&str]) -> Result<Vec<Holding>, Error> {
        // SQLite keeps the order of a cross join, and would else go through every holder.
        let select = format!(
            "SELECT host, id, account FROM {} CROSS JOIN domainkit_claims
             WHERE host = batch.name AND {HOLDS}",
            self.dialect.batch("name TEXT"),
        );
        let rows = self.transaction.run(Statement::new(select).rows(&named(hosts))?).await?;
        let text = |row: &Row, column| row.text(column).unwrap_or_default().to_owned();
        let holding = |row: &Row| {
            let claim = ClaimId::new(row.id(1)?);
            Ok(Holding { host: text(row, 0), claim, account: text(row, 2) })
        };
        rows.iter().map(holding).collect()
    }

    /// Makes the claims due that wait for these hosts. Their last sighting may be a day old, so
    /// only a new one lets them in.
    pub(crate) async fn wake_waiting(&mut self, hosts: &[&str]) -> Result<(), Error> {
        if hosts.is_empty() {
            return Ok(());
        }
        // The concatenation keeps the database from going through all who wait for any host.
        let wake = format!(
            "UPDATE domainkit_queue SET due = $2, leased_by = NULL WHERE claim IN (
                 SELECT id FROM {} CROSS JOIN domainkit_claims AS claims
                 WHERE claims.host = batch.name AND status || '' = 'waiting')",
            self.dialect.batch("name TEXT"),
        );
        let wake = Statement::new(wake).rows(&named(hosts))?.time(self.now);
        self.transaction.run(wake).await.map(drop)
    }
}

struct Holding {
    host: String,
    claim: ClaimId,
    account: String,
}

fn named(hosts: &[&str]) -> Vec<Value> {
    hosts.iter().map(|host| json!({ "name": host })).collect()
}
