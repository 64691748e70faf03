//! Does the I/O that an engine's step asks for.

use domain_proof::http::FetchError;
use domain_proof::{Fetch, Step};
use domainkit_types::dns::{Answer, DnsFailure, Lookup};
use futures_util::{FutureExt, StreamExt, stream::FuturesUnordered};

use crate::Client;
use crate::clock::{Clock, within};

impl Client {
    pub(super) async fn drive<T>(&self, mut step: Step<T>, clock: Clock) -> T {
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    let answers = self.answer(&lookup).await;
                    lookup.resume(answers, clock.now())
                }
                // Boxed, so that a TXT check does not carry the state of a request.
                Step::Fetch(fetch) => Box::pin(self.fetch(fetch, clock)).await,
                Step::Done(result) => return result,
            };
        }
    }

    /// Asks side by side, and keeps the answers that come in time.
    pub(super) async fn answer<S>(&self, lookup: &Lookup<S>) -> Vec<Answer> {
        let timed_out = || Answer::failure(DnsFailure::Timeout);
        let ask = async |question| {
            let asking = self.resolver.resolve_within(question, lookup.timeout());
            let answer = within(lookup.timeout(), asking).await.unwrap_or_else(timed_out);
            tracing::debug!(
                %question,
                outcome = %answer.outcome(),
                security = %answer.security(),
                cause = answer.cause(),
            );
            answer
        };
        if let [question] = lookup.questions() {
            return vec![ask(question).await];
        }
        let mut answers = vec![timed_out(); lookup.questions().len()];
        let slots = answers.iter_mut().zip(lookup.questions());
        let mut asking: FuturesUnordered<_> = slots
            .map(|(slot, question)| {
                ask(question).map(|answer| {
                    *slot = answer;
                    !slot.rdata().is_empty()
                })
            })
            .collect();
        while asking.next().await.is_some_and(|has_records| !has_records) {}
        within(lookup.straggler_timeout(), asking.count()).await;
        answers
    }

    async fn fetch<T>(&self, fetch: Fetch<T>, clock: Clock) -> Step<T> {
        let result = match &self.fetcher {
            Some(fetcher) => within(fetch.timeout(), fetcher.fetch(fetch.request())).await,
            None => Some(Err(FetchError::Connect("this client is for DNS only".into()))),
        };
        let result = result.unwrap_or(Err(FetchError::Timeout));
        tracing::debug!(url = fetch.request().url(), ?result);
        fetch.resume(result, clock.now())
    }
}
