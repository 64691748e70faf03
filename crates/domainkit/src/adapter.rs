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
/// ```
/// use domainkit::dns::{Answer, Question};
/// use domainkit::{BoxFuture, Resolver};
///
/// struct Logged<R>(R);
///
/// impl<R: Resolver> Resolver for Logged<R> {
///     fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
///         Box::pin(async move {
///             let answer = self.0.resolve(question).await;
///             println!("{question}: {}", answer.outcome());
///             answer
///         })
///     }
/// }
/// ```
pub trait Resolver: Send + Sync + 'static {
    /// Asks the question.
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer>;

    /// The same, from a caller who will wait this long. The client calls this one.
    ///
    /// Override it to keep trying for all that time, or to give up just before with a better cause
    /// than a timeout. A resolver that wraps another should pass it on.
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
/// ```
/// use domainkit::http::{FetchError, Request, Response};
/// use domainkit::{BoxFuture, Fetcher};
///
/// struct Offline;
///
/// impl Fetcher for Offline {
///     fn fetch<'a>(&'a self, request: &'a Request) -> BoxFuture<'a, Result<Response, FetchError>> {
///         Box::pin(async move { Err(FetchError::Connect(format!("not dialling {:?}", request.addresses()))) })
///     }
/// }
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
