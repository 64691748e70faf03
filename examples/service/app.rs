//! What the page and the JSON routes share.

use domainkit::proof::ClaimError;
use domainkit::{Host, IssueError, Provider};
use domainkit_store::{Claim, Store};

#[derive(Clone)]
pub(crate) struct App {
    pub(crate) store: Store,
    pub(crate) provider: Provider,
}

pub(crate) enum AddError {
    /// What was typed cannot be claimed. The customer may read why.
    Refused(String),
    /// For the log alone.
    Ours(anyhow::Error),
}

impl App {
    /// Several customers may claim one domain at once; each gets a token of their own.
    pub(crate) async fn add(&self, typed: &str) -> Result<Claim, AddError> {
        let host = Host::from_user_input(typed).map_err(AddError::refused)?;
        let challenge = match self.store.client().issue(&self.provider, host) {
            Ok(challenge) => challenge,
            Err(IssueError::Claim(ClaimError::NoMethod(host))) => {
                return Err(AddError::refused(format!("we have no way to verify {host}")));
            }
            Err(IssueError::Claim(cause)) => return Err(AddError::refused(cause)),
            Err(fault) => return Err(AddError::ours(fault)),
        };
        // With no logins, each request counts as a new customer.
        let visitor = format!("visitor-{:032x}", fastrand::u128(..));
        let account = visitor.parse().map_err(AddError::ours)?;
        self.store.add(&account, challenge).await.map_err(AddError::ours)
    }
}

impl AddError {
    fn refused(cause: impl ToString) -> Self {
        Self::Refused(cause.to_string())
    }

    fn ours(fault: impl Into<anyhow::Error>) -> Self {
        Self::Ours(fault.into())
    }
}
