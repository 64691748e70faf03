mod asked;
mod coordinate;
mod corroborate;
mod discover;
mod drive;
#[cfg(feature = "futures-0_3")]
mod many;
mod read;
mod retrieve;
mod route;
mod settings;
mod trace;
mod verify;

use std::{fmt, sync::Arc};

use crate::{Clock, Fetcher, Policy, Resolver, Timestamp};
pub use corroborate::VantagePoint;
pub use discover::Discovery;
#[cfg(feature = "futures-0_3")]
pub use many::Concurrency;
pub use read::ReadError;
pub use retrieve::RetrieveError;
pub use settings::UnsupportedSetting;
pub use verify::IssueError;

/// Verifies domains and finds services, by running the engines over a [`Resolver`] and a
/// [`Fetcher`]. It holds no state of its own, and cloning is cheap, so make one when your service
/// starts.
///
/// To verify a domain, [`issue`](Self::issue) a challenge, show its
/// [`instructions`](Policy::instructions), and [`verify`](Self::verify) it. To keep the domain
/// verified, put the challenge in a [`Standing`](crate::Standing) and [`recheck`](Self::recheck)
/// that.
///
/// In a program that is not async, use `blocking::Client`.
///
/// ```
/// # use domainkit::{Client, Provider, Verdict};
/// # use domainkit::memory::MemoryResolver;
/// # futures_executor::block_on(async {
/// // In production: `Client::system()?`.
/// let dns = MemoryResolver::new();
/// let client = Client::dns_only(dns.clone());
///
/// let provider = Provider::new("widgets.example".parse()?)?;
/// let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// let instructions = client.policy().instructions(&challenge)?;
///
/// // The customer follows the first instruction.
/// dns.publish(instructions[0].record().unwrap().zone_text())?;
/// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Verified);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
#[derive(Clone)]
pub struct Client {
    resolver: Arc<dyn Resolver>,
    fetcher: Option<Arc<dyn Fetcher>>,
    policy: Policy,
    clock: Option<Arc<dyn Clock>>,
    vantages: Option<Arc<corroborate::Vantages>>,
}

impl Client {
    /// A client on the system's DNS servers and root certificates, with the default policy.
    ///
    /// Most services want this one. To set up the adapters yourself, or to test with
    /// [doubles](crate::memory), use [`new`](Self::new).
    ///
    /// ```no_run
    /// # use domainkit::{Client, Provider};
    /// let client = Client::system()?;
    /// let provider = Provider::new("widgets.example".parse()?)?;
    /// let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The system has no usable DNS configuration or no root certificates, or TLS has no crypto
    /// provider.
    #[cfg(all(feature = "resolver", feature = "fetcher-no-provider"))]
    pub fn system() -> Result<Self, crate::SetupError> {
        Ok(Self::new(
            crate::DnsResolver::builder().build()?,
            crate::HttpFetcher::builder().build()?,
        ))
    }

    /// A client on these adapters, with the default policy.
    ///
    /// Pick it over `system` to choose your DNS servers or a proxy, or to test. If you need no
    /// HTTP, use [`dns_only`](Self::dns_only).
    ///
    /// ```
    /// # use domainkit::{Client, Method};
    /// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
    /// let client = Client::new(MemoryResolver::new(), MemoryFetcher::new());
    /// assert!(client.policy().allows(Method::DnsTxt));
    /// assert!(client.policy().allows(Method::HttpFile));
    /// ```
    pub fn new(resolver: impl Resolver, fetcher: impl Fetcher) -> Self {
        Self::on(Arc::new(resolver), Some(Arc::new(fetcher)))
    }

    /// A client for discovery and proofs in DNS, which never makes an HTTP request.
    ///
    /// It neither offers nor accepts a proof in a file or a tag. For those, use [`new`](Self::new).
    ///
    /// ```
    /// # use domainkit::{Client, Method};
    /// # use domainkit::memory::MemoryResolver;
    /// let client = Client::dns_only(MemoryResolver::new());
    /// assert!(client.policy().allows(Method::DnsTxt));
    /// assert!(!client.policy().allows(Method::HttpFile));
    /// ```
    pub fn dns_only(resolver: impl Resolver) -> Self {
        Self::on(Arc::new(resolver), None)
    }

    fn on(resolver: Arc<dyn Resolver>, fetcher: Option<Arc<dyn Fetcher>>) -> Self {
        Self { resolver, fetcher, policy: Policy::new(), clock: None, vantages: None }
            .with_policy(Policy::new())
    }

    /// Sets the policy for verification, reading and retrieval. Routing and CAA take their limits,
    /// their suffix list and the demand for DNSSEC from it. Discovery takes its limits from each
    /// query.
    ///
    /// A [`dns_only`](Self::dns_only) client leaves out the methods that need HTTP.
    ///
    /// ```
    /// # use domainkit::{Client, Method, Policy, Provider};
    /// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
    /// # let client = Client::new(MemoryResolver::new(), MemoryFetcher::new());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// assert_eq!(client.policy().instructions(&challenge)?.len(), 3);
    /// let client = client.with_policy(Policy::new().with_methods([Method::DnsTxt]));
    /// assert_eq!(client.policy().instructions(&challenge)?.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_policy(self, policy: Policy) -> Self {
        let policy = match &self.fetcher {
            Some(fetcher) => policy.with_proxy_resolves(fetcher.resolves_names()),
            None => policy.without_web_methods(),
        };
        Self { policy, ..self }
    }

    /// Takes the date from this clock, and not from the system. [`Clock`] has an example.
    #[must_use]
    pub fn with_clock(self, clock: impl Clock) -> Self {
        Self { clock: Some(Arc::new(clock)), ..self }
    }

    /// The time by the client's clock, for [`Standing::apply`](crate::Standing::apply).
    ///
    /// Pick it over [`domainkit::now`](crate::now), which ignores a clock that a test has set.
    pub fn now(&self) -> Timestamp {
        self.clock.as_ref().map_or_else(crate::now, |clock| clock.now())
    }

    /// The policy, which also gives a challenge's [`instructions`](Policy::instructions).
    pub fn policy(&self) -> &Policy {
        &self.policy
    }
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("policy", &self.policy).finish_non_exhaustive()
    }
}
