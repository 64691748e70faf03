use domainkit::Standing;
use serde::Serialize;

use crate::database::Statement;
use crate::ledger::Ledger;
use crate::page::Span;
use crate::stored::{self, Summary};
use crate::{AccountKey, ClaimId, Cursor, Error, Fault, Page, SetAside, Store};

#[derive(Serialize)]
struct Mended<'a> {
    id: ClaimId,
    account: &'a AccountKey,
    #[serde(flatten)]
    summary: Summary,
}

impl Store {
    /// A page of the claims that a worker or a migration could not read. The limit is held to 1 to
    /// 1,000.
    ///
    /// Mend each one and [`put_back`](Self::put_back), or [`remove`](Self::remove) it.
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
    /// let page = store.list_set_aside(None, 100).await?;
    /// for row in page.items() {
    ///     println!("claim {} cannot be read: {}", row.claim_id(), row.fault());
    /// }
    /// // A healthy store has none.
    /// assert!(page.items().is_empty());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn list_set_aside(
        &self,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Page<SetAside>, Error> {
        let span = Span::new(after, limit);
        let select = Statement::new(format!(
            "SELECT {} FROM domainkit_claims WHERE fault IS NOT NULL AND id > $1
             ORDER BY id LIMIT $2",
            SetAside::COLUMNS,
        ));
        let select = select.integer(span.after_id()).count(span.rows_to_fetch());
        span.page(&self.database.read(select).await?, SetAside::read)
    }

    /// Returns a claim to its schedule, once you have mended its `standing` in the table
    /// `domainkit_claims`, or have upgraded to a release that reads it.
    ///
    /// ```
    /// # use domainkit::{Client, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::{Error, Store};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// # let id = claim.id();
    /// store.put_back(id).await?;
    /// assert_eq!(store.statistics().await?.set_aside(), 0);
    ///
    /// store.remove(id).await?;
    /// assert!(matches!(store.put_back(id).await, Err(Error::NotFound { .. })));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The claim is missing or still unreadable, its host would have more holders than the rule
    /// allows, or the database fails.
    pub async fn put_back(&self, id: ClaimId) -> Result<(), Error> {
        let unreadable = |fault| Error::Unreadable { claim: id, fault };
        let mut transaction = self.database.begin().await?;
        let mut ledger = Ledger::new(self, &mut *transaction);
        ledger.lock_rule().await?;
        let lock = Statement::new("UPDATE domainkit_queue SET leased_by = NULL WHERE claim = $1");
        ledger.transaction.run(lock.integer(id.get())).await?;
        let select = Statement::new("SELECT standing, account FROM domainkit_claims WHERE id = $1");
        let row = ledger.transaction.run(select.integer(id.get())).await?.pop();
        let row = row.ok_or(Error::NotFound { claim: id })?;
        let standing: Standing = stored::decode(row.text(0)).map_err(unreadable)?;
        let account: AccountKey = row.parse(1).ok_or(unreadable(Fault::Corrupt))?;
        if standing.is_active() {
            ledger.expect_room_for(&[(standing.challenge().host(), account.as_str())]).await?;
        }

        let rows =
            [Mended { id, account: &account, summary: Summary::of(&standing, &self.client) }];
        let batch = ledger.dialect.batch(
            "id BIGINT, account TEXT, host TEXT, status TEXT, detail TEXT, registrable TEXT, due BIGINT",
        );
        let claim = format!(
            "UPDATE domainkit_claims
             SET host = batch.host, status = batch.status, detail = batch.detail, fault = NULL
             FROM {batch} WHERE domainkit_claims.id = batch.id"
        );
        ledger.run_for(claim, &rows).await?;
        let queue = format!(
            "UPDATE domainkit_queue SET account = batch.account, host = batch.host,
                 registrable = batch.registrable, due = batch.due
             FROM {batch} WHERE claim = batch.id"
        );
        ledger.run_for(queue, &rows).await?;
        // It may have been a holder until now.
        ledger.wake_waiting(&[&standing.challenge().host().to_string()]).await?;
        transaction.commit().await
    }
}
