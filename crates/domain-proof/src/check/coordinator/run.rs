//! Runs an engine's steps as tasks.

use std::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, DnsFailure, Lookup, Question, ServerReply};

use super::super::task::{Reply, Work};
use super::desk::{Desk, Ticket};
use crate::look::{AskServers, Fetched, Step, ZoneStep};
use crate::value::http::{FetchError, Request};

/// A server has a second to answer, and validating its reply can take further lookups.
const VALIDATION_PATIENCE: Duration = Duration::from_secs(2);
const UNABLE: &str = "the driver could not do this work";

pub(super) struct Run<S> {
    pub(super) step: S,
    pub(super) was_starved: bool,
    /// `None` if the step is the last, or if the allowance does not cover it yet.
    wait: Option<Wait>,
}

struct Wait {
    tickets: Vec<Ticket>,
    until: Timestamp,
}

/// A [`Step`] or a [`ZoneStep`].
pub(super) trait Resumable {
    /// Gives `None` when it is done.
    fn need(&self) -> Option<Need<'_>>;

    /// `next` gives what came of each task in turn.
    fn resume(self, next: impl FnMut() -> Delivery, now: Timestamp) -> Self;
}

pub(super) enum Need<'a> {
    Answers { questions: &'a [Question], timeout: Duration, straggler_timeout: Duration },
    Response(&'a Request),
    Servers(&'a AskServers),
}

pub(super) enum Delivery {
    Reply(Reply),
    TimedOut,
    OverLimit,
}

impl<S: Resumable> Run<S> {
    pub(super) fn new(step: S) -> Self {
        Self { step, was_starved: false, wait: None }
    }

    /// Goes on until it is done, must wait for a reply, or is refused requests by `try_spend`.
    pub(super) fn advance(
        mut self,
        desk: &mut Desk,
        mut try_spend: impl FnMut(usize) -> bool,
    ) -> Self {
        while let Some(need) = self.step.need() {
            let Some(mut wait) = self.wait.take().or_else(|| need.post(desk, &mut try_spend))
            else {
                self.was_starved = true;
                break;
            };
            if !wait.is_over(&need, desk) {
                self.wait = Some(wait);
                break;
            }
            let now = desk.now();
            let mut tickets = wait.tickets.into_iter();
            let next = || {
                tickets
                    .next()
                    .and_then(|ticket| desk.take(ticket))
                    .map_or(Delivery::TimedOut, Delivery::Reply)
            };
            self.step = self.step.resume(next, now);
        }
        self
    }

    pub(super) fn is_starved(&self) -> bool {
        self.wait.is_none() && self.step.need().is_some()
    }

    /// Tells a starved step that the limit on requests is reached.
    pub(super) fn refuse(self, now: Timestamp) -> Self {
        Self { step: self.step.resume(|| Delivery::OverLimit, now), ..self }
    }

    pub(super) fn wake_at(&self) -> Option<Timestamp> {
        self.wait.as_ref().map(|wait| wait.until)
    }
}

impl Wait {
    fn is_over(&mut self, need: &Need<'_>, desk: &Desk) -> bool {
        let has_records =
            |&ticket: &Ticket| desk.answer(ticket).is_some_and(|answer| !answer.rdata().is_empty());
        if let Need::Answers { straggler_timeout, .. } = need
            && self.tickets.iter().any(has_records)
        {
            self.until = self.until.min(desk.now() + *straggler_timeout);
        }
        desk.now() >= self.until || !self.tickets.iter().any(|&ticket| desk.is_open(ticket))
    }
}

impl<'a> Need<'a> {
    fn of<S>(lookup: &'a Lookup<S>) -> Self {
        Self::Answers {
            questions: lookup.questions(),
            timeout: lookup.timeout(),
            straggler_timeout: lookup.straggler_timeout(),
        }
    }

    /// Posts all its tasks, or none if `try_spend` refuses them.
    fn post(&self, desk: &mut Desk, try_spend: impl FnOnce(usize) -> bool) -> Option<Wait> {
        let patience = match self {
            Self::Answers { timeout, .. } => *timeout,
            Self::Response(request) => request.timeout(),
            Self::Servers(asking) => asking.timeout() + VALIDATION_PATIENCE,
        };
        // A step that was starved has lost time since it worked out its timeout.
        let until = desk.deadline().min(desk.now() + patience);
        let mut tickets = Vec::new();
        match self {
            Self::Answers { questions, .. } => {
                let unasked =
                    questions.iter().filter(|question| desk.find(question, until).is_none());
                try_spend(unasked.count()).then_some(())?;
                for question in *questions {
                    let earlier = desk.find(question, until);
                    tickets.push(earlier.unwrap_or_else(|| {
                        desk.post(Work::Resolve(question.clone()), patience, until)
                    }));
                }
            }
            Self::Response(request) => {
                try_spend(1).then_some(())?;
                tickets.push(desk.post(Work::Fetch((*request).clone()), patience, until));
            }
            Self::Servers(asking) => {
                try_spend(asking.addresses().count()).then_some(())?;
                for server in asking.addresses() {
                    let work = Work::AskServer { server, question: asking.question().clone() };
                    tickets.push(desk.post(work, asking.timeout(), until));
                }
            }
        }
        Some(Wait { tickets, until })
    }
}

impl Delivery {
    fn into_answer(self) -> Answer {
        match self {
            Self::Reply(Reply::Answer(answer)) => answer,
            other => other.into_failure(),
        }
    }

    fn into_server_reply(self) -> ServerReply {
        match self {
            Self::Reply(Reply::Server(reply)) => reply,
            Self::Reply(_) => ServerReply::LocalFailure(DnsFailure::Other(UNABLE.into())),
            other => ServerReply::Answer(other.into_failure()),
        }
    }

    fn into_failure(self) -> Answer {
        Answer::failure(match self {
            Self::Reply(_) => DnsFailure::Other(UNABLE.into()),
            Self::TimedOut => DnsFailure::Timeout,
            Self::OverLimit => DnsFailure::TooManyQuestions,
        })
    }

    fn into_fetched(self) -> Fetched {
        match self {
            Self::Reply(Reply::Fetched(result)) => Some(result),
            Self::Reply(_) => Some(Err(FetchError::Local(UNABLE.into()))),
            Self::TimedOut => Some(Err(FetchError::Timeout)),
            Self::OverLimit => None,
        }
    }
}

fn resume_lookup<S: From<Lookup<S>>>(
    lookup: Lookup<S>,
    mut next: impl FnMut() -> Delivery,
    now: Timestamp,
) -> S {
    let count = lookup.questions().len();
    lookup.resume((0..count).map(|_| next().into_answer()), now)
}

impl<T> Resumable for Step<T> {
    fn need(&self) -> Option<Need<'_>> {
        match self {
            Self::Lookup(lookup) => Some(Need::of(lookup)),
            Self::Fetch(fetch) => Some(Need::Response(fetch.request())),
            Self::Done(_) => None,
        }
    }

    fn resume(self, mut next: impl FnMut() -> Delivery, now: Timestamp) -> Self {
        match self {
            Self::Lookup(lookup) => resume_lookup(lookup, next, now),
            Self::Fetch(fetch) => fetch.resume_with(next().into_fetched(), now),
            Self::Done(_) => self,
        }
    }
}

impl Resumable for ZoneStep {
    fn need(&self) -> Option<Need<'_>> {
        match self {
            Self::Lookup(lookup) => Some(Need::of(lookup)),
            Self::Ask(asking) => Some(Need::Servers(asking)),
            Self::Done(_) => None,
        }
    }

    fn resume(self, mut next: impl FnMut() -> Delivery, now: Timestamp) -> Self {
        match self {
            Self::Lookup(lookup) => resume_lookup(lookup, next, now),
            Self::Ask(asking) => {
                let count = asking.addresses().count();
                asking.resume((0..count).map(|_| next().into_server_reply()), now)
            }
            Self::Done(_) => self,
        }
    }
}
