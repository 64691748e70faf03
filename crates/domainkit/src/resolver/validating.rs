//! Fetches what the validator asks for.

mod shared;

use std::{sync::Arc, time::Duration};

use domainkit_dnssec::{Reply, Step, ValidationError, Validator};
use domainkit_types::dns::{Answer, Question};
use tokio::time::Instant;

use super::health::ServerId;
use super::pool::Pool;
use crate::clock::Deadline;
use shared::SharedFetches;

/// A zone that is really broken must not wait out the deadline for a spare server that is down.
const SECOND_OPINION_TIMEOUT: Duration = Duration::from_secs(3);

pub(super) struct Validating {
    pool: Arc<Pool>,
    validator: Validator,
    fetches: SharedFetches,
}

/// Why a validation gave no answer.
struct Invalid {
    failure: Answer,
    blame: Blame,
}

enum Blame {
    /// A lookup failed.
    Nobody,
    /// The reply that was to be validated is bogus.
    Reply,
    /// This server's reply about keys is.
    Server(ServerId),
}

impl Validating {
    pub(super) fn new(pool: Arc<Pool>, validator: Validator) -> Self {
        Self { fetches: SharedFetches::new(pool.clone()), pool, validator }
    }

    /// A server that strips or forges signatures must not defeat a sound one, so after a bogus
    /// reply the others are asked.
    pub(super) async fn answer(&self, question: &Question, mut deadline: Deadline) -> Answer {
        let mut shunned = Vec::new();
        let mut first_failure = None;
        loop {
            let served = match self.pool.ask(question, &shunned, deadline).await {
                Ok(served) => served,
                Err(trouble) => return first_failure.unwrap_or_else(|| trouble.into()),
            };
            let invalid = match self.validate(served.reply, &shunned, deadline).await {
                Ok(answer) => {
                    self.pool.health().record(served.server, shunned, Instant::now());
                    return answer;
                }
                Err(invalid) => invalid,
            };
            let failure = first_failure.take().unwrap_or(invalid.failure);
            shunned.push(match invalid.blame {
                Blame::Nobody => return failure,
                Blame::Reply => served.server,
                Blame::Server(server) => server,
            });
            first_failure = Some(failure);
            deadline = deadline.min(Deadline::after(SECOND_OPINION_TIMEOUT));
        }
    }

    /// Validates a reply from elsewhere, with keys from our own servers.
    pub(super) async fn judge(&self, reply: Reply, deadline: Deadline) -> Answer {
        self.validate(reply, &[], deadline).await.unwrap_or_else(|invalid| invalid.failure)
    }

    async fn validate(
        &self,
        reply: Reply,
        shunned: &[ServerId],
        deadline: Deadline,
    ) -> Result<Answer, Invalid> {
        let mut sources = Vec::new();
        let mut detail = None;
        let mut step = self.validator.validate(reply, crate::now());
        let error = loop {
            let pending = match step {
                Step::Ask(pending) => pending,
                Step::Done(Ok(answer)) => return Ok(answer),
                Step::Done(Err(error)) => break error,
            };
            let fetched = if shunned.is_empty() {
                self.fetches.ask(pending.question(), deadline).await
            } else {
                self.pool.ask(pending.question(), shunned, deadline).await.map(Arc::new)
            };
            step = match fetched {
                Ok(served) => {
                    sources.push((pending.question().clone(), served.server));
                    pending.resume(Ok(&served.reply), crate::now())
                }
                Err(trouble) => {
                    detail = trouble.cause().cloned();
                    pending.resume(Err(&trouble.to_failure()), crate::now())
                }
            };
        };
        let blame = match &error {
            ValidationError::Bogus(bogus) => {
                let source = sources.iter().find(|(asked, _)| asked == bogus.question());
                source.map_or(Blame::Reply, |&(_, server)| Blame::Server(server))
            }
            _ => Blame::Nobody,
        };
        let cause = detail.map_or_else(|| error.to_string(), |detail| format!("{error}: {detail}"));
        Err(Invalid { failure: Answer::from(error).with_cause(cause), blame })
    }
}
