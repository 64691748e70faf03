use domain_proof::{ClaimError, Coordinator};
use tracing::Instrument;

use super::trace;
use crate::clock::Stopwatch;
use crate::{Client, Host, Id, Provider, Reading, UnsupportedSetting};

/// Why nothing was read. The cause is on your side, and trying again will not help.
///
/// ```
/// # use domainkit::{Client, Form, Provider, ReadError};
/// # use domainkit::memory::MemoryResolver;
/// # futures_executor::block_on(async {
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// // Nobody can look up a name that holds an unknown token.
/// let provider = provider.with_forms([Form::dns_txt("_{token}", "{token}")?])?;
/// let result = client.read(&provider, "shop.example".parse()?, None).await;
/// assert!(matches!(result, Err(ReadError::Forms(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// A form cannot be read, or lacks its id, or the policy allows none of the forms.
    #[error(transparent)]
    Forms(#[from] ClaimError),
    /// The client has vantage points.
    #[error(transparent)]
    Setting(#[from] UnsupportedSetting),
}

impl Client {
    /// Reads what a host publishes in a provider's forms: whatever stands in the place of
    /// `{token}`. Give an id if the forms have `{id}`.
    ///
    /// It looks where [`verify`](Self::verify) would, under the same policy, and the first place
    /// that is not absent decides. Use `verify` instead if you know which value to expect.
    ///
    /// Next, look at the reading's [`outcome`](Reading::outcome), since a reading without a value
    /// may be inconclusive.
    ///
    /// ```
    /// # use domainkit::{Client, Form, Provider};
    /// # use domainkit::types::zone::Zone;
    /// # futures_executor::block_on(async {
    /// let dns: Zone = "_atproto.ann.example. TXT did=did:web:ann".parse()?;
    /// let client = Client::dns_only(dns);
    /// let forms = [Form::dns_txt("_atproto", "did={token}")?];
    /// let provider = Provider::new("widgets.example".parse()?)?.with_forms(forms)?;
    /// let reading = client.read(&provider, "ann.example".parse()?, None).await?;
    /// assert_eq!(reading.one(), Some("did:web:ann"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    ///
    /// # Errors
    /// The forms cannot be read, or the client has vantage points. To have those confirm a value,
    /// verify it as the token of a [sole](Provider::with_sole) provider. A failure on the network
    /// is no error, but an inconclusive reading.
    pub async fn read(
        &self,
        provider: &Provider,
        host: Host,
        id: Option<Id>,
    ) -> Result<Reading, ReadError> {
        self.refuse_vantages()?;
        let span = tracing::info_span!("read", %host);
        let stopwatch = Stopwatch::start(self.now());
        let mut coordinator =
            Coordinator::read(&self.policy, provider, host, id, stopwatch.started())?;
        let work = async {
            self.perform_tasks(&mut coordinator, &stopwatch, None).await;
            let reading = coordinator.finish();
            trace::end_of_reading(&reading, stopwatch.elapsed());
            reading
        };
        Ok(work.instrument(span).await)
    }
}
