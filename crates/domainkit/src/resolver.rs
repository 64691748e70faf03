mod anchor;
mod answer;
mod decode;
mod synthesis;
mod transport;

use std::{fmt, net::SocketAddr, sync::Arc, time::Duration};

use domainkit_types::dns::{Answer, Question};
use hickory_resolver::config::{NameServerConfig, ResolverOpts};
use hickory_resolver::net::dnssec::DnssecDnsHandle;
use hickory_resolver::net::xfer::{DnsHandle, FirstAnswer, RetryDnsHandle};
use hickory_resolver::net::{DnsError, NetError};
use hickory_resolver::proto::op::{DnsRequest, DnsRequestOptions, DnsResponse, Query};
use hickory_resolver::proto::rr::RecordType;
use hickory_resolver::{NameServerPool, PoolContext, TlsConfig, system_conf};

use crate::{BoxFuture, Resolver, SetupError};
use transport::Transport;

/// The time for going through the servers once. After a failure, that is done once more.
const ROUND_TIMEOUT: Duration = Duration::from_secs(10);
const RETRIES: usize = 1;

/// The built-in [`Resolver`]: a stub that asks recursive servers over UDP, then TCP.
///
/// It uses hickory's pool of servers and its validator, and not the layer above them, so there is
/// no search list, hosts file, special name or cache of answers. Cloning is cheap.
///
/// ```
/// # use domainkit::{DnsResolver, Dnssec};
/// let resolver = DnsResolver::builder()
///     .with_servers(["127.0.0.1:5353".parse()?])
///     .with_dnssec(Dnssec::Validate)
///     .build()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct DnsResolver {
    pool: Pool,
    validator: Option<DnssecDnsHandle<Pool>>,
    dnssec: Dnssec,
}

type Pool = RetryDnsHandle<NameServerPool<Transport>>;

/// Where the DNSSEC status of an answer comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dnssec {
    /// Nowhere: every answer is unchecked.
    #[default]
    Off,
    /// From the server's AD bit. Use it only with a server, and a path to it, that you trust.
    TrustAd,
    /// From signatures checked in this process.
    Validate,
}

/// The settings of a [`DnsResolver`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DnsResolverBuilder {
    servers: Option<Vec<SocketAddr>>,
    dnssec: Dnssec,
    trust_anchor: Option<Vec<u8>>,
}

impl DnsResolver {
    /// Starts with the system's servers and no DNSSEC.
    pub fn builder() -> DnsResolverBuilder {
        DnsResolverBuilder::default()
    }
}

impl DnsResolverBuilder {
    /// Asks these servers, in place of the system's.
    pub fn with_servers(self, servers: impl IntoIterator<Item = SocketAddr>) -> Self {
        Self { servers: Some(servers.into_iter().collect()), ..self }
    }

    /// Sets where the DNSSEC status comes from.
    pub fn with_dnssec(self, dnssec: Dnssec) -> Self {
        Self { dnssec, ..self }
    }

    /// Turns on [`Dnssec::Validate`], from the DNSKEY records in this zone text in place of the
    /// root's keys.
    pub fn with_trust_anchor(self, zone_text: impl Into<Vec<u8>>) -> Self {
        Self { trust_anchor: Some(zone_text.into()), dnssec: Dnssec::Validate, ..self }
    }

    /// Builds the resolver. Nothing is sent yet.
    ///
    /// # Errors
    /// The system's configuration is needed and unusable, or the trust anchor is bad.
    pub fn build(self) -> Result<DnsResolver, SetupError> {
        let unusable = |error: &dyn fmt::Display| SetupError::SystemResolver(error.to_string());
        let servers = match self.servers {
            Some(addresses) => addresses.into_iter().map(server).collect(),
            None => system_conf::read_system_conf().map_err(|it| unusable(&it))?.0.name_servers,
        };
        let mut options = ResolverOpts::default();
        options.timeout = ROUND_TIMEOUT;
        let context = PoolContext::new(options, TlsConfig::new().map_err(|it| unusable(&it))?);
        let pool = NameServerPool::from_config(servers, Arc::new(context), Transport::default());
        let pool = RetryDnsHandle::new(pool, RETRIES);

        let anchors = self.trust_anchor.as_deref().map(anchor::parse).transpose()?;
        let validator = (self.dnssec == Dnssec::Validate).then(|| {
            DnssecDnsHandle::with_trust_anchor(pool.clone(), Arc::new(anchors.unwrap_or_default()))
        });
        Ok(DnsResolver { pool, validator, dnssec: self.dnssec })
    }
}

fn server(address: SocketAddr) -> NameServerConfig {
    let mut config = NameServerConfig::udp_and_tcp(address.ip());
    config.connections.iter_mut().for_each(|connection| connection.port = address.port());
    config
}

impl DnsResolver {
    async fn send(&self, query: Query) -> Result<DnsResponse, NetError> {
        let mut options = DnsRequestOptions::default();
        options.edns_set_dnssec_ok = self.validator.is_some();
        let mut request = DnsRequest::from_query(query, options);
        // RFC 6840 5.7: a server sets the bit only for those who ask.
        request.metadata.authentic_data = self.dnssec == Dnssec::TrustAd;
        match &self.validator {
            Some(validator) => synthesis::reconsider(validator.send(request).first_answer().await),
            None => self.pool.send(request).first_answer().await,
        }
    }
}

impl Resolver for DnsResolver {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async move {
            let name = question.name().as_name_ref().into();
            let query = Query::query(name, u16::from(question.record_type()).into());
            let result = self.send(query.clone()).await;
            // hickory holds a proof about an alias's target against the alias itself, and so
            // rejects it. The alias alone validates, and the engine then asks about its target.
            if let Err(NetError::Dns(DnsError::Nsec { response, .. })) = &result
                && response.answers.iter().any(|it| it.record_type() == RecordType::CNAME)
            {
                let alone = self.send(Query::query(query.name().clone(), RecordType::CNAME)).await;
                let alias = answer::from_result(&query, alone, self.dnssec);
                if !alias.aliases().is_empty() {
                    return alias;
                }
            }
            answer::from_result(&query, result, self.dnssec)
        })
    }
}

impl fmt::Debug for DnsResolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DnsResolver").field("dnssec", &self.dnssec).finish_non_exhaustive()
    }
}
