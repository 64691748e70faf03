//! Does the I/O that an engine's step asks for.

use std::{fmt, net::IpAddr, time::Duration};

use domain_proof::http::{FetchError, Response};
use domain_proof::{AskServers, Fetch, Finished, Step, ZoneStep};
use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, DnsFailure, Lookup, Question, ServerReply};
use futures_util::{FutureExt, StreamExt, future::join_all, stream::FuturesUnordered};

use super::asked::Asked;
use crate::clock::{Stopwatch, within};
use crate::{Client, Token};

/// One operation: all its steps share a stopwatch and their answers.
pub(super) struct Driver<'a> {
    client: &'a Client,
    stopwatch: Stopwatch,
    asked: Asked<'a>,
    /// Kept out of the traces.
    token: Option<&'a Token>,
}

impl<'a> Driver<'a> {
    pub(super) fn new(client: &'a Client, token: Option<&'a Token>) -> Self {
        let asked = Asked::new(&*client.resolver);
        Self { client, stopwatch: Stopwatch::start(client.now()), asked, token }
    }

    pub(super) fn stopwatch(&self) -> Stopwatch {
        self.stopwatch
    }

    pub(super) fn started(&self) -> Timestamp {
        self.stopwatch.started()
    }

    pub(super) fn now(&self) -> Timestamp {
        self.stopwatch.now()
    }

    /// The time until the policy's deadline.
    pub(super) fn time_left(&self) -> Duration {
        self.client.policy.timeout().saturating_sub(self.stopwatch.elapsed())
    }

    /// Drives one place of a check, and after a miss the look at its zone's own servers.
    pub(super) async fn finish(&self, step: Step<Finished>) -> Finished {
        match self.drive(step).await.ask_zone(self.now()) {
            ZoneStep::Done(finished) => *finished,
            // Boxed, so that other checks do not carry its state.
            step => Box::pin(self.drive_zone(step)).await,
        }
    }

    async fn drive_zone(&self, mut step: ZoneStep) -> Finished {
        loop {
            step = match step {
                ZoneStep::Lookup(lookup) => {
                    let answers = self.answer(&lookup).await;
                    lookup.resume(answers, self.now())
                }
                ZoneStep::Ask(asking) => {
                    let replies =
                        join_all(asking.addresses().map(|server| self.ask_server(server, &asking)))
                            .await;
                    asking.resume(replies, self.now())
                }
                ZoneStep::Done(finished) => return *finished,
            };
        }
    }

    async fn ask_server(&self, server: IpAddr, asking: &AskServers) -> ServerReply {
        let reply = self.client.resolver.ask_server(server, asking.question(), asking.timeout());
        let timed_out = || ServerReply::Answer(Answer::failure(DnsFailure::Timeout));
        within(asking.time_left(), reply).await.unwrap_or_else(timed_out)
    }

    pub(super) async fn drive<T>(&self, mut step: Step<T>) -> T {
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    let answers = self.answer(&lookup).await;
                    lookup.resume(answers, self.now())
                }
                // Boxed, so that a TXT check does not carry the state of a request.
                Step::Fetch(fetch) => Box::pin(self.fetch(fetch)).await,
                Step::Done(result) => return result,
            };
        }
    }

    /// Asks side by side, and keeps the answers that come in time.
    pub(super) async fn answer<S>(&self, lookup: &Lookup<S>) -> Vec<Answer> {
        if let [question] = lookup.questions() {
            return vec![self.ask(question, lookup).await];
        }
        let mut answers = vec![Answer::failure(DnsFailure::Timeout); lookup.questions().len()];
        let slots = answers.iter_mut().zip(lookup.questions());
        let mut asking: FuturesUnordered<_> = slots
            .map(|(slot, question)| {
                self.ask(question, lookup).map(|answer| {
                    *slot = answer;
                    !slot.rdata().is_empty()
                })
            })
            .collect();
        while asking.next().await.is_some_and(|has_records| !has_records) {}
        within(lookup.straggler_timeout(), asking.count()).await;
        answers
    }

    async fn ask<S>(&self, question: &Question, lookup: &Lookup<S>) -> Answer {
        let asking = std::pin::pin!(self.asked.ask(question, lookup.timeout()));
        let answer = within(lookup.timeout(), asking).await;
        let answer = answer.unwrap_or_else(|| Answer::failure(DnsFailure::Timeout));
        tracing::debug!(
            question = %self.redacted(question),
            outcome = %self.redacted(answer.outcome()),
            security = %answer.security(),
            cause = answer.cause().map(|cause| tracing::field::display(self.redacted(cause))),
            "lookup",
        );
        answer
    }

    async fn fetch<T>(&self, fetch: Fetch<T>) -> Step<T> {
        let result = match &self.client.fetcher {
            Some(fetcher) => within(fetch.timeout(), fetcher.fetch(fetch.request())).await,
            None => Some(Err(FetchError::Connect("this client is for DNS only".into()))),
        };
        let result = result.unwrap_or(Err(FetchError::Timeout));
        tracing::debug!(
            url = %self.redacted(fetch.request().url()),
            status = result.as_ref().ok().map(Response::status),
            error = result.as_ref().err().map(|error| tracing::field::display(self.redacted(error))),
            "request",
        );
        fetch.resume(result, self.now())
    }

    /// An alias or a form can put the token in a name, and an adapter can repeat that name.
    fn redacted(&self, text: impl fmt::Display) -> String {
        let text = text.to_string();
        self.token.map_or_else(|| text.clone(), |token| token.redact(&text).into_owned())
    }
}
