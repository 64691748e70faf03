//! The guide's fresh suffix list.

use domainkit::Reason;

use super::*;
use crate::site::{Site, usual_provider};

#[tokio::test]
async fn a_suffix_that_only_the_fresh_list_has_cannot_be_claimed() {
    let site = Site::new();
    let challenge = site.issue(&usual_provider());
    let instructions = site.client.policy().instructions(&challenge).unwrap();
    site.dns.publish(instructions[0].record().unwrap().zone_text()).unwrap();

    let fresh = policy_with_suffixes(b"// ===BEGIN PRIVATE DOMAINS===\nshop.example\n").unwrap();
    for (policy, expected) in [(Policy::new(), None), (fresh, Some(Reason::PublicSuffix))] {
        let report = site.client.clone().with_policy(policy).verify(&challenge).await;
        assert_eq!(report.deciding_attempt().unwrap().reason(), expected);
    }
    assert!(policy_with_suffixes(b"<html>Not found</html>").is_err());
}
