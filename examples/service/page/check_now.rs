//! The "Check now" button, and what the customer is told about pressing it.

use std::time::Duration;

use domainkit::{Report, Timestamp};
use domainkit_store::{ClaimId, Error, Store};
use serde::Deserialize;

/// A check can take 15 s, which is too long to leave a button without an answer.
const PATIENCE: Duration = Duration::from_secs(5);

/// It crosses the redirect in the query, as `check=done`. That holds no wording, so nobody can put
/// words of their own on our page with a link. Its times are in Unix milliseconds.
#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "check", content = "at", rename_all = "kebab-case")]
pub(super) enum Outcome {
    Done,
    /// With the time of the request.
    StillRunning(u64),
    /// With the time of the next try.
    TooSoon(u64),
    /// With the time of the request.
    OurFault(u64),
}

pub(super) async fn run(store: &Store, id: ClaimId) -> Outcome {
    let (store, asked_at) = (store.clone(), store.client().now().unix_millis());
    // As a task, it goes on when we or the customer stop waiting.
    let check = tokio::spawn(async move {
        match store.check_now(id).await {
            Ok(_checked) => Outcome::Done,
            Err(Error::TooSoon { retry_at, .. }) => Outcome::TooSoon(retry_at.unix_millis()),
            // A failing canary or database says nothing about the customer's records.
            Err(error) => {
                tracing::error!(%error, claim = %id, "a check on request failed");
                Outcome::OurFault(asked_at)
            }
        }
    });
    match tokio::time::timeout(PATIENCE, check).await {
        Ok(ended) => ended.unwrap_or(Outcome::OurFault(asked_at)),
        Err(_elapsed) => Outcome::StillRunning(asked_at),
    }
}

impl Outcome {
    /// Whether the store's rate limit let the request through, as far as we know.
    pub(super) fn has_passed_the_limit(self) -> bool {
        matches!(self, Self::Done | Self::StillRunning(_))
    }

    /// A reload keeps the query, although a check may have ended since.
    pub(super) fn is_outdated_by(self, report: &Report) -> bool {
        match self {
            Self::StillRunning(asked_at) | Self::OurFault(asked_at) => {
                report.checked_at().unix_millis() >= asked_at
            }
            Self::Done | Self::TooSoon(_) => false,
        }
    }

    pub(super) fn to_query(self) -> String {
        match self {
            Self::Done => "check=done".into(),
            Self::StillRunning(asked_at) => format!("check=still-running&at={asked_at}"),
            Self::TooSoon(until) => format!("check=too-soon&at={until}"),
            Self::OurFault(asked_at) => format!("check=our-fault&at={asked_at}"),
        }
    }

    pub(super) fn notice(self, now: Timestamp) -> String {
        match self {
            Self::Done => "The check is done.".into(),
            Self::StillRunning(_) => {
                "The check is taking a while. Reload this page in a few seconds.".into()
            }
            Self::TooSoon(until) => {
                let wait = Timestamp::from_unix_millis(until).saturating_duration_since(now);
                let when = match wait.as_millis().div_ceil(1000) {
                    0 => "now".into(),
                    1 => "in 1 second".into(),
                    seconds => format!("in {seconds} seconds"),
                };
                format!("You asked for a check a moment ago. You can ask again {when}.")
            }
            Self::OurFault(_) => "We could not check, because of a problem on our side. It says \
                nothing about your records, and we will try again by ourselves."
                .into(),
        }
    }
}
