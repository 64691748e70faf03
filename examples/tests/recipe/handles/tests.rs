//! The guide's way to resolve a handle.

use domainkit::memory::{MemoryFetcher, MemoryResolver};

use super::*;

#[tokio::test]
async fn the_record_comes_before_the_file_and_a_failure_is_an_error() {
    for (records, file, expected) in [
        ("", "did:plc:ann\n", Some(Some("did:plc:ann"))),
        ("", "Not found", Some(None)),
        ("TXT did=did:plc:bob", "did:plc:ann", Some(Some("did:plc:bob"))),
        ("TXT did=did:plc:bob\n TXT did=did:plc:cy", "did:plc:ann", Some(None)),
        ("CNAME _atproto.ann.example.", "did:plc:ann", None),
    ] {
        let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
        dns.publish_host(&"ann.example".parse().unwrap());
        if !records.is_empty() {
            dns.publish(&format!("_atproto.ann.example. {records}")).unwrap();
        }
        web.publish_text("https://ann.example/.well-known/atproto-did", file);
        let account = resolve(&Client::new(dns, web), "Ann.example").await.ok();
        assert_eq!(account.as_ref().map(Option::as_deref), expected, "{records}");
    }
}
