mod exchange;
mod health;
#[cfg(feature = "doh-no-provider")]
mod https;
mod ids;
mod pool;
mod socket;
mod system;
mod transport;
mod trouble;
mod validating;

use std::net::{IpAddr, SocketAddr};
use std::{fmt, sync::Arc, time::Duration};

use domainkit_dnssec::{TrustAnchors, Validator};
use domainkit_types::dns::{Answer, DnsFailure, Question, Security, ServerReply};

use crate::clock::Deadline;
use crate::{BoxFuture, Resolver, SetupError};
#[cfg(feature = "doh-no-provider")]
pub use https::{DnsOverHttps, DnsOverHttpsBuilder};
use pool::Pool;
use socket::Socket;
pub use transport::{DnsRequest, DnsTransport};
use trouble::Trouble;
use validating::Validating;

/// How long to keep trying for a caller who gives no deadline.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(20);
const DNS_PORT: u16 = 53;

/// The built-in [`Resolver`]: a stub that asks recursive servers over UDP, then TCP.
///
/// It moves on from a server that refuses, fails or stays silent, and keeps trying until the
/// deadline. There is no search list, hosts file, special name or cache of answers. Cloning is
/// cheap, and clones share what they learn about servers and keys.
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
    pool: Arc<Pool>,
    validating: Option<Arc<Validating>>,
    authoritative_port: u16,
}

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
///
/// Addresses and transports form one list, in the order of the calls. The first in it that is well
/// is asked first.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DnsResolverBuilder {
    /// `None` stands for the system's.
    servers: Option<Vec<Server>>,
    dnssec: Dnssec,
    trust: Trust,
    authoritative_port: Option<u16>,
}

#[derive(Clone, Debug)]
enum Server {
    Address(SocketAddr),
    Transport(transport::Shared),
}

#[derive(Clone, Debug, Default)]
enum Trust {
    #[default]
    Root,
    AnchorText(Vec<u8>),
    Validator(Validator),
}

impl DnsResolver {
    /// Starts with the system's servers and no DNSSEC.
    pub fn builder() -> DnsResolverBuilder {
        DnsResolverBuilder::default()
    }

    async fn answer_unvalidated(&self, question: &Question, deadline: Deadline) -> Answer {
        let reply = match self.pool.ask(question, &[], deadline).await {
            Ok(served) => served.reply,
            Err(trouble) => return trouble.into(),
        };
        let answer = reply.to_unchecked_answer();
        match self.pool.dnssec() {
            Dnssec::TrustAd if reply.has_authentic_data() => answer.with_security(Security::Secure),
            Dnssec::TrustAd => answer.with_assumed_insecurity(),
            _ => answer,
        }
    }
}

impl DnsResolverBuilder {
    /// Asks these servers, in place of the system's and of any addresses given before. To keep
    /// those addresses, use [`with_added_server`](Self::with_added_server).
    pub fn with_servers(mut self, servers: impl IntoIterator<Item = SocketAddr>) -> Self {
        let list = self.servers.get_or_insert_default();
        list.retain(|server| matches!(server, Server::Transport(_)));
        list.extend(servers.into_iter().map(Server::Address));
        self
    }

    /// Adds one server after those given so far, where [`with_servers`](Self::with_servers) would
    /// replace them. The system's servers are then not used.
    pub fn with_added_server(mut self, server: SocketAddr) -> Self {
        self.servers.get_or_insert_default().push(Server::Address(server));
        self
    }

    /// Adds a server that is reached in a way of your own. The system's servers are then not used.
    pub fn with_transport(mut self, transport: impl DnsTransport) -> Self {
        let transport = transport::Shared::new(transport);
        self.servers.get_or_insert_default().push(Server::Transport(transport));
        self
    }

    /// Sets where the DNSSEC status comes from.
    pub fn with_dnssec(self, dnssec: Dnssec) -> Self {
        Self { dnssec, ..self }
    }

    /// Turns on [`Dnssec::Validate`], from the DNSKEY and DS records in this zone text in place of
    /// the root's keys. To trust both, use [`with_validator`](Self::with_validator).
    pub fn with_trust_anchor(self, zone_text: impl Into<Vec<u8>>) -> Self {
        Self { trust: Trust::AnchorText(zone_text.into()), dnssec: Dnssec::Validate, ..self }
    }

    /// Turns on [`Dnssec::Validate`] with a validator of your own making: one with anchors beside
    /// the root's, say, or a larger cache. For other anchors alone,
    /// [`with_trust_anchor`](Self::with_trust_anchor) is enough.
    pub fn with_validator(self, validator: Validator) -> Self {
        Self { trust: Trust::Validator(validator), dnssec: Dnssec::Validate, ..self }
    }

    /// For test rigs: asks a zone's own servers on this port, in place of 53.
    pub fn with_authoritative_port(self, port: u16) -> Self {
        Self { authoritative_port: Some(port), ..self }
    }

    /// Builds the resolver. Nothing is sent yet.
    ///
    /// # Errors
    /// The system's configuration is needed and unusable, or the trust anchor is bad.
    pub fn build(self) -> Result<DnsResolver, SetupError> {
        let transports = match self.servers {
            Some(servers) => servers.into_iter().map(Server::into_transport).collect(),
            None => system::servers()?.into_iter().map(transport::Shared::new).collect(),
        };
        let pool = Arc::new(Pool::new(transports, self.dnssec));

        let validator = match self.trust {
            Trust::Root => Validator::new(TrustAnchors::root()),
            Trust::AnchorText(text) => Validator::new(TrustAnchors::parse(text)?),
            Trust::Validator(validator) => validator,
        };
        let validating = (self.dnssec == Dnssec::Validate)
            .then(|| Arc::new(Validating::new(pool.clone(), validator)));
        Ok(DnsResolver {
            pool,
            validating,
            authoritative_port: self.authoritative_port.unwrap_or(DNS_PORT),
        })
    }
}

impl Server {
    fn into_transport(self) -> transport::Shared {
        match self {
            Self::Address(address) => transport::Shared::new(Socket::new(address)),
            Self::Transport(transport) => transport,
        }
    }
}

impl Resolver for DnsResolver {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        self.resolve_within(question, DEFAULT_TIMEOUT)
    }

    fn resolve_within<'a>(
        &'a self,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, Answer> {
        let deadline = move || Deadline::just_within(timeout);
        match &self.validating {
            Some(validating) => {
                Box::pin(async move { validating.answer(question, deadline()).await })
            }
            None => Box::pin(async move { self.answer_unvalidated(question, deadline()).await }),
        }
    }

    fn ask_server<'a>(
        &'a self,
        server: IpAddr,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, ServerReply> {
        Box::pin(async move {
            let socket = Server::Address((server, self.authoritative_port).into()).into_transport();
            let pool = Pool::new(vec![socket], self.pool.dnssec()).without_recursion();
            let reply = match pool.ask(question, &[], Deadline::after(timeout)).await {
                Ok(served) => served.reply,
                Err(trouble @ (Trouble::OutOfDescriptors | Trouble::NoRuntime(_))) => {
                    return ServerReply::LocalFailure(trouble.to_failure());
                }
                Err(trouble) => return ServerReply::Answer(trouble.into()),
            };
            if let Some((zone, servers)) = reply.referral() {
                return ServerReply::referral_with_glue(zone, servers, reply.glue());
            }
            // A zone's own server validates nothing, so its AD bit is never trusted.
            let Some(validating) = &self.validating else {
                return ServerReply::Answer(reply.to_unchecked_answer());
            };
            let answer = validating.judge(reply, Deadline::after(DEFAULT_TIMEOUT)).await;
            match answer.failed() {
                // Only a lookup of keys fails so, and that goes to our own servers.
                Some(failure @ (DnsFailure::Other(_) | DnsFailure::Proxy(_))) => {
                    ServerReply::LocalFailure(failure.clone())
                }
                _ => ServerReply::Answer(answer),
            }
        })
    }
}

impl fmt::Debug for DnsResolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DnsResolver").field("dnssec", &self.pool.dnssec()).finish_non_exhaustive()
    }
}
