use domainkit::{Host, Status};

use crate::database::{Statement, readable};
use crate::holding::HOLDS;
use crate::page::Span;
use crate::{AccountKey, Claim, ClaimId, Cursor, Error, Holder, Page, PastEvent, Store};

impl Store {
    /// The claim with this id, if there is one.
    ///
    /// If the id came from a customer, compare the claim's [`account`](Claim::account) with theirs.
    /// If you have the account and the host, use [`find`](Self::find).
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
    /// # let id = claim.id();
    /// let claim = store.get(id).await?.unwrap();
    /// assert_eq!(claim.account().as_str(), "ada");
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// Its row is unreadable, or the database fails.
    pub async fn get(&self, id: ClaimId) -> Result<Option<Claim>, Error> {
        self.database.read(Claim::select(id)).await?.first().map(Claim::read).transpose()
    }

    /// An account's claim to exactly this host: the one that has not lapsed, or else the latest.
    ///
    /// If you have kept the claim's id, use [`get`](Self::get).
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
    /// let host = "shop.example".parse()?;
    /// assert_eq!(store.find(&"ada".parse()?, &host).await?.unwrap().id(), claim.id());
    /// assert!(store.find(&"bob".parse()?, &host).await?.is_none());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// Its row is unreadable, or the database fails.
    pub async fn find(&self, account: &AccountKey, host: &Host) -> Result<Option<Claim>, Error> {
        // The concatenation keeps the database from going through all of a large account.
        let select = Statement::new(format!(
            "SELECT {} FROM domainkit_claims WHERE host = $1 AND account || '' = $2
             ORDER BY status = 'lapsed', id DESC LIMIT 1",
            Claim::COLUMNS,
        ));
        let rows = self.database.read(select.text(host.to_string()).text(account.as_str())).await?;
        rows.first().map(Claim::read).transpose()
    }

    /// A page of an account's claims, lapsed ones included. The limit is held to 1 to 1,000.
    ///
    /// [`Page`] shows how to go through all the pages.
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
    /// let page = store.list_by_account(&"ada".parse()?, None, 100).await?;
    /// assert_eq!(page.items()[0].host().to_string(), "shop.example");
    /// assert_eq!(page.next(), None);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn list_by_account(
        &self,
        account: &AccountKey,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Page<Claim>, Error> {
        self.list("account", account.to_string(), Span::new(after, limit)).await
    }

    /// A page of all accounts' claims to exactly this host, whatever their status. The limit is
    /// held to 1 to 1,000.
    ///
    /// Pick it to see who has asked for a host. To decide whom to serve, use
    /// [`holders`](Self::holders).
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
    /// // Two accounts have now asked for the host.
    /// store.add(&"bob".parse()?, client.issue(&provider, claim.host().clone())?).await?;
    /// assert_eq!(store.list_by_host(claim.host(), None, 100).await?.items().len(), 2);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn list_by_host(
        &self,
        host: &Host,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Page<Claim>, Error> {
        self.list("host", host.to_string(), Span::new(after, limit)).await
    }

    /// A page of all claims with this status. The limit is held to 1 to 1,000.
    ///
    /// To count them, use [`statistics`](Self::statistics).
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Status};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// let pending = store.list_by_status(Status::Pending, None, 100).await?;
    /// assert_eq!(pending.items()[0].id(), claim.id());
    /// assert!(store.list_by_status(Status::Grace, None, 100).await?.items().is_empty());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn list_by_status(
        &self,
        status: Status,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Page<Claim>, Error> {
        self.list("status", status.to_string(), Span::new(after, limit)).await
    }

    async fn list(
        &self,
        column: &'static str,
        value: String,
        span: Span,
    ) -> Result<Page<Claim>, Error> {
        let select = Statement::new(format!(
            "SELECT {} FROM domainkit_claims WHERE {column} = $1 AND id > $2 ORDER BY id LIMIT $3",
            Claim::COLUMNS,
        ));
        let select = select.text(value).integer(span.after_id()).count(span.rows_to_fetch());
        span.page(&self.database.read(select).await?, |row| Claim::read(row).ok())
    }

    /// The accounts whose claims to exactly this host are verified or in grace, oldest claim first.
    ///
    /// There can be several, unless the [rule](Self::set_holder_rule) allows one. A claim that is
    /// set aside keeps its last status.
    ///
    /// Ask this before you act for a host. [`list_by_host`](Self::list_by_host) also gives claims
    /// that prove nothing.
    ///
    /// ```
    /// # use domainkit::{Client, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let dns = MemoryResolver::new();
    /// # let client = Client::dns_only(dns.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// let claim = store.add(&"ada".parse()?, challenge).await?;
    /// assert!(store.holders(claim.host()).await?.is_empty());
    ///
    /// // The check finds the proof.
    /// store.check_now(claim.id()).await?;
    /// assert_eq!(store.holders(claim.host()).await?[0].claim_id(), claim.id());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn holders(&self, host: &Host) -> Result<Vec<Holder>, Error> {
        let select = Statement::new(format!(
            "SELECT {} FROM domainkit_claims WHERE host = $1 AND {HOLDS} ORDER BY id",
            Holder::COLUMNS,
        ));
        let rows = self.database.read(select.text(host.to_string())).await?;
        Ok(readable(&rows, "domainkit_claims", Holder::read))
    }

    /// All of a claim's events, oldest first, whether or not they have been acknowledged.
    ///
    /// Pick it to show what has happened. To act on each change, read the [`outbox`](Self::outbox).
    ///
    /// ```
    /// # use domainkit::{Client, Event, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let dns = MemoryResolver::new();
    /// # let client = Client::dns_only(dns.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let claim = store.add(&"ada".parse()?, challenge).await?;
    /// // The check finds the proof.
    /// store.check_now(claim.id()).await?;
    /// assert_eq!(store.history(claim.id()).await?[0].event(), Event::Verified);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails.
    pub async fn history(&self, id: ClaimId) -> Result<Vec<PastEvent>, Error> {
        let select = Statement::new(format!(
            "SELECT {} FROM domainkit_events WHERE claim = $1 ORDER BY id",
            PastEvent::COLUMNS,
        ));
        let rows = self.database.read(select.integer(id.get())).await?;
        Ok(readable(&rows, "domainkit_events", PastEvent::read))
    }
}
