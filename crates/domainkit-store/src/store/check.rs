use std::time::Duration;

use domainkit::Status;

use crate::database::Statement;
use crate::outcome::{self, Outcome};
use crate::queue::{self, Job, Lease};
use crate::{Claim, ClaimId, Error, Store, stored};

/// How long the lease outlasts the check's own deadline.
const TIME_TO_SAVE: Duration = Duration::from_mins(1);

impl Store {
    /// Checks a claim at once, saves the result as a worker would, and gives the claim as it then
    /// stands. A lapsed claim comes back unchecked.
    ///
    /// The database holds all processes together to one call for a claim in each
    /// [cooldown](Self::with_cooldown). If this future is dropped, a worker makes the check later.
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Status, memory::MemoryResolver};
    /// # use domainkit_store::{Error, Store};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client).await?;
    /// let id = store.add(&"customer-17".parse()?, challenge).await?.id();
    /// assert_eq!(store.check_now(id).await?.standing().status(), Status::Pending);
    /// assert!(matches!(store.check_now(id).await, Err(Error::TooSoon { .. })));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// It is too soon, the claim is missing or unreadable, or the database fails.
    pub async fn check_now(&self, id: ClaimId) -> Result<Claim, Error> {
        let missing = || Error::NotFound { claim: id };
        let claim = self.get(id).await?.ok_or_else(missing)?;
        if claim.standing().status() == Status::Lapsed {
            return Ok(claim);
        }
        let outcome = Outcome::of_check(self, self.take_on_request(id).await?).await;
        outcome::save(self, &[outcome]).await?;
        self.get(id).await?.ok_or_else(missing)
    }

    /// Takes the lease even from a worker, whose check may have begun before the customer's fix.
    async fn take_on_request(&self, id: ClaimId) -> Result<Job, Error> {
        let now = self.client.now();
        let lease = Lease::new(id, queue::new_token());
        let cooldown = self.cooldown.as_millis().try_into().unwrap_or(i64::MAX);
        let take = Statement::new(
            "UPDATE domainkit_queue SET lease = $2, due = $3, asked_at = $4
             WHERE claim = $1 AND (asked_at IS NULL OR asked_at <= $5) RETURNING claim",
        )
        .integer(id.get())
        .integer(lease.token())
        .time(now + self.client.policy().timeout() + TIME_TO_SAVE)
        .time(now)
        .integer(stored::millis(now) - cooldown);

        let mut transaction = self.database.begin().await?;
        if transaction.run(take).await?.is_empty() {
            let asked = Statement::new("SELECT asked_at FROM domainkit_queue WHERE claim = $1");
            let asked = transaction.run(asked.integer(id.get())).await?;
            return Err(match asked.first().and_then(|row| row.time(0)) {
                Some(asked_at) => Error::TooSoon { claim: id, retry_at: asked_at + self.cooldown },
                None => Error::NotFound { claim: id },
            });
        }
        let mut jobs = queue::load(&mut *transaction, self.database.dialect(), &[lease]).await?;
        transaction.commit().await?;
        jobs.pop().ok_or(Error::NotFound { claim: id })
    }
}
