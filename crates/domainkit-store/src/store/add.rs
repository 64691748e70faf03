use std::collections::HashMap;

use domainkit::{Challenge, Host, Standing};
use serde::Serialize;
use serde_json::json;

use crate::database::{Row, Statement, Transaction};
use crate::ledger::Ledger;
use crate::stored::{self, CLOCK_SKEW, Summary};
use crate::{AccountKey, Claim, ClaimId, Error, Store};

const ROWS_AT_ONCE: usize = 1000;

#[derive(Serialize)]
struct NewClaim {
    account: String,
    standing: String,
    #[serde(flatten)]
    summary: Summary,
    /// Its host, if it holds that from the start.
    #[serde(skip)]
    holds: Option<Host>,
}

enum Insertion {
    New(Box<Claim>),
    Existing(Row),
}

impl Store {
    /// Adds a pending claim, which is due at once.
    ///
    /// An account has one live claim to a host. While it has one that has not lapsed, this gives
    /// that claim and drops the new challenge, so a repeated request is harmless. Always show the
    /// customer the challenge of the claim that comes back.
    ///
    /// Pick it for a new customer. To commit the claim with rows of your own, use `add_in`, and for
    /// a domain that is verified already, use [`import`](Self::import). A worker checks the claim
    /// from now on, and [`check_now`](Self::check_now) does so on request.
    ///
    /// ```
    /// # use domainkit::{Client, Host, Provider, Status};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// let (account, host) = ("ada".parse()?, "shop.example".parse::<Host>()?);
    /// let claim = store.add(&account, client.issue(&provider, host.clone())?).await?;
    /// assert_eq!(claim.standing().status(), Status::Pending);
    ///
    /// // Asking again gives the same claim, with the first token.
    /// let again = store.add(&account, client.issue(&provider, host)?).await?;
    /// assert_eq!(again.standing().challenge(), claim.standing().challenge());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The database fails, or the claim that the account already has is unreadable.
    pub async fn add(&self, account: &AccountKey, challenge: Challenge) -> Result<Claim, Error> {
        let mut transaction = self.database.begin().await?;
        let claim = self.add_within(&mut *transaction, account, challenge).await?;
        transaction.commit().await?;
        Ok(claim)
    }

    pub(super) async fn add_within(
        &self,
        transaction: &mut dyn Transaction,
        account: &AccountKey,
        challenge: Challenge,
    ) -> Result<Claim, Error> {
        match self.insert_one(transaction, account, Standing::new(challenge)).await? {
            Insertion::New(claim) => Ok(*claim),
            Insertion::Existing(row) => Claim::read(&row),
        }
    }

    /// Adds a claim with the standing that it has already. That gives no event.
    ///
    /// Pick it for one domain that you verified before, and [`import_many`](Self::import_many) for
    /// a whole table. For a new customer, use [`add`](Self::add).
    ///
    /// ```
    /// # use domainkit::{Challenge, Client, Provider, Standing, memory::MemoryResolver};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let store = domainkit_store::Store::open("sqlite::memory:", client).await?;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let last_seen = domainkit::now();
    /// let host = "shop.example".parse()?;
    /// let challenge = Challenge::new(provider, host, "t0k".parse()?, last_seen);
    /// let standing = Standing::import(challenge, last_seen, store.schedule());
    /// let claim = store.import(&"customer-17".parse()?, standing).await?;
    /// assert_eq!(store.holders(claim.host()).await?[0].account().as_str(), "customer-17");
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The account has a live claim to the host, the standing is dated in the future, the host
    /// would have more holders than the rule allows, or the database fails.
    pub async fn import(&self, account: &AccountKey, standing: Standing) -> Result<Claim, Error> {
        let mut transaction = self.database.begin().await?;
        match self.insert_one(&mut *transaction, account, standing).await? {
            Insertion::New(claim) => transaction.commit().await.map(|()| *claim),
            Insertion::Existing(row) => {
                Err(Error::AlreadyClaimed { claim: ClaimId::new(row.id(0)?) })
            }
        }
    }

    /// Imports any number of standings, a thousand to a transaction, and counts those it added. For
    /// a single one, use [`import`](Self::import), which gives the claim back.
    ///
    /// It passes over one that would be an account's second live claim to a host. So an import that
    /// failed halfway can be run again at once, if it holds no lapsed standings. Do not repeat it
    /// later: a claim that has lapsed or been removed since would come back, with no proof.
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Standing};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// let mut claims = Vec::new();
    /// for (account, host) in [("ada", "shop.example"), ("bob", "blog.example")] {
    ///     let challenge = client.issue(&provider, host.parse()?)?;
    ///     claims.push((account.parse()?, Standing::import_settled(challenge, client.now())));
    /// }
    /// assert_eq!(store.import_many(claims.clone()).await?, 2);
    /// assert_eq!(store.import_many(claims).await?, 0);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// A standing is dated in the future, a host would have more holders than the rule allows, or
    /// the database fails. Earlier transactions stay.
    pub async fn import_many(
        &self,
        claims: impl IntoIterator<Item = (AccountKey, Standing)>,
    ) -> Result<usize, Error> {
        let mut claims = claims.into_iter().peekable();
        let mut added = 0;
        while claims.peek().is_some() {
            let mut batch = Vec::new();
            for (account, standing) in claims.by_ref().take(ROWS_AT_ONCE) {
                batch.push(self.new_claim(&account, &standing)?);
            }
            let mut transaction = self.database.begin().await?;
            added += self.insert(&mut *transaction, &batch).await?.len();
            transaction.commit().await?;
        }
        Ok(added)
    }

    async fn insert_one(
        &self,
        transaction: &mut dyn Transaction,
        account: &AccountKey,
        standing: Standing,
    ) -> Result<Insertion, Error> {
        let batch = [self.new_claim(account, &standing)?];
        // The claim that is in the way may lapse or be removed before it is read.
        loop {
            if let Some(id) = self.insert(transaction, &batch).await?.pop() {
                let claim = Claim::unchecked(id, account.clone(), standing);
                return Ok(Insertion::New(Box::new(claim)));
            }
            let live = Statement::new(format!(
                "SELECT {} FROM domainkit_claims
                 WHERE account = $1 AND host = $2 AND status <> 'lapsed'",
                Claim::COLUMNS,
            ));
            let live = live.text(account.as_str()).text(standing.challenge().host().to_string());
            if let Some(row) = transaction.run(live).await?.pop() {
                return Ok(Insertion::Existing(row));
            }
        }
    }

    fn new_claim(&self, account: &AccountKey, standing: &Standing) -> Result<NewClaim, Error> {
        if let Some(last_checked) = standing.last_checked()
            && last_checked > self.client.now() + CLOCK_SKEW
        {
            let host = standing.challenge().host().clone();
            return Err(Error::FromTheFuture { host, last_checked });
        }
        Ok(NewClaim {
            account: account.to_string(),
            standing: stored::encode(standing)?,
            summary: Summary::of(standing, &self.client),
            holds: standing.is_active().then(|| standing.challenge().host().clone()),
        })
    }

    /// Gives the ids of the claims that were not there yet.
    async fn insert(
        &self,
        transaction: &mut dyn Transaction,
        claims: &[NewClaim],
    ) -> Result<Vec<ClaimId>, Error> {
        let dialect = self.database.dialect();
        let holders: Vec<_> = claims
            .iter()
            .filter_map(|claim| Some((claim.holds.as_ref()?, &*claim.account)))
            .collect();
        Ledger::new(self, transaction).expect_room_for(&holders).await?;
        // Without a WHERE, SQLite reads ON as part of a join.
        let insert = format!(
            "INSERT INTO domainkit_claims (account, host, status, detail, standing)
             SELECT account, host, status, detail, standing FROM {} WHERE true
             ON CONFLICT (account, host) WHERE status <> 'lapsed' DO NOTHING
             RETURNING id, standing, account",
            dialect.batch("account TEXT, host TEXT, status TEXT, detail TEXT, standing TEXT"),
        );
        let inserted = transaction.run(Statement::new(insert).rows(claims)?).await?;

        // Rows come back in no certain order.
        let summaries: HashMap<_, _> =
            claims.iter().map(|claim| (claim.standing.as_str(), &claim.summary)).collect();
        let entry = |row: &Row| {
            let Summary { host, registrable, due, .. } = summaries.get(row.text(1)?)?;
            let (id, account) = (row.integer(0), row.text(2));
            Some(json!({
                "id": id, "account": account, "host": host, "registrable": registrable, "due": due,
            }))
        };
        let entries: Vec<_> = inserted.iter().filter_map(entry).collect();
        let enqueue = format!(
            "INSERT INTO domainkit_queue (claim, account, host, registrable, due)
             SELECT id, account, host, registrable, due FROM {}",
            dialect.batch("id BIGINT, account TEXT, host TEXT, registrable TEXT, due BIGINT"),
        );
        transaction.run(Statement::new(enqueue).rows(&entries)?).await?;
        inserted.iter().map(|row| row.id(0).map(ClaimId::new)).collect()
    }
}
