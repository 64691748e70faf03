use std::sync::{Arc, Mutex};

use domainkit_types::dns::{Answer, DnsFailure, Question, Security};
use domainkit_types::zone::{Reader, Zone, ZoneError};

use super::lock;
use crate::{BoxFuture, Domain, Resolver};

/// A [`Resolver`] whose records a test can change. It starts empty.
///
/// If the records never change, a [`Zone`] is a resolver too.
///
/// ```
/// # use domainkit::{Client, Provider, Verdict};
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit::dns::DnsFailure;
/// # futures_executor::block_on(async {
/// let dns = MemoryResolver::new();
/// let client = Client::dns_only(dns.clone());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// let token = challenge.token().as_str();
/// dns.publish(&format!("_widgets-challenge.shop.example. TXT {token}"))?;
/// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Verified);
///
/// dns.clear();
/// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::NotVerified);
///
/// dns.set_outage(Some(DnsFailure::Timeout));
/// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Inconclusive);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
#[derive(Clone, Debug, Default)]
pub struct MemoryResolver(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    zone: Zone,
    outage: Option<DnsFailure>,
    security: Security,
}

impl MemoryResolver {
    /// A resolver for which no name exists.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the records in some zone text.
    ///
    /// If a host only needs an address for its files to be fetched, use
    /// [`publish_host`](Self::publish_host).
    ///
    /// # Errors
    /// A record is bad. Those before it have been added. Faulty NS, MX or CAA data is no error, and
    /// is served as a malformed record.
    pub fn publish(&self, zone_text: &str) -> Result<(), ZoneError> {
        let mut state = lock(&self.0);
        Reader::new(zone_text).try_for_each(|entry| state.zone.insert(&entry?))
    }

    /// Gives a host that is not an alias an address which the default guard permits, so that a
    /// [`MemoryFetcher`](super::MemoryFetcher) is asked for its files. The address is a real one:
    /// do not pair this with a fetcher that opens sockets.
    ///
    /// For an address of your choice, or any other record, use [`publish`](Self::publish).
    pub fn publish_host(&self, host: &Domain) {
        self.publish(&format!("{host}. A 93.184.215.14")).ok();
    }

    /// Removes every record.
    pub fn clear(&self) {
        lock(&self.0).zone = Zone::new();
    }

    /// Makes every lookup fail, or with `None` work again.
    pub fn set_outage(&self, failure: Option<DnsFailure>) {
        lock(&self.0).outage = failure;
    }

    /// Sets the DNSSEC status of every answer.
    pub fn set_security(&self, security: Security) {
        lock(&self.0).security = security;
    }
}

impl Resolver for MemoryResolver {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async {
            let state = lock(&self.0);
            let answer = || state.zone.answer(question).with_security(state.security);
            state.outage.clone().map_or_else(answer, Answer::failure)
        })
    }
}
