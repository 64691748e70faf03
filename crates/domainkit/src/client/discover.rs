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
    /// # use domainkit::{Client, types::zone::Zone, uri::{Owner, UriQuery}};
    /// # futures_executor::block_on(async {
    /// let client = Client::dns_only("_did.example.com. URI 1 1 did:web:example.com".parse::<Zone>()?);
    /// let query = UriQuery::new(Owner::label(&"example.com".parse()?, "did")?);
    /// assert_eq!(client.lookup_uri(&query).await?.records()[0].target(), b"did:web:example.com");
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
    /// ```
    /// # use domainkit::{Client, types::zone::Zone, ddds::{DddsQuery, ServiceLocation}};
    /// # futures_executor::block_on(async {
    /// # let client = Client::dns_only("example.com. NAPTR 1 1 a EM:p \"\" em.example.com.".parse::<Zone>()?);
    /// # let connect = |_| true;
    /// let service = ServiceLocation::new("example.com".parse()?, "EM".parse()?);
    /// let mut discovery = client.discover(&DddsQuery::new(service));
    /// while let Some(candidate) = discovery.next().await? {
    ///     if connect(candidate) {
    ///         break;
    ///     }
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn discover(&self, query: &DddsQuery) -> Discovery {
        let query = query.clone();
        Discovery::new(self, tracing::info_span!("discover"), move |now| query.start(now, random()))
    }

    /// Resolves through NAPTR records to the end, and gives every candidate with the trace.
    pub async fn discover_all(&self, query: &DddsQuery) -> Resolution {
        self.discover(query).finish().await
    }

    /// Finds the servers of a [profile](naptr_ddds::profile) lazily: SIP, RADIUS, Diameter, Peppol
    /// or Kerberos. Give a [`ServerQuery`] to set limits or to get addresses.
    ///
    /// ```
    /// # use domainkit::{Client, types::zone::Zone, ddds::profile::Sip};
    /// # futures_executor::block_on(async {
    /// # let client = Client::dns_only("_sip._udp.example.com. SRV 0 0 5060 pbx.example.com.".parse::<Zone>()?);
    /// # let connect = |_, _, _| true;
    /// let mut servers = client.locate(Sip::new("sip:alice@example.com")?);
    /// while let Some(server) = servers.next().await? {
    ///     if connect(server.transport(), server.host().clone(), server.port()) {
    ///         break;
    ///     }
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn locate(&self, query: impl Into<ServerQuery>) -> Discovery<Server> {
        let query = query.into();
        Discovery::new(self, tracing::info_span!("locate"), move |now| query.start(now, random()))
    }

    /// Finds all the servers of a profile, and gives them with the trace.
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
