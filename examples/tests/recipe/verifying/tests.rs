//! The guide's result of a check.

use domainkit::http::{FetchError, TlsFault};

use super::*;
use crate::site::{Site, usual_provider};

#[tokio::test]
async fn each_verdict_has_its_headline_and_one_hint_has_our_wording() {
    let site = Site::new();
    let (client, challenge) = (&site.client, &site.issue(&usual_provider()));
    let hint = client.verify(challenge).await.hints()[0].message().to_owned();
    assert_eq!(result_lines(client, challenge).await[..2], ["We did not find the proof.", &hint]);

    let expired = FetchError::tls(TlsFault::Expired, "it ended yesterday");
    site.web.publish("https://shop.example/verify.txt", Err(expired));
    let lines = result_lines(client, challenge).await;
    assert_eq!(lines[0], "We could not check everywhere, and will try again.");
    assert!(lines.contains(&"Please renew the certificate of shop.example.".into()), "{lines:?}");

    let instructions = client.policy().instructions(challenge).unwrap();
    site.dns.publish(instructions[0].record().unwrap().zone_text()).unwrap();
    assert_eq!(result_lines(client, challenge).await, ["The domain is yours."]);
}
