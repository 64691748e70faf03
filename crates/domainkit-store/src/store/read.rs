use domainkit::{Host, Status};

use crate::database::{Statement, readable};
use crate::holding::HOLDS;
use crate::page::Span;
use crate::{AccountKey, Claim, ClaimId, Cursor, Error, Holder, Page, PastEvent, Store};

impl Store {
    /// The claim with this id, if there is one.
    ///
    /// # Errors
    /// Its row is unreadable, or the database fails.
    pub async fn get(&self, id: ClaimId) -> Result<Option<Claim>, Error> {
        self.database.read(Claim::select(id)).await?.first().map(Claim::read).transpose()
    }

    /// An account's claim to exactly this host: the one that has not lapsed, or else the latest.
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
    /// ```
    /// # use domainkit::{Client, memory::MemoryResolver};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let store = domainkit_store::Store::open("sqlite::memory:", client).await?;
    /// # let account = "customer-17".parse()?;
    /// let mut after = None;
    /// loop {
    ///     let page = store.list_by_account(&account, after, 100).await?;
    ///     for claim in page.items() {
    ///         println!("{}: {}", claim.host(), claim.standing().status());
    ///     }
    ///     let Some(next) = page.next() else { break };
    ///     after = Some(next);
    /// }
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

    /// The same for the claims of all accounts to exactly this host.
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

    /// The same for all claims with this status.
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
