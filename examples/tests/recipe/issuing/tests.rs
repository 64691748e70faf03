//! The guide's way to issue a challenge.

use std::time::Duration;

use super::*;
use crate::site::{Site, usual_provider};

#[test]
fn what_a_customer_types_gets_a_fresh_token_for_30_days() {
    let (client, provider) = (Site::new().client, usual_provider());
    let [first, second] = ["https://Bücher.example/cart", "xn--bcher-kva.example"]
        .map(|typed| issue(&client, &provider, typed).unwrap());
    assert_eq!(first.host(), second.host());
    assert_ne!(first.token(), second.token());
    assert_eq!(first.expires_at(), Some(client.now() + Duration::from_hours(30 * 24)));
    assert!(issue(&client, &provider, "ann@shop.example").is_err());
}
