//! A client for programs that are not async.
//!
//! ```
//! use domainkit::{Provider, Verdict, blocking::Client, memory::MemoryResolver};
//!
//! // In production: `Client::system()?`.
//! let client = Client::dns_only(MemoryResolver::new())?;
//! let provider = Provider::new("widgets.example".parse()?)?;
//! let challenge = client.issue(&provider, "example.org".parse()?)?;
//! assert_eq!(client.verify(&challenge).verdict(), Verdict::NotVerified);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod reactor;

use std::sync::Arc;

use domain_proof::http::Path;
use domain_routing::{Caa, CustomerName, Routing, Target};
use naptr_ddds::profile::{Server, ServerQuery};
use naptr_ddds::{Candidate, DddsError, DddsQuery, Resolution, Trace};
use uri_rr::{UriQuery, UriQueryError, UriSet};

use crate::{
    Attempt, Challenge, Clock, Domain, Fetcher, File, FileName, Host, Id, IssueError, Listing,
    Policy, Provider, ReadError, Reading, Report, Resolver, Resource, RetrieveError, SetupError,
    Standing, Timestamp, UnsupportedSetting,
};
use reactor::Reactor;

/// The [async client](crate::Client), with methods that return when they are done.
///
/// It keeps one thread of its own for sockets and timers. Cloning is cheap, and any number of
/// threads can use it at once.
///
/// Pick it only in a program that is not async, since each call holds up its thread. Each method
/// links to its async twin, which has an example and says when to pick it. For a setting that only
/// the async client has, such as vantage points, make that one and convert it with `try_from`.
///
/// ```
/// # use domainkit::{Provider, Verdict};
/// # use domainkit::memory::MemoryResolver;
/// use domainkit::blocking::Client;
///
/// // In production: `Client::system()?`.
/// let dns = MemoryResolver::new();
/// let client = Client::dns_only(dns.clone())?;
/// let provider = Provider::new("widgets.example".parse()?)?;
/// let challenge = client.issue(&provider, "shop.example".parse()?)?;
///
/// let instructions = client.policy().instructions(&challenge)?;
/// dns.publish(instructions[0].record().unwrap().zone_text())?;
/// assert_eq!(client.verify(&challenge).verdict(), Verdict::Verified);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Client {
    inner: crate::Client,
    reactor: Arc<Reactor>,
}

/// A search that gives its results one at a time, from [`Client::discover`] or [`Client::locate`].
///
/// An error comes last, and means that part of the search was left undone.
///
/// ```
/// # use domainkit::types::zone::Zone;
/// use domainkit::{blocking::Client, ddds::profile::Sip};
///
/// let dns: Zone = "_sip._udp.example.com. SRV 0 0 5070 pbx.example.com.".parse()?;
/// let mut ports = Vec::new();
/// for server in Client::dns_only(dns)?.locate(Sip::new("sip:alice@example.com")?) {
///     ports.push(server?.port());
/// }
/// assert_eq!(ports, [5070]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is looked up until `next` is called"]
pub struct Discovery<T = Candidate> {
    inner: crate::Discovery<T>,
    reactor: Arc<Reactor>,
    has_failed: bool,
}

/// Takes an async client with all its settings.
impl TryFrom<crate::Client> for Client {
    type Error = SetupError;

    fn try_from(inner: crate::Client) -> Result<Self, SetupError> {
        let reactor = Reactor::start().map_err(|error| SetupError::Runtime(error.to_string()))?;
        Ok(Self { inner, reactor: Arc::new(reactor) })
    }
}

#[expect(clippy::missing_errors_doc, reason = "each method links to its async twin")]
impl Client {
    /// See [`crate::Client::system`].
    #[cfg(all(feature = "resolver", feature = "fetcher-no-provider"))]
    pub fn system() -> Result<Self, SetupError> {
        crate::Client::system()?.try_into()
    }

    /// See [`crate::Client::new`]. It fails only if its thread cannot be started.
    pub fn new(resolver: impl Resolver, fetcher: impl Fetcher) -> Result<Self, SetupError> {
        crate::Client::new(resolver, fetcher).try_into()
    }

    /// See [`crate::Client::dns_only`]. It fails only if its thread cannot be started.
    pub fn dns_only(resolver: impl Resolver) -> Result<Self, SetupError> {
        crate::Client::dns_only(resolver).try_into()
    }

    /// See [`crate::Client::with_policy`].
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { inner: self.inner.with_policy(policy), ..self }
    }

    /// See [`crate::Client::with_clock`].
    #[must_use]
    pub fn with_clock(self, clock: impl Clock) -> Self {
        Self { inner: self.inner.with_clock(clock), ..self }
    }

    /// See [`crate::Client::without_second_opinions`].
    #[must_use]
    pub fn without_second_opinions(&self) -> Self {
        Self { inner: self.inner.without_second_opinions(), reactor: self.reactor.clone() }
    }

    /// See [`crate::Client::now`].
    pub fn now(&self) -> Timestamp {
        self.inner.now()
    }

    /// See [`crate::Client::policy`].
    pub fn policy(&self) -> &Policy {
        self.inner.policy()
    }

    /// See [`crate::Client::issue`].
    pub fn issue(&self, provider: &Provider, host: Host) -> Result<Challenge, IssueError> {
        self.inner.issue(provider, host)
    }

    /// See [`crate::Client::issue_with_id`].
    pub fn issue_with_id(
        &self,
        provider: &Provider,
        host: Host,
        id: Id,
    ) -> Result<Challenge, IssueError> {
        self.inner.issue_with_id(provider, host, id)
    }

    /// See [`crate::Client::verify`].
    pub fn verify(&self, challenge: &Challenge) -> Report {
        self.reactor.block_on(self.inner.verify(challenge))
    }

    /// See [`crate::Client::verify_many`]. Checks move only while `next` is being called.
    ///
    /// ```
    /// # use domainkit::{Concurrency, Provider, Verdict};
    /// # use domainkit::memory::MemoryResolver;
    /// use domainkit::blocking::Client;
    /// # let client = Client::dns_only(MemoryResolver::new())?;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # let challenges = [challenge];
    ///
    /// let mut reports = client.verify_many(challenges, Concurrency::new());
    /// let (challenge, report) = reports.next().unwrap();
    /// assert_eq!((report.host(), report.verdict()), (challenge.host(), Verdict::NotVerified));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "futures-0_3")]
    pub fn verify_many<T: AsRef<Challenge>, I: IntoIterator<Item = T>>(
        &self,
        items: I,
        limits: crate::Concurrency,
    ) -> impl Iterator<Item = (T, Report)> + use<T, I> {
        self.reactor
            .clone()
            .iterate(self.inner.verify_many(futures_util::stream::iter(items), limits))
    }

    /// See [`crate::Client::confirm`]. To have vantage points of its own, make this client from an
    /// async one that has them.
    pub fn confirm(&self, challenge: &Challenge, first: &Report) -> Report {
        self.reactor.block_on(self.inner.confirm(challenge, first))
    }

    /// See [`crate::Client::recheck`].
    pub fn recheck(&self, standing: &Standing) -> Report {
        self.reactor.block_on(self.inner.recheck(standing))
    }

    /// See [`crate::Client::recheck_many`]. Checks move only while `next` is being called.
    #[cfg(feature = "futures-0_3")]
    pub fn recheck_many<T: std::borrow::Borrow<Standing>, I: IntoIterator<Item = T>>(
        &self,
        items: I,
        limits: crate::Concurrency,
    ) -> impl Iterator<Item = (T, Report)> + use<T, I> {
        self.reactor
            .clone()
            .iterate(self.inner.recheck_many(futures_util::stream::iter(items), limits))
    }

    /// See [`crate::Client::read`].
    pub fn read(
        &self,
        provider: &Provider,
        host: Host,
        id: Option<Id>,
    ) -> Result<Reading, ReadError> {
        self.reactor.block_on(self.inner.read(provider, host, id))
    }

    /// See [`crate::Client::routing`].
    pub fn routing(
        &self,
        name: impl Into<CustomerName>,
        target: &Target,
    ) -> Result<Routing, UnsupportedSetting> {
        self.reactor.block_on(self.inner.routing(name, target))
    }

    /// See [`crate::Client::caa`].
    pub fn caa(
        &self,
        name: impl Into<CustomerName>,
        issuers: &[Domain],
    ) -> Result<Caa, UnsupportedSetting> {
        self.reactor.block_on(self.inner.caa(name, issuers))
    }

    /// See [`crate::Client::retrieve_path`].
    pub fn retrieve_path(&self, domain: &Domain, path: &Path) -> Result<Resource, RetrieveError> {
        self.reactor.block_on(self.inner.retrieve_path(domain, path))
    }

    /// See [`crate::Client::retrieve_first`].
    pub fn retrieve_first(
        &self,
        domain: &Domain,
        names: &[FileName],
    ) -> Result<File, RetrieveError> {
        self.reactor.block_on(self.inner.retrieve_first(domain, names))
    }

    /// See [`crate::Client::retrieve_all`].
    pub fn retrieve_all(&self, domain: &Domain, names: &[FileName]) -> Vec<Result<File, Attempt>> {
        self.reactor.block_on(self.inner.retrieve_all(domain, names))
    }

    /// See [`crate::Client::retrieve_verify_txt`].
    pub fn retrieve_verify_txt(&self, host: &Host) -> Result<Listing, RetrieveError> {
        self.reactor.block_on(self.inner.retrieve_verify_txt(host))
    }

    /// See [`crate::Client::lookup_uri`].
    pub fn lookup_uri(&self, query: &UriQuery) -> Result<UriSet, UriQueryError> {
        self.reactor.block_on(self.inner.lookup_uri(query))
    }

    /// See [`crate::Client::discover`].
    pub fn discover(&self, query: &DddsQuery) -> Discovery {
        let inner = self.inner.discover(query);
        Discovery { inner, reactor: self.reactor.clone(), has_failed: false }
    }

    /// See [`crate::Client::discover_all`].
    pub fn discover_all(&self, query: &DddsQuery) -> Resolution {
        self.reactor.block_on(self.inner.discover_all(query))
    }

    /// See [`crate::Client::locate`].
    pub fn locate(&self, query: impl Into<ServerQuery>) -> Discovery<Server> {
        let inner = self.inner.locate(query);
        Discovery { inner, reactor: self.reactor.clone(), has_failed: false }
    }

    /// See [`crate::Client::locate_all`].
    pub fn locate_all(&self, query: impl Into<ServerQuery>) -> Resolution<Server> {
        self.reactor.block_on(self.inner.locate_all(query))
    }
}

impl<T: Clone> Discovery<T> {
    /// Each question so far, and why each record was taken or skipped.
    pub fn trace(&self) -> &[Trace] {
        self.inner.trace()
    }
}

impl<T: Clone> Iterator for Discovery<T> {
    type Item = Result<T, DddsError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let next = self.reactor.block_on(self.inner.next());
        self.has_failed = next.is_err();
        next.transpose()
    }
}
