//! Changes to one claim that is there already.

use domainkit::proof::Transition;
use domainkit::{Challenge, Standing, StandingError, Status, Timestamp};

use crate::holding::may_hide_proof;
use crate::ledger::Ledger;
use crate::revision::{LastReport, Revision};
use crate::{Claim, ClaimId, Error, HolderRule, Store, examination};

impl Store {
    /// Makes a pending or lapsed claim pending, with a fresh lifetime, and due at once. It keeps
    /// its token, so the customer need publish nothing new. This gives no event.
    ///
    /// Issue `model` as you would for a new claim to the host. It gives the forms and the lifetime.
    ///
    /// Under [`NewestTakes`](HolderRule::NewestTakes), a claim cannot start again while somebody
    /// holds the host, if it has lapsed or its last check could not tell. [`remove`](Self::remove)
    /// it, and [`add`](Self::add) a new one.
    ///
    /// Pick it over `add` if the customer should keep their token. For a settled claim, use
    /// [`request_proof`](Self::request_proof).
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
    /// let model = client.issue(&provider, claim.host().clone())?;
    /// let again = store.start_again(claim.id(), &model).await?;
    /// assert_eq!(again.standing().challenge().token(), claim.standing().challenge().token());
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The standing [refuses](Standing::start_again), the account has made another claim to the
    /// host since, the rule forbids it, the claim is missing or unreadable, or the database fails.
    pub async fn start_again(&self, id: ClaimId, model: &Challenge) -> Result<Claim, Error> {
        let claim = self.get(id).await?.ok_or(Error::NotFound { claim: id })?;
        if let Some(other) = self.find(claim.account(), claim.host()).await?
            && other.id() != id
            && other.standing().status() != Status::Lapsed
        {
            return Err(Error::AlreadyClaimed { claim: other.id() });
        }
        // Nobody saw when its token was published, so that may have been before the holder's.
        let may_be_old = match claim.standing().status() {
            Status::Pending => may_hide_proof(claim.standing(), claim.report()),
            status => status == Status::Lapsed,
        };
        if may_be_old
            && self.holder_rule().await? == HolderRule::NewestTakes
            && !self.holders(claim.host()).await?.is_empty()
        {
            return Err(Error::Refused { claim: id, cause: StandingError::NeedsNewToken });
        }
        self.amend(id, |standing, now| standing.start_again(model, now)).await
    }

    /// Makes a claim that is verified or in grace [settled](Standing::is_settled), so that it is
    /// never checked again. This gives no event.
    ///
    /// Pick it for one claim. To settle all as soon as they are proven, use
    /// [`Schedule::with_prove_once`](domainkit::Schedule::with_prove_once).
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Status};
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
    /// assert_eq!(store.check_now(claim.id()).await?.standing().status(), Status::Verified);
    /// assert_eq!(store.settle(claim.id()).await?.standing().next_check(), None);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The claim has another status, is missing or is unreadable, or the database fails.
    pub async fn settle(&self, id: ClaimId) -> Result<Claim, Error> {
        self.amend(id, |standing, _| standing.settle()).await
    }

    /// Asks the customer of a settled claim to prove a new challenge, with the event
    /// [`ProofRequested`](domainkit::Event::ProofRequested). They hold the host meanwhile, and have
    /// the challenge's lifetime to do it.
    ///
    /// For a pending or lapsed claim, use [`start_again`](Self::start_again).
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Standing, Status};
    /// # use domainkit::memory::MemoryResolver;
    /// # use domainkit_store::Store;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let store = Store::open("sqlite::memory:", client.clone()).await?;
    /// # let settled = Standing::import_settled(challenge, client.now());
    /// # let claim = store.import(&"ada".parse()?, settled).await?;
    /// let challenge = client.issue(&provider, claim.host().clone())?;
    /// let claim = store.request_proof(claim.id(), challenge).await?;
    /// assert_eq!(claim.standing().status(), Status::Grace);
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    /// The claim is not settled, is missing or is unreadable, the challenge is for another host, or
    /// the database fails.
    pub async fn request_proof(&self, id: ClaimId, challenge: Challenge) -> Result<Claim, Error> {
        self.amend(id, |standing, now| standing.request_proof(challenge, now)).await
    }

    async fn amend(
        &self,
        id: ClaimId,
        change: impl FnOnce(&mut Standing, Timestamp) -> Result<Transition, StandingError>,
    ) -> Result<Claim, Error> {
        let revision = |standing: &mut Standing| {
            let now = self.client.now();
            let transition =
                change(standing, now).map_err(|cause| Error::Refused { claim: id, cause })?;
            // The old report's hints are no longer about what the customer should do.
            Revision::new(id, standing, transition, LastReport::Cleared, now).map(Some)
        };
        self.revise(id, revision).await
    }

    /// Locks a claim, writes the revision of its standing if there is one, and gives the claim.
    pub(super) async fn revise(
        &self,
        id: ClaimId,
        revision_of: impl FnOnce(&mut Standing) -> Result<Option<Revision>, Error>,
    ) -> Result<Claim, Error> {
        let mut transaction = self.database.begin().await?;
        let mut ledger = Ledger::new(self, &mut *transaction);
        let rule = ledger.lock_rule().await?;
        let mut standing = ledger.lock(id).await?.standing().clone();
        examination::repair_dates(self, id, &mut standing);
        if let Some(mut revision) = revision_of(&mut standing)? {
            // The row may be marked as set aside by a process that could not read it.
            revision.has_new_marks = true;
            ledger.reschedule(&[&revision]).await?;
            ledger.write_under(rule, &[&revision]).await?;
        }
        let claim = ledger.read(id).await?;
        transaction.commit().await?;
        Ok(claim)
    }
}
