use std::collections::BTreeSet;

use domainkit::Host;

use crate::database::{Row, Statement};
use crate::holding::HOLDS;
use crate::ledger::{Ledger, batch_of};
use crate::{AccountKey, ClaimId, Error, HolderRule, Store};

impl Store {
    /// Deletes a claim and its history, and says whether there was one.
    ///
    /// This gives no event, so ask for the host's [`holders`](Self::holders) afterwards. The
    /// claim's events that are in the outbox stay there. The result of a check under way is
    /// dropped.
    ///
    /// When a customer leaves altogether, use [`remove_account`](Self::remove_account).
    ///
    /// ```
    /// # use domainkit::{Client, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// assert!(store.remove(claim.id()).await?);
    /// assert!(!store.remove(claim.id()).await?);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn remove(&self, id: ClaimId) -> Result<bool, Error> {
        let mut transaction = self.database.begin().await?;
        let mut ledger = Ledger::new(self, &mut *transaction);
        let rule = ledger.lock_rule().await?;
        let removed = ledger.delete(rule, &[id]).await?;
        transaction.commit().await?;
        Ok(!removed.is_empty())
    }

    /// Deletes an account's claims, their history and its events in the outbox, in one transaction.
    ///
    /// It gives the hosts that those named. No event will come for them, so ask for the
    /// [`holders`](Self::holders) of each.
    ///
    /// To end just one of its claims, use [`remove`](Self::remove).
    ///
    /// ```
    /// # use domainkit::{Client, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// let hosts = store.remove_account(&"ada".parse()?).await?;
    /// assert_eq!(hosts, ["shop.example".parse()?]);
    /// assert!(store.get(claim.id()).await?.is_none());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn remove_account(&self, account: &AccountKey) -> Result<Vec<Host>, Error> {
        let of_account = |sql| Statement::new(sql).text(account.as_str());
        let mut transaction = self.database.begin().await?;
        let mut ledger = Ledger::new(self, &mut *transaction);
        let rule = ledger.lock_rule().await?;
        let claims = of_account("SELECT id FROM domainkit_claims WHERE account = $1");
        let claims = ids_in(&ledger.transaction.run(claims).await?)?;
        let mut rows = ledger.delete(rule, &claims).await?;
        // Only now can no worker add another.
        let events = of_account("DELETE FROM domainkit_outbox WHERE account = $1 RETURNING host");
        rows.extend(transaction.run(events).await?);
        transaction.commit().await?;
        let hosts: BTreeSet<_> = rows.iter().filter_map(|row| row.text(0)).collect();
        Ok(hosts.into_iter().filter_map(|host| host.parse().ok()).collect())
    }
}

impl Ledger<'_> {
    /// Deletes claims with their history, and gives the host of each that was there.
    pub(super) async fn delete(
        &mut self,
        rule: HolderRule,
        ids: &[ClaimId],
    ) -> Result<Vec<Row>, Error> {
        self.lock_all(ids).await?;
        let rows = batch_of(ids);
        let ids = format!("(SELECT batch.id FROM {})", self.dialect.batch("id BIGINT"));
        self.run_for(format!("DELETE FROM domainkit_queue WHERE claim IN {ids}"), &rows).await?;
        self.run_for(format!("DELETE FROM domainkit_events WHERE claim IN {ids}"), &rows).await?;
        let claims = format!(
            "DELETE FROM domainkit_claims WHERE id IN {ids}
             RETURNING host, CASE WHEN {HOLDS} THEN host END"
        );
        let deleted = self.transaction.run(Statement::new(claims).rows(&rows)?).await?;
        if rule != HolderRule::Many {
            let freed: Vec<_> = deleted.iter().filter_map(|row| row.text(1)).collect();
            self.wake_waiting(&freed).await?;
        }
        Ok(deleted)
    }
}

pub(super) fn ids_in(rows: &[Row]) -> Result<Vec<ClaimId>, Error> {
    rows.iter().map(|row| row.id(0).map(ClaimId::new)).collect()
}
