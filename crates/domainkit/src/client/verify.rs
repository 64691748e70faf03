use domain_proof::{ClaimError, Coordinator};
use futures_util::FutureExt;
use tracing::Instrument;

use super::trace;
use crate::{Challenge, Client, Host, Id, Provider, Report, Standing, Token};

/// Why no challenge was issued.
///
/// ```
/// # use domainkit::{Client, IssueError, Provider};
/// # use domainkit::memory::MemoryResolver;
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// // An address has no DNS records, and this client looks nowhere else.
/// let result = client.issue(&provider, "192.0.2.1".parse()?);
/// assert!(matches!(result, Err(IssueError::Claim(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IssueError {
    /// Nothing could prove the claim under the client's policy.
    #[error(transparent)]
    Claim(#[from] ClaimError),
    /// The system's random source failed.
    #[error("the system's random source failed: {0}")]
    Entropy(String),
}

impl Client {
    /// Issues a challenge with a fresh random token, and a random id if the provider's forms need
    /// one. Store it with the customer who asked, show them its
    /// [`instructions`](crate::Policy::instructions), and then [`verify`](Self::verify) it.
    ///
    /// The challenge expires 30 days from now, whether or not it has verified by then. To keep a
    /// domain for longer, put the challenge in a [`Standing`], whose copy stops expiring once a
    /// report that proves it has been [applied](Standing::apply).
    ///
    /// For an id of your own, use [`issue_with_id`](Self::issue_with_id). For a token of your own,
    /// use [`Challenge::try_new`].
    ///
    /// ```
    /// # use domainkit::{Client, Host, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// let provider = Provider::new("widgets.example".parse()?)?;
    /// let challenge = client.issue(&provider, Host::from_user_input("https://Shop.example/")?)?;
    /// assert_eq!(challenge.host().to_string(), "shop.example");
    ///
    /// // Nobody can claim a public suffix.
    /// assert!(client.issue(&provider, "co.uk".parse()?).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The host is a public suffix or no method applies to it, or there is no randomness.
    pub fn issue(&self, provider: &Provider, host: Host) -> Result<Challenge, IssueError> {
        let id = provider.needs_id().then(entropy).transpose()?.map(Id::from_entropy);
        self.issue_checked(provider, host, id)
    }

    /// Issues a challenge with an id of your own, such as the name of the customer's account. If a
    /// random id will do, or no form has `{id}`, use [`issue`](Self::issue).
    ///
    /// ```
    /// # use domainkit::{Client, Form, Provider};
    /// # use domainkit::memory::MemoryResolver;
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// let forms = [Form::dns_txt("_widgets-{id}", "{token}")?];
    /// let provider = Provider::new("widgets.example".parse()?)?.with_forms(forms)?;
    /// let challenge = client.issue_with_id(&provider, "shop.example".parse()?, "ada".parse()?)?;
    /// let instructions = client.policy().instructions(&challenge)?;
    /// assert_eq!(instructions[0].location(), "_widgets-ada.shop.example");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`issue`](Self::issue), or the id does not fit one of the provider's forms.
    pub fn issue_with_id(
        &self,
        provider: &Provider,
        host: Host,
        id: Id,
    ) -> Result<Challenge, IssueError> {
        self.issue_checked(provider, host, Some(id))
    }

    fn issue_checked(
        &self,
        provider: &Provider,
        host: Host,
        id: Option<Id>,
    ) -> Result<Challenge, IssueError> {
        let token = Token::from_entropy(entropy()?);
        let challenge = Challenge::try_new(provider.clone(), host, token, id, self.now());
        let challenge = challenge.map_err(ClaimError::Form)?;
        self.policy.instructions(&challenge)?;
        Ok(challenge)
    }

    /// Looks for the proof in every place at once, and ends at the first that has it. It cannot
    /// fail: every problem is a reason in the report. Go by the report's
    /// [`verdict`](Report::verdict), and show the customer its [`hints`](Report::hints).
    ///
    /// Pick it for a single check of a bare challenge. Verifying does not change the challenge, so
    /// even a proven one expires, by default 30 days after its issue, and then gives
    /// [`Reason::Expired`](crate::Reason::Expired). To keep a domain verified, put the challenge in
    /// a [`Standing`] and [`recheck`](Self::recheck) that. For many challenges, use `verify_many`,
    /// and if you do not know which value to expect, use [`read`](Self::read).
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domainkit::{Client, HintCode, Provider, Reason, Verdict};
    /// # use domainkit::memory::{MemoryClock, MemoryResolver};
    /// # futures_executor::block_on(async {
    /// # let (dns, clock) = (MemoryResolver::new(), MemoryClock::new(domainkit::now()));
    /// # let client = Client::dns_only(dns.clone()).with_clock(clock.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish_host(&"shop.example".parse()?);
    /// let report = client.verify(&challenge).await;
    /// assert_eq!(report.verdict(), Verdict::NotVerified);
    /// assert_eq!(report.hints()[0].code(), HintCode::NotPublished);
    ///
    /// let instructions = client.policy().instructions(&challenge)?;
    /// dns.publish(instructions[0].record().unwrap().zone_text())?;
    /// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Verified);
    ///
    /// // A month later the record is still there, but the challenge has expired.
    /// clock.advance(Duration::from_hours(31 * 24));
    /// assert_eq!(client.verify(&challenge).await.attempts()[0].reason(), Some(Reason::Expired));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub async fn verify(&self, challenge: &Challenge) -> Report {
        let work = self.coordinate(challenge, |now| {
            Coordinator::verify(&self.policy, challenge, self.roster(), now)
        });
        work.map(trace::end)
            .instrument(tracing::info_span!("verify", host = %challenge.host()))
            .await
    }

    /// Looks where the standing's proof was last seen, and at the other places only if that has not
    /// verified within 2 s. A healthy recheck of a TXT record is one DNS question.
    ///
    /// Pick it over [`verify`](Self::verify) whenever you have a standing, even a pending one. Then
    /// [`Standing::apply`] the report, and save the standing. For many standings, use
    /// `recheck_many`.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domainkit::{Client, Event, Provider, Schedule, Standing, Verdict};
    /// # use domainkit::memory::{MemoryClock, MemoryResolver};
    /// # futures_executor::block_on(async {
    /// # let (dns, clock) = (MemoryResolver::new(), MemoryClock::new(domainkit::now()));
    /// # let client = Client::dns_only(dns.clone()).with_clock(clock.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// let (mut standing, schedule) = (Standing::new(challenge), Schedule::new());
    /// let report = client.recheck(&standing).await;
    /// assert_eq!(standing.apply(&report, &schedule, client.now()).event(), Some(Event::Verified));
    ///
    /// // Unlike a bare challenge, a proven standing does not expire.
    /// clock.advance(Duration::from_hours(365 * 24));
    /// assert_eq!(client.recheck(&standing).await.verdict(), Verdict::Verified);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub async fn recheck(&self, standing: &Standing) -> Report {
        let challenge = standing.challenge();
        let work = self.coordinate(challenge, |now| {
            Coordinator::recheck(&self.policy, standing, self.roster(), now)
        });
        work.map(trace::end)
            .instrument(tracing::info_span!("recheck", host = %challenge.host()))
            .await
    }
}

fn entropy<const LEN: usize>() -> Result<[u8; LEN], IssueError> {
    let mut bytes = [0; LEN];
    getrandom::fill(&mut bytes).map_err(|error| IssueError::Entropy(error.to_string()))?;
    Ok(bytes)
}
