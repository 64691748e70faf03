//! How long a new customer waits for their first check, behind a crowd of claims that hang.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use domainkit::{Client, Standing};
use domainkit_store::Store;
use futures_util::future::try_join_all;

use crate::domains::{self, DELAY, Double};

const CROWD: usize = 2000;
/// They come at every phase of the worker's poll, until after the crowd's first deadline.
const NEWCOMERS: u32 = 60;
const APART: Duration = Duration::from_millis(310);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Crowd {
    OneAccount,
    /// The newcomers claim its siblings.
    OneHost,
}

/// The longest time from `add` until the claim reads as verified. The worker has its defaults.
pub(crate) async fn longest_wait(url: &str, crowd: Crowd) -> Result<Duration> {
    let client = Client::dns_only(Arc::new(Double { delay: DELAY, ..Double::default() }));
    let store = Store::open(url, client).await?;
    let claim = |number| {
        let (account, host) = match crowd {
            Crowd::OneAccount => ("crowd".into(), format!("silent{number}.example")),
            Crowd::OneHost => (format!("crowd-{number}"), "silent.shop.example".into()),
        };
        Ok((account.parse()?, Standing::new(domains::challenge(&host, domainkit::now())?)))
    };
    store.import_many((0..CROWD).map(claim).collect::<Result<Vec<_>>>()?).await?;

    let newcomers = try_join_all((0..NEWCOMERS).map(|number| wait_of(&store, number)));
    let mut waits = Ok(Vec::new());
    store.worker().run_until(async { waits = newcomers.await }).await?;
    store.close().await;
    Ok(waits?.into_iter().max().unwrap_or_default())
}

async fn wait_of(store: &Store, number: u32) -> Result<Duration> {
    let store = store.clone();
    // A task of its own, since the worker looks at its stop only between its exchanges.
    let waiting = tokio::spawn(async move {
        tokio::time::sleep(APART * number).await;
        let started = Instant::now();
        let challenge = domains::challenge(&format!("new{number}.shop.example"), domainkit::now())?;
        let id = store.add(&format!("new-{number}").parse()?, challenge).await?.id();
        while !store.get(id).await?.is_some_and(|claim| claim.standing().is_active()) {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        Ok(started.elapsed())
    });
    waiting.await?
}
