//! Asks a zone's own servers for a record that the recursive server does not show.
//!
//! ```text
//! find the registry -> ask a delegation's servers -> ask those that they name -> tally
//!        ^                  ^------- a referral -------|
//!        '------------------------ an alias -----------'
//! ```
//!
//! The search starts at the registry, because only a parent says who holds a zone now. The zone's
//! own NS set may still name a former host, and so may a recursive server that has cached it.

mod delegation;
mod hearing;
mod inquiry;
mod tally;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{fmt, net::IpAddr, time::Duration};

use domainkit_types::Timestamp;
use domainkit_types::dns::{Lookup, Question, ServerReply};

use inquiry::Inquiry;

use crate::look::Finished;
use crate::method::Location;
use crate::report::Problem;

const SERVER_TIMEOUT: Duration = Duration::from_secs(1);

/// What the look at a zone's own servers needs next. It starts with [`Finished::ask_zone`].
#[derive(Debug)]
#[must_use = "the engine goes on only when the step is resumed"]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum ZoneStep {
    /// Put some questions to the recursive server.
    Lookup(Lookup<Self>),
    /// Put one question to some of the zone's servers.
    Ask(AskServers),
    /// The result, for [`Check::record`](crate::Check::record).
    Done(Box<Finished>),
}

/// An engine that waits for a zone's servers.
#[must_use = "the engine goes on only through `resume`"]
pub struct AskServers {
    question: Question,
    addresses: Vec<IpAddr>,
    time_left: Duration,
    then: Continuation,
}

type Continuation = Box<
    dyn FnOnce(Vec<ServerReply>, Timestamp) -> ZoneStep + Send + Sync + UnwindSafe + RefUnwindSafe,
>;

pub(super) fn start(finished: Finished) -> ZoneStep {
    let is_miss = finished.look.result.as_ref().is_err_and(Problem::is_nothing_there);
    match finished.place.location() {
        Location::Dns(location) if is_miss && finished.place.policy().asks_authoritative() => {
            Inquiry::start(location.method, location.question(), finished)
        }
        _ => ZoneStep::Done(Box::new(finished)),
    }
}

impl AskServers {
    /// The question, to be asked without recursion.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// Ask them side by side, on port 53. The address guard has permitted each one.
    pub fn addresses(&self) -> impl Iterator<Item = IpAddr> {
        self.addresses.iter().copied()
    }

    /// How long to wait for a server. Validating its reply may take longer.
    pub fn timeout(&self) -> Duration {
        self.time_left.min(SERVER_TIMEOUT)
    }

    /// The time until the check's deadline.
    pub fn time_left(&self) -> Duration {
        self.time_left
    }

    /// Goes on with one reply for each address, in order. A missing one counts as silence.
    pub fn resume(
        self,
        replies: impl IntoIterator<Item = ServerReply>,
        now: Timestamp,
    ) -> ZoneStep {
        (self.then)(replies.into_iter().take(self.addresses.len()).collect(), now)
    }
}

impl From<Lookup<Self>> for ZoneStep {
    fn from(lookup: Lookup<Self>) -> Self {
        Self::Lookup(lookup)
    }
}

/// Leaves out the question, since a form can put the token in it.
impl fmt::Debug for AskServers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AskServers").field("addresses", &self.addresses).finish_non_exhaustive()
    }
}
