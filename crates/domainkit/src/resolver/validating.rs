//! Fetches what the validator asks for.

mod shared;

use std::{sync::Arc, time::Duration};

use domainkit_dnssec::{Step, ValidationError, Validator};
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

/// How one validation ended.
enum Verdict {
    Valid {
        answer: Answer,
        server: ServerId,
    },
    /// `server` sent the reply that is at fault.
    Bogus {
        failure: Answer,
        server: ServerId,
    },
    Failed(Answer),
}

impl Validating {
    pub(super) fn new(pool: Arc<Pool>, validator: Validator) -> Self {
        Self { fetches: SharedFetches::new(pool.clone()), pool, validator }
    }

    /// A server that strips or forges signatures must not defeat a sound one, so after a bogus
    /// reply the others are asked.
    pub(super) async fn answer(&self, question: &Question, deadline: Deadline) -> Answer {
        let (first_failure, culprit) = match self.validate(question, &[], deadline).await {
            Verdict::Valid { answer, .. } | Verdict::Failed(answer) => return answer,
            Verdict::Bogus { failure, server } => (failure, server),
        };
        let deadline = deadline.min(Deadline::after(SECOND_OPINION_TIMEOUT));
        let mut shunned = vec![culprit];
        loop {
            match self.validate(question, &shunned, deadline).await {
                Verdict::Valid { answer, server } => {
                    self.pool.health().record(server, shunned, Instant::now());
                    return answer;
                }
                Verdict::Bogus { server, .. } => shunned.push(server),
                Verdict::Failed(_) => return first_failure,
            }
        }
    }

    async fn validate(
        &self,
        question: &Question,
        shunned: &[ServerId],
        deadline: Deadline,
    ) -> Verdict {
        let (reply, server) = match self.pool.ask(question, shunned, deadline).await {
            Ok(served) => (served.reply, served.server),
            Err(trouble) => return Verdict::Failed(trouble.into()),
        };
        let mut sources = Vec::new();
        let mut detail = None;
        let mut step = self.validator.validate(reply, crate::now());
        let error = loop {
            let pending = match step {
                Step::Ask(pending) => pending,
                Step::Done(Ok(answer)) => return Verdict::Valid { answer, server },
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
        match (&error, detail) {
            (ValidationError::Bogus(bogus), _) => {
                let source = sources.iter().find(|(asked, _)| asked == bogus.question());
                let server = source.map_or(server, |&(_, server)| server);
                Verdict::Bogus { failure: error.into(), server }
            }
            (_, Some(detail)) => {
                let cause = format!("{error}: {detail}");
                Verdict::Failed(Answer::from(error).with_cause(cause))
            }
            (_, None) => Verdict::Failed(error.into()),
        }
    }
}
