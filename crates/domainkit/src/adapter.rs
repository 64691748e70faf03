use std::{net::IpAddr, pin::Pin, sync::Arc, time::Duration};

use domain_proof::http::{FetchError, Request, Response};
use domainkit_types::dns::{Answer, Question, ServerReply};
use domainkit_types::zone::Zone;

/// The future of an adapter. Write it as `Box::pin(async move { .. })`.
pub type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// Answers one DNS question.
///
/// The engine follows aliases, and the client enforces deadlines by dropping the future. Use no
/// search list or hosts file, do not cache absence, and never report a failure as absence.
///
/// Give yours to [`Client::new`](crate::Client::new) or
/// [`Client::dns_only`](crate::Client::dns_only). To change only how messages travel, keep the
/// built-in resolver and implement `DnsTransport`.
///
/// ```
/// # use domainkit::{Client, Provider, Verdict};
/// # use domainkit::dns::DnsFailure;
/// use domainkit::dns::{Answer, Question};
/// use domainkit::{BoxFuture, Resolver};
/// # futures_executor::block_on(async {
///
/// /// Stands in for a DNS server that never replies.
/// struct Silent;
///
/// impl Resolver for Silent {
///     fn resolve<'a>(&'a self, _question: &'a Question) -> BoxFuture<'a, Answer> {
///         Box::pin(async { Answer::failure(DnsFailure::Timeout) })
///     }
/// }
///
/// let client = Client::dns_only(Silent);
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Inconclusive);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
pub trait Resolver: Send + Sync + 'static {
    /// Asks the question. This is the one method that you must implement.
    ///
    /// If you call a resolver and know how long you will wait, call
    /// [`resolve_within`](Self::resolve_within) instead.
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer>;

    /// Asks the question for a caller who will wait this long. The client calls this one, and by
    /// default it calls [`resolve`](Self::resolve), which is enough for a simple resolver.
    ///
    /// Override it to keep trying for all that time, or to give up just before with a better cause
    /// than a timeout. A resolver that wraps another should pass it on, and
    /// [`ask_server`](Self::ask_server) too.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domainkit::{Client, Provider, Verdict};
    /// # use domainkit::memory::MemoryResolver;
    /// # use std::net::IpAddr;
    /// use domainkit::dns::{Answer, Question, ServerReply};
    /// use domainkit::{BoxFuture, Resolver};
    /// # futures_executor::block_on(async {
    ///
    /// struct Logged<R>(R);
    ///
    /// impl<R: Resolver> Resolver for Logged<R> {
    ///     fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
    ///         self.resolve_within(question, Duration::from_secs(15))
    ///     }
    ///
    ///     fn resolve_within<'a>(
    ///         &'a self,
    ///         question: &'a Question,
    ///         timeout: Duration,
    ///     ) -> BoxFuture<'a, Answer> {
    ///         Box::pin(async move {
    ///             let answer = self.0.resolve_within(question, timeout).await;
    ///             // The name is left out, because a form can put the token in it.
    ///             println!("{}: {}", question.record_type(), answer.outcome());
    ///             answer
    ///         })
    ///     }
    ///
    ///     fn ask_server<'a>(
    ///         &'a self,
    ///         server: IpAddr,
    ///         question: &'a Question,
    ///         timeout: Duration,
    ///     ) -> BoxFuture<'a, ServerReply> {
    ///         self.0.ask_server(server, question, timeout)
    ///     }
    /// }
    ///
    /// let client = Client::dns_only(Logged(MemoryResolver::new()));
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::NotVerified);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    fn resolve_within<'a>(
        &'a self,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, Answer> {
        let _ = timeout;
        self.resolve(question)
    }

    /// Asks one of a zone's own servers, without recursion, and waits `timeout` for it. Use only a
    /// reply with the AA bit, and validate it if you validate others. A fault of this machine is a
    /// [`ServerReply::LocalFailure`].
    ///
    /// It is called only under [`Policy::with_authoritative`](crate::Policy::with_authoritative),
    /// with an address that the guard permits. By default it asks nobody, and the recursive answer stands.
    fn ask_server<'a>(
        &'a self,
        server: IpAddr,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, ServerReply> {
        let _ = (server, question, timeout);
        Box::pin(async { ServerReply::Unsupported })
    }
}

/// Makes one HTTP request, to the addresses that it is given.
///
/// Resolve nothing, follow nothing, decompress nothing and take no proxy from the environment.
/// Check the certificate, and report a body that breaks off as an error. The client enforces
/// deadlines by dropping the future.
///
/// Give yours to [`Client::new`](crate::Client::new).
///
/// ```
/// # use domainkit::Client;
/// # use domainkit::memory::MemoryResolver;
/// use domainkit::http::{FetchError, Request, Response};
/// use domainkit::{BoxFuture, Fetcher};
/// # futures_executor::block_on(async {
///
/// /// Stands in for a site that serves its own URL at every path.
/// struct Echo;
///
/// impl Fetcher for Echo {
///     fn fetch<'a>(
///         &'a self,
///         request: &'a Request,
///     ) -> BoxFuture<'a, Result<Response, FetchError>> {
///         // A real one dials `request.addresses()` and sends `request.headers()`.
///         Box::pin(async move { Ok(Response::new(200).with_body(request.url())) })
///     }
/// }
///
/// # let (dns, domain) = (MemoryResolver::new(), "shop.example".parse()?);
/// # dns.publish_host(&domain);
/// let client = Client::new(dns, Echo);
/// let file = client.retrieve_path(&domain, &"/key.txt".parse()?).await?;
/// assert_eq!(file.bytes(), b"https://shop.example/key.txt");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
pub trait Fetcher: Send + Sync + 'static {
    /// Makes the request.
    fn fetch<'a>(&'a self, request: &'a Request) -> BoxFuture<'a, Result<Response, FetchError>>;

    /// Whether it goes through a proxy that resolves and filters names by itself. Only then is it
    /// handed requests [by name](Request::is_by_name), which no address guard has seen.
    fn resolves_names(&self) -> bool {
        false
    }

    /// Whether its requests go from this machine straight to the site. A client with such a fetcher
    /// has no route of its own, so as a [vantage point](crate::VantagePoint) it looks only at DNS.
    ///
    /// Override it if yours do, and pass it on if you wrap another. Otherwise the client takes it
    /// that you gave the point this fetcher for its route.
    fn is_direct(&self) -> bool {
        false
    }
}

impl<R: Resolver + ?Sized> Resolver for Arc<R> {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        (**self).resolve(question)
    }

    fn resolve_within<'a>(
        &'a self,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, Answer> {
        (**self).resolve_within(question, timeout)
    }

    fn ask_server<'a>(
        &'a self,
        server: IpAddr,
        question: &'a Question,
        timeout: Duration,
    ) -> BoxFuture<'a, ServerReply> {
        (**self).ask_server(server, question, timeout)
    }
}

impl<F: Fetcher + ?Sized> Fetcher for Arc<F> {
    fn fetch<'a>(&'a self, request: &'a Request) -> BoxFuture<'a, Result<Response, FetchError>> {
        (**self).fetch(request)
    }

    fn resolves_names(&self) -> bool {
        (**self).resolves_names()
    }

    fn is_direct(&self) -> bool {
        (**self).is_direct()
    }
}

impl Resolver for Zone {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        Box::pin(async { self.answer(question) })
    }
}
