use std::sync::{Arc, OnceLock};
use std::{fmt, io, ops::Deref};

use domainkit_dnssec::{Query, Reply, ReplyError};

use crate::BoxFuture;
use crate::clock::Deadline;

/// Carries DNS messages to one server and back.
///
/// That is all it does. [`DnsResolver`](crate::DnsResolver) chooses among servers, repeats a
/// request that gets no reply, checks the reply and validates it. It ends a wait by dropping the
/// future.
///
/// ```
/// use domainkit::{BoxFuture, DnsRequest, DnsResolver, DnsTransport};
///
/// struct Tunnel;
/// # async fn send_through_tunnel(_: &[u8]) -> std::io::Result<Vec<u8>> { Ok(vec![]) }
///
/// impl DnsTransport for Tunnel {
///     fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, std::io::Result<Vec<u8>>> {
///         Box::pin(send_through_tunnel(request.message()))
///     }
/// }
///
/// let resolver = DnsResolver::builder().with_transport(Tunnel).build()?;
/// # Ok::<(), domainkit::SetupError>(())
/// ```
pub trait DnsTransport: Send + Sync + 'static {
    /// Sends the request's message, and gives back the reply.
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>>;

    /// Whether requests cannot be lost, as over TCP. The resolver then waits longer before it
    /// repeats one, or turns to the next server.
    fn is_stream(&self) -> bool {
        false
    }
}

/// One message for a [`DnsTransport`] to send.
pub struct DnsRequest {
    query: Query,
    message: Vec<u8>,
    needs_stream: bool,
    deadline: Deadline,
    ignored: Ignored,
    /// A datagram that was found to be the reply, so that it need not be read twice.
    accepted: OnceLock<(Vec<u8>, Reply)>,
}

/// What was wrong with the first garbled datagram that a request got.
pub(super) type Ignored = Arc<OnceLock<ReplyError>>;

impl DnsRequest {
    pub(super) fn new(
        query: Query,
        needs_stream: bool,
        deadline: Deadline,
        ignored: Ignored,
    ) -> Self {
        let message = query.to_wire();
        Self { query, message, needs_stream, deadline, ignored, accepted: OnceLock::new() }
    }

    /// When a transport that has no connection yet must say so, or be taken for a silent server.
    pub(super) fn connect_by(&self) -> Deadline {
        Deadline::just_within(self.deadline.time_left())
    }

    /// The DNS message, without a length in front.
    pub fn message(&self) -> &[u8] {
        &self.message
    }

    /// Whether the reply did not come whole in a datagram. It is never so for a transport that
    /// [is a stream](DnsTransport::is_stream).
    pub fn needs_stream(&self) -> bool {
        self.needs_stream
    }

    /// Whether a datagram is the reply. Anyone can send one, so keep listening until this is true.
    pub fn is_answered_by(&self, datagram: &[u8]) -> bool {
        match self.query.read_reply(datagram) {
            Err(ReplyError::Unrelated) => false,
            Err(error @ ReplyError::Garbled(_)) => {
                self.ignored.get_or_init(|| error);
                false
            }
            Err(_) => true,
            Ok(reply) => {
                self.accepted.get_or_init(|| (datagram.into(), reply));
                true
            }
        }
    }

    pub(super) fn read_reply(self, message: &[u8]) -> Result<Reply, ReplyError> {
        match self.accepted.into_inner() {
            Some((datagram, reply)) if datagram == message => Ok(reply),
            _ => self.query.read_reply(message),
        }
    }
}

impl fmt::Debug for DnsRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DnsRequest")
            .field("needs_stream", &self.needs_stream)
            .finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(super) struct Shared(Arc<dyn DnsTransport>);

impl Shared {
    pub(super) fn new(transport: impl DnsTransport) -> Self {
        Self(Arc::new(transport))
    }
}

impl Deref for Shared {
    type Target = dyn DnsTransport;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("DnsTransport")
    }
}

// The builder was unwind safe before it could hold a transport, and must stay so.
impl std::panic::UnwindSafe for Shared {}
impl std::panic::RefUnwindSafe for Shared {}
