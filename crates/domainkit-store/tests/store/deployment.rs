//! What a store meets outside a laptop: poolers, TLS, silent networks, and the service's own pool.

mod deadlines;
#[cfg(feature = "postgres")]
mod errors;
#[cfg(feature = "sqlx-0_9")]
mod own_pool;
#[cfg(feature = "postgres")]
mod pgbouncer;
#[cfg(feature = "postgres")]
mod relay;
#[cfg(feature = "postgres")]
mod search_path;
#[cfg(feature = "postgres")]
mod silence;
#[cfg(feature = "postgres")]
mod tls;
mod urls;

use std::task::Poll;
use std::time::Duration;

use domainkit_store::{Claim, Connections, Error, Store};

use crate::world::{World, account};

/// A loaded machine can miss it, so what must succeed under it goes through [`eventually`].
const SHORT: Duration = Duration::from_millis(500);
/// Only what hangs takes this long. It is less than the default timeout.
const HANG: Duration = Duration::from_secs(25);

async fn ends<T>(work: impl Future<Output = T>) -> T {
    tokio::time::timeout(HANG, work).await.expect("the call hangs")
}

async fn eventually<T>(call: impl AsyncFn() -> Result<T, Error>) -> T {
    ends(async {
        loop {
            match call().await {
                Ok(value) => return value,
                Err(error) => assert!(error.is_transient(), "{error}"),
            }
            tokio::task::yield_now().await;
        }
    })
    .await
}

async fn open(world: &World, connections: Connections) -> Store {
    eventually(async || Store::open_with(connections.clone(), world.client.clone()).await).await
}

async fn add(world: &World, store: &Store, host: &str) -> Result<Claim, Error> {
    store.add(&account("ada"), world.challenge(host)).await
}

/// Drops the call once it has had to wait so many times.
async fn drop_after(waits: usize, call: impl Future) {
    let mut call = std::pin::pin!(call);
    let mut waited = 0;
    std::future::poll_fn(|context| {
        let is_done = call.as_mut().poll(context).is_ready();
        waited += 1;
        if is_done || waited > waits { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

#[track_caller]
fn assert_unavailable<T: std::fmt::Debug>(result: Result<T, Error>, cause: &str) {
    let error = result.unwrap_err();
    assert!(matches!(error, Error::Unavailable { .. }) && error.is_transient(), "{error}");
    assert!(error.to_string().contains(cause), "{error}");
}

/// The host and port in a PostgreSQL URL.
#[cfg(feature = "postgres")]
fn address(url: &str) -> &str {
    url.split(['@', '/']).nth(3).unwrap()
}
