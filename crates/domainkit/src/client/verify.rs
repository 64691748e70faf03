use std::pin::pin;

use domain_proof::{Check, ClaimError, Finished, Step};
use futures_util::stream::{self, FuturesUnordered, StreamExt};
use tracing::Instrument;

use super::drive::Driver;
use crate::clock::within;
use crate::{Attempt, Challenge, Client, Host, Id, Provider, Report, Standing, Token};

/// Why no challenge was issued.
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
    /// one. Store it with the customer who asked.
    ///
    /// For a token of your own, use [`Challenge::try_new`].
    ///
    /// # Errors
    /// The host is a public suffix or no method applies to it, or there is no randomness.
    pub fn issue(&self, provider: &Provider, host: Host) -> Result<Challenge, IssueError> {
        let id = provider.needs_id().then(entropy).transpose()?.map(Id::from_entropy);
        self.issue_checked(provider, host, id)
    }

    /// The same with an id of your own, such as the name of the customer's account.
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

    /// Looks for the proof in every place at once, and ends at the first that has it.
    ///
    /// It cannot fail: every problem is a reason in the report. The crate's front page has an
    /// example. A challenge expires after 30 days, so keep a proven one in a [`Standing`], and
    /// [`recheck`](Self::recheck) that.
    pub async fn verify(&self, challenge: &Challenge) -> Report {
        let work = async {
            let driver = Driver::new(self, Some(challenge.token()));
            let (check, steps) = Check::start(&self.policy, challenge, driver.started());
            self.decide(challenge, &driver, check, steps).await
        };
        work.instrument(tracing::info_span!("verify", host = %challenge.host())).await
    }

    /// Looks where the standing's proof was last seen, and at the other places only if it does not
    /// find it there. A healthy recheck of a TXT record is one DNS question.
    ///
    /// [`Standing::apply`] the report. [`MemoryClock`](crate::memory::MemoryClock) has an example.
    pub async fn recheck(&self, standing: &Standing) -> Report {
        let challenge = standing.challenge();
        let work = async {
            let driver = Driver::new(self, Some(challenge.token()));
            let (check, steps) = Check::start_recheck(&self.policy, standing, driver.started());
            self.decide(challenge, &driver, check, steps).await
        };
        work.instrument(tracing::info_span!("recheck", host = %challenge.host())).await
    }

    async fn decide(
        &self,
        challenge: &Challenge,
        driver: &Driver<'_>,
        check: Check,
        steps: Vec<Step<Finished>>,
    ) -> Report {
        let mut report = self.run(driver, check, steps).await;
        if let Some(vantages) = &self.vantages {
            report = Box::pin(vantages.corroborate(challenge, report, driver)).await;
        }
        trace_end(&report, driver);
        report
    }

    pub(super) async fn run(
        &self,
        driver: &Driver<'_>,
        mut check: Check,
        mut steps: Vec<Step<Finished>>,
    ) -> Report {
        // Most checks need one place, and are spared the cost of running several side by side.
        let lone = if steps.len() == 1 { steps.pop() } else { None };
        let mut first = pin!(stream::iter(lone).then(|step| driver.finish(step)));
        // A place that hangs must leave time for the others.
        if let Some(Some(finished)) = within(self.policy.timeout() / 2, first.next()).await {
            check.record(finished);
        }
        if check.is_verified() {
            return check.finish();
        }
        steps.extend(check.widen(driver.now()));
        let others: FuturesUnordered<_> =
            steps.into_iter().map(|step| driver.finish(step)).collect();
        let mut running = stream::select(first, others);
        while !check.is_verified()
            && let Some(finished) = running.next().await
        {
            check.record(finished);
        }
        check.finish()
    }
}

fn trace_end(report: &Report, driver: &Driver<'_>) {
    let deciding = report.deciding_attempt();
    tracing::debug!(
        verdict = %report.verdict(),
        method = deciding.map(|attempt| attempt.method().as_str()),
        reason = deciding.and_then(Attempt::reason).map(tracing::field::display),
        duration_ms = u64::try_from(driver.stopwatch().elapsed().as_millis()).unwrap_or(u64::MAX),
        "checked",
    );
}

fn entropy<const LEN: usize>() -> Result<[u8; LEN], IssueError> {
    let mut bytes = [0; LEN];
    getrandom::fill(&mut bytes).map_err(|error| IssueError::Entropy(error.to_string()))?;
    Ok(bytes)
}
