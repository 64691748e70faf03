use std::time::Duration;

use domainkit::{Client, Concurrency, Schedule};
use futures_util::{StreamExt, stream};

use crate::store::Store;

/// At 4 checks at once for one domain and 15 s each, this many end within the default lease.
const BATCH: u16 = 24;

pub(crate) async fn run(store: Store, client: Client, lease: Duration) {
    loop {
        match check_due(&store, &client, lease).await {
            Ok(0) => {}
            Ok(_) => continue,
            Err(error) => eprintln!("error: {error:#}"),
        }
        tokio::time::sleep(Duration::from_millis(500)).await;
    }
}

async fn check_due(store: &Store, client: &Client, lease: Duration) -> anyhow::Result<usize> {
    let due = stream::iter(store.take_due(BATCH, lease).await?);
    let checked: Vec<_> = client.verify_many(due, Concurrency::new()).collect().await;
    let count = checked.len();
    for (mut domain, report) in checked {
        let transition = domain.standing.apply(&report, &Schedule::new(), domainkit::now());
        // If the report was ignored, the domain comes due again when the lease ends.
        if transition.is_applied() {
            store.save(&domain, &report, transition.event()).await?;
        }
    }
    Ok(count)
}
