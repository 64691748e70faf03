//! What the caller is told when a validation gives no answer.

use domainkit_dnssec::ValidationError;
use domainkit_dnssec::types::dns::Security::Secure;
use domainkit_dnssec::types::dns::{Answer, DnsFailure};

use crate::kit::{Chain, World, question};

#[test]
fn a_failed_lookup_is_not_bogus_and_is_not_remembered() {
    let world = World::sample(Chain::Nsec);
    let asked = question("www.example TXT");
    for failing in [". DNSKEY", "example DS", "example DNSKEY"].map(question) {
        for failure in [DnsFailure::Timeout, DnsFailure::ResponseCode(2)] {
            let client = world.client();
            let run = client.run(&asked, |next| {
                if *next == failing {
                    Err(failure.clone())
                } else {
                    Ok(world.reply(next).read()?)
                }
            });
            let error = run.result.unwrap_err();
            assert_eq!(error, ValidationError::Lookup(failing.clone(), failure.clone()));
            assert_eq!(Answer::from(error).failed(), Some(&failure));
            assert_eq!(client.ask("www.example TXT").status(), Ok(Secure));
        }
    }
}

#[test]
fn a_reply_to_another_question_is_a_failed_lookup() {
    let world = World::sample(Chain::Nsec);
    let asked = question("www.example TXT");
    let run = world.client().run(&asked, |_| Ok(world.reply(&asked).read()?));
    let error = run.result.unwrap_err();
    assert_eq!(error.to_string(), "the DNSKEY records of . could not be fetched");
}

#[test]
fn a_bogus_reply_becomes_a_failure_with_its_cause() {
    let world = World::sample(Chain::Nsec);
    let mut message = world.reply(&question("www.example TXT"));
    message.answers[0].signatures.clear();
    let answer = Answer::from(world.client().check(&message).result.unwrap_err());
    assert_eq!(answer.failed(), Some(&DnsFailure::Bogus));
    let cause = "the zone example is signed, but its TXT record has no signature";
    assert_eq!(answer.cause(), Some(cause));
}
