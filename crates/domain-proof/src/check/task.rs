//! What a [`Coordinator`](crate::Coordinator) asks of its driver, and what the driver gives back.

use std::{fmt, net::IpAddr, sync::Arc, time::Duration};

use domainkit_types::dns::{Answer, Question, ServerReply};

use crate::report::Report;
use crate::value::Vantage;
use crate::value::http::{FetchError, Request, Response};

/// What a driver does next.
#[derive(Debug)]
#[must_use]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every action")]
pub enum Action {
    /// Start this task beside those that are running, and ask for the next action at once.
    Start(Task),
    /// Wait until a task has ended, but no longer than this.
    Wait(Duration),
    /// Drop the tasks that are still running, and call [`finish`](crate::Coordinator::finish).
    Finish,
}

/// One piece of I/O. Give it to [`accept`](crate::Coordinator::accept) together with its reply.
/// Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Task {
    pub(super) index: usize,
    /// Its address tells this task from that of any other check.
    pub(super) work: Arc<Work>,
    pub(super) timeout: Duration,
}

/// What a [`Task`] is. Reply [`Reply::Unable`] to a kind that you do not know.
#[non_exhaustive]
pub enum Work {
    /// Ask the recursive server, and reply with [`Reply::Answer`].
    Resolve(Question),
    /// Make the request, and reply with [`Reply::Fetched`].
    Fetch(Request),
    /// Ask one of a zone's own servers, and reply with [`Reply::Server`].
    #[non_exhaustive]
    AskServer {
        /// Ask it on port 53. The address guard has permitted it.
        server: IpAddr,
        /// Ask it without recursion.
        question: Question,
    },
    /// Have a vantage point run [`Coordinator::confirm`](crate::Coordinator::confirm) over its own
    /// routes, and reply with [`Reply::Report`].
    #[non_exhaustive]
    Confirm {
        /// The point.
        vantage: Vantage,
        /// The report to send it, together with the challenge.
        first: Report,
    },
}

/// What came of a [`Task`]. A reply of the wrong kind counts as [`Unable`](Self::Unable).
#[non_exhaustive]
pub enum Reply {
    /// The recursive server's answer, or why there is none.
    Answer(Answer),
    /// The response, or why there is none.
    Fetched(Result<Response, FetchError>),
    /// What the zone's server said.
    Server(ServerReply),
    /// The vantage point's report.
    Report(Report),
    /// The driver could not do the work. That is never held against the domain.
    Unable,
}

impl Task {
    /// What to do.
    pub fn work(&self) -> &Work {
        &self.work
    }

    /// How long to keep trying. The coordinator keeps the time too, so a task that times out needs
    /// no reply.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }
}

/// Leaves out a question's name, since a form can put the token in it.
impl fmt::Debug for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Resolve(question) => write!(f, "Resolve({})", question.record_type()),
            Self::Fetch(request) => write!(f, "Fetch({})", request.url()),
            Self::AskServer { server, .. } => write!(f, "AskServer({server})"),
            Self::Confirm { vantage, .. } => write!(f, "Confirm({:?})", vantage.name()),
        }
    }
}

/// Gives only the kind, since a server can put the token anywhere in a reply.
impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Answer(_) => "Answer(..)",
            Self::Fetched(_) => "Fetched(..)",
            Self::Server(_) => "Server(..)",
            Self::Report(_) => "Report(..)",
            Self::Unable => "Unable",
        })
    }
}
