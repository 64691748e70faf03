use std::fmt;

use domainkit_types::Timestamp;
use naptr_ddds::profile::{Server, ServerQuery};
use naptr_ddds::{Candidate, DddsError, DddsQuery, Resolution, Step};
use tracing::{Instrument, Span};
use uri_rr::{UriQuery, UriQueryError, UriSet};

use super::drive::Driver;
use crate::Client;
use crate::clock::Stopwatch;

/// A search that gives its results one at a time, from [`Client::discover`] or [`Client::locate`].
///
/// Call [`next`](Self::next) until a result works for you.
///
/// ```
/// # use domainkit::Client;
/// # use domainkit::types::zone::Zone;
/// use domainkit::ddds::profile::Sip;
/// # futures_executor::block_on(async {
///
/// let dns: Zone = "_sip._udp.example.com. SRV 1 0 5060 main.example.com.
/// _sip._udp.example.com. SRV 2 0 5060 spare.example.com.".parse()?;
/// let mut servers = Client::dns_only(dns).locate(Sip::new("sip:alice@example.com")?);
/// assert_eq!(servers.next().await?.unwrap().host().to_string(), "main.example.com");
/// assert_eq!(servers.next().await?.unwrap().host().to_string(), "spare.example.com");
/// assert_eq!(servers.next().await?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
#[must_use = "nothing is looked up until `next` is called"]
pub struct Discovery<T = Candidate> {
    client: Client,
    start: Box<dyn Fn(Timestamp) -> Step<T> + Send + Sync>,
    stopwatch: Stopwatch,
    span: Span,
    /// `None` until the first call, so that the deadline starts there.
    step: Option<Step<T>>,
}

impl Client {
    /// Looks up URI records, and puts them in the order to try.
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::types::zone::Zone;
    /// use domainkit::uri::{Owner, UriQuery};
    /// # futures_executor::block_on(async {
    ///
    /// let dns: Zone = "_did.example.com. URI 1 1 did:web:example.com".parse()?;
    /// let query = UriQuery::new(Owner::label(&"example.com".parse()?, "did")?);
    /// let found = Client::dns_only(dns).lookup_uri(&query).await?;
    /// assert_eq!(found.records()[0].target_str(), Some("did:web:example.com"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    ///
    /// # Errors
    /// DNS failed, or DNSSEC was demanded in vain. Having no records is not an error.
    pub async fn lookup_uri(&self, query: &UriQuery) -> Result<UriSet, UriQueryError> {
        let work = async {
            let driver = Driver::new(self);
            let mut step = query.start(driver.started(), random());
            loop {
                step = match step {
                    uri_rr::Step::Lookup(lookup) => {
                        let answers = driver.answer(&lookup).await;
                        lookup.resume(answers, driver.now())
                    }
                    uri_rr::Step::Done(result) => return result,
                };
            }
        };
        work.instrument(tracing::info_span!("lookup_uri")).await
    }

    /// Resolves through NAPTR records lazily: a later candidate is looked up only when asked for.
    ///
    /// Pick it if you will stop at the first candidate that works, and
    /// [`discover_all`](Self::discover_all) for the whole list. For SIP, RADIUS, Diameter, Peppol
    /// or Kerberos, use [`locate`](Self::locate), which knows their own rules.
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::types::zone::Zone;
    /// use domainkit::ddds::{DddsQuery, Endpoint, ServiceLocation};
    /// # futures_executor::block_on(async {
    ///
    /// let dns: Zone = r#"example.com. NAPTR 1 1 a EM:p "" em.example.com."#.parse()?;
    /// let service = ServiceLocation::new("example.com".parse()?, "EM".parse()?);
    /// let mut discovery = Client::dns_only(dns).discover(&DddsQuery::new(service));
    /// let first = discovery.next().await?.unwrap();
    /// assert_eq!(first.endpoint(), &Endpoint::Host("em.example.com".parse()?, None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn discover(&self, query: &DddsQuery) -> Discovery {
        let query = query.clone();
        Discovery::new(self, tracing::info_span!("discover"), move |now| query.start(now, random()))
    }

    /// Resolves through NAPTR records to the end, and gives every candidate with the trace.
    ///
    /// Pick it to show or keep the whole list, which is complete only if it has no
    /// [`error`](Resolution::error). To connect to the first that works,
    /// [`discover`](Self::discover) asks fewer questions.
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::types::zone::Zone;
    /// use domainkit::ddds::{DddsQuery, ServiceLocation};
    /// # futures_executor::block_on(async {
    ///
    /// let dns: Zone = r#"example.com. NAPTR 1 1 a EM:p "" main.example.com.
    /// example.com. NAPTR 1 2 a EM:p "" spare.example.com."#.parse()?;
    /// let service = ServiceLocation::new("example.com".parse()?, "EM".parse()?);
    /// let resolution = Client::dns_only(dns).discover_all(&DddsQuery::new(service)).await;
    /// assert_eq!((resolution.candidates().len(), resolution.error()), (2, None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub async fn discover_all(&self, query: &DddsQuery) -> Resolution {
        self.discover(query).finish().await
    }

    /// Finds the servers of a [profile](naptr_ddds::profile) lazily: SIP, RADIUS, Diameter, Peppol
    /// or Kerberos. Give a [`ServerQuery`] to set limits or to get addresses.
    ///
    /// Pick it if you will stop at the first server that works, and
    /// [`locate_all`](Self::locate_all) for the whole list. For a service that has no profile, use
    /// [`discover`](Self::discover).
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::types::zone::Zone;
    /// use domainkit::ddds::profile::Sip;
    /// # futures_executor::block_on(async {
    ///
    /// let dns: Zone = "_sip._udp.example.com. SRV 0 0 5070 pbx.example.com.".parse()?;
    /// let mut servers = Client::dns_only(dns).locate(Sip::new("sip:alice@example.com")?);
    /// let first = servers.next().await?.unwrap();
    /// assert_eq!((first.host(), first.port()), (&"pbx.example.com".parse()?, 5070));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn locate(&self, query: impl Into<ServerQuery>) -> Discovery<Server> {
        let query = query.into();
        Discovery::new(self, tracing::info_span!("locate"), move |now| query.start(now, random()))
    }

    /// Finds all the servers of a profile, and gives them with the trace.
    ///
    /// Pick it to show or keep the whole list, which is complete only if it has no
    /// [`error`](Resolution::error). To connect to the first that works, [`locate`](Self::locate)
    /// asks fewer questions.
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::types::zone::Zone;
    /// use domainkit::ddds::profile::Sip;
    /// # futures_executor::block_on(async {
    ///
    /// let dns: Zone = "_sip._udp.example.com. SRV 1 0 5060 main.example.com.
    /// _sip._udp.example.com. SRV 2 0 5060 spare.example.com.".parse()?;
    /// let servers = Client::dns_only(dns).locate_all(Sip::new("sip:alice@example.com")?).await;
    /// assert_eq!((servers.candidates().len(), servers.error()), (2, None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub async fn locate_all(&self, query: impl Into<ServerQuery>) -> Resolution<Server> {
        self.locate(query).finish().await
    }
}

impl<T: Clone> Discovery<T> {
    fn new(
        client: &Client,
        span: Span,
        start: impl Fn(Timestamp) -> Step<T> + Send + Sync + 'static,
    ) -> Self {
        let stopwatch = Stopwatch::start(client.now());
        Self { client: client.clone(), start: Box::new(start), stopwatch, span, step: None }
    }

    async fn finish(mut self) -> Resolution<T> {
        loop {
            self.advance().await;
            if let Some(Step::Done(resolution)) = self.step {
                return resolution;
            }
        }
    }

    /// The next candidate, or `None` when the whole search has been done.
    ///
    /// If the future is dropped, the next call asks its question again, within the same deadline.
    ///
    /// # Errors
    /// There are no more candidates, and part of the search was left undone.
    pub async fn next(&mut self) -> Result<Option<T>, DddsError> {
        self.advance().await;
        match &self.step {
            Some(Step::Found(found)) => Ok(Some(found.candidate().clone())),
            Some(Step::Done(resolution)) => resolution.error().cloned().map_or(Ok(None), Err),
            Some(Step::Lookup(_)) | None => Ok(None),
        }
    }

    /// Each question so far, and why each record was taken or skipped.
    pub fn trace(&self) -> &[naptr_ddds::Trace] {
        match &self.step {
            Some(Step::Found(found)) => found.trace(),
            Some(Step::Done(resolution)) => resolution.trace(),
            Some(Step::Lookup(_)) | None => &[],
        }
    }

    /// Runs to the next candidate or to the end. The step stays in `self` across each wait.
    async fn advance(&mut self) {
        self.step = Some(match self.step.take() {
            None => (self.start)(self.stopwatch.now()),
            Some(Step::Found(found)) => found.resume(self.stopwatch.now()),
            Some(step) => step,
        });
        while let Some(Step::Lookup(lookup)) = &self.step {
            let driver = Driver::new(&self.client);
            let answers = driver.answer(lookup).instrument(self.span.clone()).await;
            if let Some(Step::Lookup(lookup)) = self.step.take() {
                self.step = Some(lookup.resume(answers, self.stopwatch.now()));
            }
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for Discovery<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Discovery").field("step", &self.step).finish_non_exhaustive()
    }
}

fn random() -> impl FnMut() -> u64 + Send + Sync {
    let mut generator = fastrand::Rng::new();
    move || generator.u64(..)
}
