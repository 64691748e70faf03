//! Deletes what is old, a thousand rows to a transaction.

use domainkit::{Status, Timestamp};

use super::remove::ids_in;
use crate::database::Statement;
use crate::ledger::{Ledger, batch_of};
use crate::{Claim, ClaimId, Error, HolderRule, Store};

const ROWS_AT_ONCE: usize = 1000;

impl Store {
    /// Deletes the claims that lapsed before this time, with their history, and counts them.
    ///
    /// Their events in the outbox stay, and so does a claim that cannot be read.
    ///
    /// To trim the history of claims that stay, use [`prune_history`](Self::prune_history).
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domainkit::{Client, Provider};
    /// # use domainkit::memory::{MemoryClock, MemoryResolver};
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let (dns, clock) = (MemoryResolver::new(), MemoryClock::new(domainkit::now()));
    /// # let client = Client::dns_only(dns.clone()).with_clock(clock.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// // The claim is never proven, and expires.
    /// clock.advance(Duration::from_hours(31 * 24));
    /// store.worker().run_until_idle().await;
    ///
    /// clock.advance(Duration::from_hours(24));
    /// assert_eq!(store.prune_lapsed(client.now()).await?, 1);
    /// assert!(store.get(claim.id()).await?.is_none());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails. What was deleted until then stays deleted.
    pub async fn prune_lapsed(&self, before: Timestamp) -> Result<usize, Error> {
        // The challenge of a lapsed standing expired as it lapsed.
        let is_old = |claim: &&Claim| {
            claim.standing().challenge().expires_at().is_some_and(|lapsed| lapsed < before)
        };
        let mut pruned = 0;
        let mut after = None;
        loop {
            let page = self.list_by_status(Status::Lapsed, after, ROWS_AT_ONCE).await?;
            let old: Vec<_> = page.items().iter().filter(is_old).map(Claim::id).collect();
            if !old.is_empty() {
                pruned += self.delete_if_lapsed(&old).await?;
            }
            after = page.next();
            if after.is_none() {
                return Ok(pruned);
            }
        }
    }

    /// A customer may have started again since the page was read.
    async fn delete_if_lapsed(&self, ids: &[ClaimId]) -> Result<usize, Error> {
        let mut transaction = self.database.begin().await?;
        let mut ledger = Ledger::new(self, &mut *transaction);
        ledger.lock_all(ids).await?;
        let select = Statement::new(format!(
            "SELECT claims.id FROM {} CROSS JOIN domainkit_claims AS claims
             WHERE claims.id = batch.id AND status = 'lapsed'",
            ledger.dialect.batch("id BIGINT"),
        ));
        let lapsed = ids_in(&ledger.transaction.run(select.rows(&batch_of(ids))?).await?)?;
        // They hold nothing, so the rule does not matter.
        ledger.delete(HolderRule::Many, &lapsed).await?;
        transaction.commit().await?;
        Ok(lapsed.len())
    }

    /// Deletes the events from before this time out of every claim's history, and counts them.
    /// Those with no date go too. The outbox keeps its own copies.
    ///
    /// It deletes no claim. For that, use [`prune_lapsed`](Self::prune_lapsed).
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domainkit::{Client, Provider};
    /// # use domainkit::memory::{MemoryClock, MemoryResolver};
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let (dns, clock) = (MemoryResolver::new(), MemoryClock::new(domainkit::now()));
    /// # let client = Client::dns_only(dns.clone()).with_clock(clock.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// // The claim is verified, which is its first event.
    /// store.check_now(claim.id()).await?;
    ///
    /// clock.advance(Duration::from_hours(24));
    /// assert_eq!(store.prune_history(client.now()).await?, 1);
    /// assert!(store.history(claim.id()).await?.is_empty());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails. What was deleted until then stays deleted.
    pub async fn prune_history(&self, before: Timestamp) -> Result<usize, Error> {
        let delete = format!(
            "DELETE FROM domainkit_events WHERE id IN (SELECT batch.id FROM {}) RETURNING id",
            self.database.dialect().batch("id BIGINT"),
        );
        let mut pruned = 0;
        let mut after = i64::MIN;
        loop {
            // The dates have no index, so a search by them could outlast the deadline.
            let select = "SELECT id, at FROM domainkit_events WHERE id > $1 ORDER BY id LIMIT $2";
            let select = Statement::new(select).integer(after).count(ROWS_AT_ONCE);
            let events = self.database.read(select).await?;
            let Some(last) = events.last() else { return Ok(pruned) };
            after = last.id(0)?;
            let old = events.iter().filter(|event| event.time(1).is_none_or(|at| at < before));
            let old = batch_of(old.map(|event| event.integer(0)));
            if !old.is_empty() {
                let mut transaction = self.database.begin().await?;
                pruned += transaction.run(Statement::new(&delete).rows(&old)?).await?.len();
                transaction.commit().await?;
            }
        }
    }
}
