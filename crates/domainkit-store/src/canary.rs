//! A proof of the operator's own, which shows whether checks can be believed.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use domainkit::{Challenge, Client, Standing, Timestamp};

use crate::database::Statement;
use crate::task::run_apart;
use crate::{Error, Store};

/// How often a worker checks it.
pub(crate) const INTERVAL: Duration = Duration::from_mins(1);
/// Longer than the interval, so that a worker's checks need not wait for it.
const FRESH_FOR: Duration = Duration::from_mins(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Health {
    Sound,
    Failing,
}

pub(crate) struct Canary {
    challenge: Challenge,
    /// Held during a check, so that all who wait meanwhile share the next.
    checking: tokio::sync::Mutex<()>,
    state: Mutex<State>,
}

#[derive(Clone, Copy, Default)]
struct State {
    checks_begun: u64,
    last: Option<(Timestamp, Health)>,
    /// The number of the check that gave `last`.
    last_number: u64,
}

impl Canary {
    pub(crate) fn new(challenge: Challenge) -> Self {
        // The challenge of a proven standing does not expire.
        let proven = Standing::import_settled(challenge, Timestamp::UNIX_EPOCH);
        Self {
            challenge: proven.challenge().clone(),
            checking: tokio::sync::Mutex::default(),
            state: Mutex::default(),
        }
    }

    /// The result of a recent check, or else of a new one.
    pub(crate) async fn recent(self: &Arc<Self>, client: &Client) -> Health {
        let now = client.now();
        match self.update(|state| state.last) {
            Some((at, health)) if (at..at + FRESH_FOR).contains(&now) => health,
            _ => self.fresh(client).await,
        }
    }

    /// The result of a check that begins after this call.
    pub(crate) async fn fresh(self: &Arc<Self>, client: &Client) -> Health {
        let too_early = self.update(|state| state.checks_begun);
        let checking = self.clone().check_later_than(too_early, client.clone());
        run_apart(checking).await.unwrap_or_else(|error| {
            // Otherwise the runtime is shutting down.
            if error.is_panic() {
                tracing::error!("the canary's check panicked, so nobody is warned or lapses");
            }
            Health::Failing
        })
    }

    async fn check_later_than(self: Arc<Self>, too_early: u64, client: Client) -> Health {
        let _checking = self.checking.lock().await;
        let before = self.update(|state| *state);
        if let Some((_, health)) = before.last.filter(|_| before.last_number > too_early) {
            return health;
        }
        self.update(|state| state.checks_begun += 1);
        let report = client.verify(&self.challenge).await;
        let health = if report.proof().is_some() { Health::Sound } else { Health::Failing };
        self.update(|state| {
            state.last = Some((client.now(), health));
            state.last_number = state.checks_begun;
        });

        let host = self.challenge.host();
        if health == Health::Failing {
            let cause = report.deciding_attempt().map(|attempt| attempt.message());
            tracing::error!(%host, cause, "the canary does not verify, so nobody is warned or lapses");
        } else if matches!(before.last, Some((_, Health::Failing))) {
            tracing::info!(%host, "the canary verifies again");
        }
        health
    }

    /// Checks it, and notes the result for the statistics.
    pub(crate) async fn report(self: &Arc<Self>, store: &Store) {
        let health = self.fresh(store.client()).await;
        if let Err(error) = record(store, health).await {
            tracing::warn!(%error, "the canary's result was not saved");
        }
    }

    fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        change(&mut self.state.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

async fn record(store: &Store, health: Health) -> Result<(), Error> {
    let failing_since = match health {
        Health::Sound => "NULL",
        Health::Failing => "coalesce(failing_since, $1)",
    };
    let update =
        format!("UPDATE domainkit_canary SET checked_at = $1, failing_since = {failing_since}");
    let mut transaction = store.database().begin().await?;
    transaction.run(Statement::new(update).time(store.client().now())).await?;
    transaction.commit().await
}
