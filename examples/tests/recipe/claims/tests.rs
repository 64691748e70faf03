//! The guide's way to store a claim.

use std::time::Duration;

use domainkit::Status;

use super::*;
use crate::site::{Site, usual_provider};

#[tokio::test]
async fn only_the_account_that_proves_its_claim_holds_the_host() {
    let site = Site::new();
    let store = &Store::open("sqlite::memory:", site.client.clone()).await.unwrap();
    let [ada, bob] = &["ada", "bob"].map(|name| name.parse::<AccountKey>().unwrap());
    let claim = start(store, ada, site.issue(&usual_provider())).await.unwrap();
    let challenge = claim.standing().challenge();
    let asked_again = start(store, ada, site.issue(&usual_provider())).await.unwrap();
    assert_eq!(asked_again.standing().challenge(), challenge);

    let status_after_click = async |account| {
        on_click(store, account, claim.id()).await.unwrap().map(|claim| claim.standing().status())
    };
    assert_eq!(status_after_click(ada).await, Some(Status::Pending));
    let instructions = site.client.policy().instructions(challenge).unwrap();
    site.dns.publish(instructions[0].record().unwrap().zone_text()).unwrap();
    // A second click so soon checks nothing, and is no error.
    assert_eq!(status_after_click(ada).await, Some(Status::Pending));
    assert!(!holds(store, ada, claim.host()).await.unwrap());

    site.clock.advance(Duration::from_mins(1));
    assert_eq!(status_after_click(bob).await, None);
    assert_eq!(status_after_click(ada).await, Some(Status::Verified));
    assert!(holds(store, ada, claim.host()).await.unwrap());
    assert!(!holds(store, bob, claim.host()).await.unwrap());
}
