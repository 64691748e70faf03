//! The README's service.

use std::time::Duration;

use domainkit::dns::DnsFailure;

use super::*;
use crate::site::Site;

#[tokio::test]
async fn a_customer_outlasts_the_challenge_and_lapses_without_the_proof() {
    let Site { client, dns, clock, .. } = Site::new();
    let (mut standing, instructions) = start(&client, "https://Shop.example/cart").unwrap();
    let bare = standing.challenge().clone();
    let what_to_fix = client.verify(&bare).await.hints()[0].to_string();
    assert_eq!((check(&client, &mut standing).await, standing.is_active()), (what_to_fix, false));

    dns.publish(instructions[0].record().unwrap().zone_text()).unwrap();
    assert_eq!(client.verify(&bare).await.verdict(), Verdict::Verified);
    for _ in 0..40 {
        clock.advance(Duration::from_hours(24));
        assert_eq!(check(&client, &mut standing).await, "It is yours.");
        assert!(standing.is_active());
    }
    assert_eq!(client.verify(&bare).await.verdict(), Verdict::NotVerified);

    dns.clear();
    for _ in 0..10 {
        clock.advance(Duration::from_hours(24));
        assert_ne!(check(&client, &mut standing).await, "It is yours.");
    }
    assert!(!standing.is_active());
}

#[tokio::test]
async fn an_outage_of_our_resolver_is_not_blamed_on_the_customer() {
    let Site { client, dns, .. } = Site::new();
    let (mut standing, _) = start(&client, "shop.example").unwrap();
    dns.set_outage(Some(DnsFailure::Timeout));
    assert_eq!(check(&client, &mut standing).await, "We could not tell, and will try again.");
}
