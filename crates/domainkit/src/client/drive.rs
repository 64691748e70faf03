//! Does the I/O that an engine's step asks for.

use std::fmt;

use domain_proof::http::{FetchError, Response};
use domain_proof::{Fetch, Step};
use domainkit_types::dns::{Answer, DnsFailure, Lookup};
use futures_util::{FutureExt, StreamExt, stream::FuturesUnordered};

use crate::clock::{Clock, within};
use crate::{Client, Token};

impl Client {
    /// The `token` is kept out of the traces.
    pub(super) async fn drive<T>(
        &self,
        mut step: Step<T>,
        clock: Clock,
        token: Option<&Token>,
    ) -> T {
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    let answers = self.answer(&lookup, token).await;
                    lookup.resume(answers, clock.now())
                }
                // Boxed, so that a TXT check does not carry the state of a request.
                Step::Fetch(fetch) => Box::pin(self.fetch(fetch, clock, token)).await,
                Step::Done(result) => return result,
            };
        }
    }

    /// Asks side by side, and keeps the answers that come in time.
    pub(super) async fn answer<S>(&self, lookup: &Lookup<S>, token: Option<&Token>) -> Vec<Answer> {
        let timed_out = || Answer::failure(DnsFailure::Timeout);
        let ask = async |question| {
            let asking = self.resolver.resolve_within(question, lookup.timeout());
            let answer = within(lookup.timeout(), asking).await.unwrap_or_else(timed_out);
            tracing::debug!(
                question = %Redacted(question, token),
                outcome = %Redacted(answer.outcome(), token),
                security = %answer.security(),
                cause = answer.cause().map(|cause| tracing::field::display(Redacted(cause, token))),
                "lookup",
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

    async fn fetch<T>(&self, fetch: Fetch<T>, clock: Clock, token: Option<&Token>) -> Step<T> {
        let result = match &self.fetcher {
            Some(fetcher) => within(fetch.timeout(), fetcher.fetch(fetch.request())).await,
            None => Some(Err(FetchError::Connect("this client is for DNS only".into()))),
        };
        let result = result.unwrap_or(Err(FetchError::Timeout));
        tracing::debug!(
            url = %Redacted(fetch.request().url(), token),
            status = result.as_ref().ok().map(Response::status),
            error = result.as_ref().err().map(|error| tracing::field::display(Redacted(error, token))),
            "request",
        );
        fetch.resume(result, clock.now())
    }
}

/// An alias or a form can put the token in a name, and an adapter can repeat that name.
struct Redacted<'a, T>(T, Option<&'a Token>);

impl<T: fmt::Display> fmt::Display for Redacted<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self(text, Some(token)) => f.write_str(&token.redact(&text.to_string())),
            Self(text, None) => text.fmt(f),
        }
    }
}
