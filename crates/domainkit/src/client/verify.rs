use domain_proof::{ClaimError, Coordinator};
use futures_util::FutureExt;
use tracing::Instrument;

use super::trace;
use crate::{Challenge, Client, Host, Id, Provider, Report, Standing, Token};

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
    /// [`Standing::apply`] the report. [`MemoryClock`](crate::memory::MemoryClock) has an example.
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
