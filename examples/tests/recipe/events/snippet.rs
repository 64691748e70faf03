use std::collections::HashMap;

use domainkit::{Event, Host};
use domainkit_store::{AccountKey, Change, Claim, Error, Store};

/// The hosts that Widgets serves, and for whom. A real service would tell its proxy.
type Sites = HashMap<Host, AccountKey>;

/// An event may be old by the time that it is read, so ask who holds the host now.
async fn update_site(store: &Store, sites: &mut Sites, host: &Host) -> Result<(), Error> {
    // If several accounts hold it, the one that claimed it last is served.
    match store.holders(host).await?.last() {
        Some(holder) => sites.insert(host.clone(), holder.account().clone()),
        None => sites.remove(host),
    };
    Ok(())
}

/// Call this for each `store.outbox().next().await`. If it fails, the event comes again.
async fn handle(store: &Store, sites: &mut Sites, change: &Change) -> Result<(), Error> {
    let (account, host) = (change.account(), change.host());
    update_site(store, sites, host).await?;
    match change.event() {
        Event::AtRisk => println!("tell {account} that {host} could not be checked for days"),
        Event::GraceStarted => println!("tell {account} that the proof for {host} is gone"),
        event => println!("tell {account} that {host} has changed: {event}"),
    }
    store.outbox().acknowledge([change.id()]).await
}

/// A removal gives no event.
async fn remove(store: &Store, sites: &mut Sites, claim: &Claim) -> Result<(), Error> {
    store.remove(claim.id()).await?;
    update_site(store, sites, claim.host()).await
}
