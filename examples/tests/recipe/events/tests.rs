//! The guide's event handler, where acting on the event alone would be wrong.

use super::*;
use crate::widgets::Widgets;

/// Handles all that is in the outbox, and gives the account for which the host is then served.
async fn catch_up(widgets: &Widgets, sites: &mut Sites) -> Option<String> {
    while let Some(change) = widgets.store.outbox().take(1).await.unwrap().pop() {
        handle(&widgets.store, sites, &change).await.unwrap();
    }
    sites.values().next().map(AccountKey::to_string)
}

#[tokio::test]
async fn a_domain_that_moves_between_accounts_stays_on() {
    let (widgets, sites) = (Widgets::open().await, &mut Sites::new());
    widgets.sign_up("ada").await;
    assert_eq!(catch_up(&widgets, sites).await.unwrap(), "ada");
    widgets.sign_up("bob").await;
    assert_eq!(catch_up(&widgets, sites).await.unwrap(), "bob");
    widgets.work_for(10).await;
    assert_eq!(catch_up(&widgets, sites).await.unwrap(), "bob");
    widgets.dns.clear();
    widgets.work_for(10).await;
    assert_eq!(catch_up(&widgets, sites).await, None);
}

#[tokio::test]
async fn a_late_lapse_does_not_turn_off_an_account_that_has_started_again() {
    let (widgets, sites) = (Widgets::open().await, &mut Sites::new());
    widgets.sign_up("ada").await;
    widgets.dns.clear();
    widgets.work_for(10).await;
    // The old claim's `lapsed` is held back behind its earlier events, and comes last.
    widgets.sign_up("ada").await;
    assert_eq!(catch_up(&widgets, sites).await.unwrap(), "ada");
}

#[tokio::test]
async fn a_removed_claim_is_off_whether_or_not_its_event_was_waiting() {
    let (widgets, sites) = (Widgets::open().await, &mut Sites::new());
    for is_waiting in [true, false] {
        let claim = widgets.sign_up("ada").await;
        if !is_waiting {
            assert_eq!(catch_up(&widgets, sites).await.unwrap(), "ada");
        }
        remove(&widgets.store, sites, &claim).await.unwrap();
        assert_eq!(catch_up(&widgets, sites).await, None);
    }
}
