use std::time::Duration;

use domainkit::{Standing, Status};

use crate::canary::Health;
use crate::database::Statement;
use crate::examination::Examination;
use crate::revision::Revision;
use crate::stored::{self, CLOCK_SKEW};
use crate::{Claim, ClaimId, Error, Store};

/// How long after the check's own deadline a worker steps in.
const TIME_TO_SAVE: Duration = Duration::from_mins(1);

impl Store {
    /// Checks a claim at once, saves the result as a worker would, and gives the claim as it then
    /// stands. A settled or lapsed claim comes back unchecked.
    ///
    /// The database holds all processes together to one call for a claim in each
    /// [cooldown](Self::with_cooldown). If this future is dropped, a worker makes the check later,
    /// and no later than it was due.
    ///
    /// Pick it when a customer asks for a check, and show them the hints of the claim's
    /// [`report`](Claim::report). Leave routine checks to a [`Worker`](crate::Worker).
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
    /// It is too soon, the claim is missing or unreadable, the canary fails, or the database does.
    pub async fn check_now(&self, id: ClaimId) -> Result<Claim, Error> {
        let claim = self.get(id).await?.ok_or(Error::NotFound { claim: id })?;
        if claim.standing().next_check().is_none() {
            return Ok(claim);
        }
        self.note_request(id).await?;
        let mut standing = claim.standing().clone();
        standing.repair_dates(self.schedule(), self.client.now());
        let examination = Examination::of(self, &standing).await;
        if !examination.counts() {
            return Err(Error::CanaryFailing);
        }
        let health = examination.health;
        // The request holds no lease, so that it cannot keep a worker from the claim. Its report
        // goes to the standing as it is by now, which ignores it if a worker has saved a newer one.
        let revision_of = |standing: &mut Standing| {
            // If a worker has changed the standing meanwhile, the next check can judge it.
            if !examination.suffices_for(self, standing) {
                return Ok(None);
            }
            Revision::after_check(self, id, standing, examination)
        };
        let claim = self.revise(id, revision_of).await?;
        // Its proof was there, but may not displace a holder.
        if health == Health::Failing && claim.standing().status() == Status::Pending {
            return Err(Error::CanaryFailing);
        }
        Ok(claim)
    }

    async fn note_request(&self, id: ClaimId) -> Result<(), Error> {
        let now = self.client.now();
        let cooldown = self.cooldown.as_millis().try_into().unwrap_or(i64::MAX);
        // A request that is dated in the future came by a wrong clock.
        let note = Statement::new(
            "UPDATE domainkit_queue SET asked_at = $2, due = CASE WHEN due > $3 THEN $3 ELSE due END
             WHERE claim = $1 AND (asked_at IS NULL OR asked_at <= $4 OR asked_at > $5)
             RETURNING claim",
        )
        .integer(id.get())
        .time(now)
        .time(now + self.client.policy().timeout() + TIME_TO_SAVE)
        .integer(stored::millis(now) - cooldown)
        .time(now + CLOCK_SKEW);

        let mut transaction = self.database.begin().await?;
        if transaction.run(note).await?.is_empty() {
            let asked = Statement::new("SELECT asked_at FROM domainkit_queue WHERE claim = $1");
            let asked = transaction.run(asked.integer(id.get())).await?;
            return Err(match asked.first().and_then(|row| row.time(0)) {
                Some(asked_at) => Error::TooSoon { claim: id, retry_at: asked_at + self.cooldown },
                None => Error::NotFound { claim: id },
            });
        }
        transaction.commit().await
    }
}
