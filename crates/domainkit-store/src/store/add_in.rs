use domainkit::Challenge;

use crate::{AccountKey, Claim, Error, ServiceTransaction, Store};

impl Store {
    /// Does as [`add`](Self::add) does, in the service's own sqlx transaction, so that the claim is
    /// committed or rolled back with the service's rows.
    ///
    /// The transaction must be on the store's database, and its settings are left alone. If this
    /// call fails or is dropped, roll the transaction back, as `?` does: it may hold half a claim.
    /// The claim's id counts only once you commit: after a rollback, another claim may get it.
    /// On SQLite, begin it with `BEGIN IMMEDIATE` if it reads before it writes.
    ///
    /// If no row of yours depends on the claim, `add` is simpler.
    ///
    /// ```
    /// # use domainkit::{Client, Provider, memory::MemoryResolver};
    /// use domainkit_store::{Connections, Store};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let options = sqlx::sqlite::SqlitePoolOptions::new().max_connections(1);
    /// # let pool = options.connect("sqlite::memory:").await?;
    /// # sqlx::query("CREATE TABLE shops (claim BIGINT)").execute(&pool).await?;
    ///
    /// let store = Store::open_with(Connections::from(pool.clone()), client).await?;
    ///
    /// let mut transaction = pool.begin().await?;
    /// let claim = store.add_in(&mut transaction, &"customer-17".parse()?, challenge).await?;
    /// let insert = sqlx::query("INSERT INTO shops (claim) VALUES ($1)").bind(claim.id().get());
    /// insert.execute(&mut *transaction).await?;
    /// transaction.commit().await?;
    ///
    /// assert!(store.get(claim.id()).await?.is_some());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// As for `add`, or the transaction is on the other kind of database.
    pub async fn add_in<'a>(
        &self,
        transaction: impl Into<ServiceTransaction<'a>>,
        account: &AccountKey,
        challenge: Challenge,
    ) -> Result<Claim, Error> {
        let mut transaction = transaction.into().join(self.database())?;
        self.add_within(&mut *transaction, account, challenge).await
    }
}
