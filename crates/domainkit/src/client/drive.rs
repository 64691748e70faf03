//! Does the I/O that a step of retrieval or discovery asks for.

use domain_proof::http::FetchError;
use domain_proof::{Fetch, Step};
use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, DnsFailure, Lookup, Question};
use futures_util::{FutureExt, StreamExt, stream::FuturesUnordered};

use super::asked::Asked;
use super::trace;
use crate::Client;
use crate::clock::{Stopwatch, within};

/// One operation: all its steps share a stopwatch and their answers.
pub(super) struct Driver<'a> {
    client: &'a Client,
    stopwatch: Stopwatch,
    asked: Asked<'a>,
}

impl<'a> Driver<'a> {
    pub(super) fn new(client: &'a Client) -> Self {
        let asked = Asked::new(&*client.resolver);
        Self { client, stopwatch: Stopwatch::start(client.now()), asked }
    }

    pub(super) fn started(&self) -> Timestamp {
        self.stopwatch.started()
    }

    pub(super) fn now(&self) -> Timestamp {
        self.stopwatch.now()
    }

    pub(super) async fn drive<T>(&self, mut step: Step<T>) -> T {
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    let answers = self.answer(&lookup).await;
                    lookup.resume(answers, self.now())
                }
                Step::Fetch(fetch) => self.fetch(fetch).await,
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
        while let Some(has_records) = asking.next().await {
            if has_records {
                break;
            }
        }
        within(lookup.straggler_timeout(), asking.count()).await;
        answers
    }

    async fn ask<S>(&self, question: &Question, lookup: &Lookup<S>) -> Answer {
        let asking = std::pin::pin!(self.asked.ask(question, lookup.timeout()));
        let answer = within(lookup.timeout(), asking).await;
        let answer = answer.unwrap_or_else(|| Answer::failure(DnsFailure::Timeout));
        trace::lookup(question, &answer, None);
        answer
    }

    async fn fetch<T>(&self, fetch: Fetch<T>) -> Step<T> {
        let result = match &self.client.fetcher {
            Some(fetcher) => within(fetch.timeout(), fetcher.fetch(fetch.request())).await,
            None => Some(Err(FetchError::Local("this client is for DNS only".into()))),
        };
        let result = result.unwrap_or(Err(FetchError::Timeout));
        trace::request(fetch.request(), &result, None);
        fetch.resume(result, self.now())
    }
}
