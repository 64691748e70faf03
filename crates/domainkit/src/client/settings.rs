//! A call that cannot honour one of the client's settings says so, and does not run without it.

use crate::Client;

/// The client has a setting that this call cannot honour. Make the call on
/// [`Client::without_second_opinions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnsupportedSetting {
    /// It has vantage points, which confirm only proofs.
    #[error(
        "vantage points confirm only proofs; make this call on `Client::without_second_opinions`"
    )]
    Vantages,
    /// Its policy asks a zone's own servers, which only verifying and reading do.
    #[error(
        "only verifying and reading ask a zone's own servers; make this call on \
         `Client::without_second_opinions`"
    )]
    Authoritative,
}

impl Client {
    /// A copy that goes by its own resolver and fetcher alone. It has no
    /// [vantage points](Self::with_vantages), and does not ask
    /// [a zone's own servers](crate::Policy::with_authoritative).
    ///
    /// Do not verify with the copy, since nothing would confirm its proofs. To drop only the points,
    /// as for [`read`](Self::read), give it the old policy with [`with_policy`](Self::with_policy).
    ///
    /// ```
    /// # use domainkit::{Client, Domain, Policy, UnsupportedSetting};
    /// # use domainkit::memory::MemoryResolver;
    /// # futures_executor::block_on(async {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let (name, issuers) = ("shop.example".parse::<Domain>()?, ["ca.example".parse()?]);
    /// let client = client.with_policy(Policy::new().with_authoritative(true));
    /// assert_eq!(client.caa(&name, &issuers).await, Err(UnsupportedSetting::Authoritative));
    /// assert!(client.without_second_opinions().caa(&name, &issuers).await.is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    #[must_use]
    pub fn without_second_opinions(&self) -> Self {
        let policy = self.policy.clone().with_authoritative(false);
        Self { policy, vantages: None, ..self.clone() }
    }

    pub(super) fn refuse_vantages(&self) -> Result<(), UnsupportedSetting> {
        if self.vantages.is_some() { Err(UnsupportedSetting::Vantages) } else { Ok(()) }
    }

    pub(super) fn refuse_second_opinions(&self) -> Result<(), UnsupportedSetting> {
        if self.policy.asks_authoritative() {
            return Err(UnsupportedSetting::Authoritative);
        }
        self.refuse_vantages()
    }
}
