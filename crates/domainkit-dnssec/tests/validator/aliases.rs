//! CNAME and DNAME.

use domainkit_dnssec::Fault::{BadSignature, Unsigned, WrongAlias};
use domainkit_dnssec::TrustAnchors;
use domainkit_dnssec::types::dns::Security::Secure;
use domainkit_dnssec::types::dns::{DnsFailure, RecordType};

use crate::kit::{Chain, Message, NO_SUCH_NAME, Plan, Set, Verdict, World, name, question, record};

const MOVED: &str = "www.moved.example TXT";

fn unsigned(text: &str) -> Set {
    Set::unsigned([record(text)])
}

#[test]
fn only_the_first_link_of_a_chain_is_believed() {
    let world = World::sample(Chain::Nsec);
    let expected = Ok((Verdict::alias("www.example"), Secure));
    let mut message = world.reply(&question("alias.example TXT"));
    message.code = NO_SUCH_NAME;
    assert_eq!(world.client().check(&message).outcome(), expected);
    message.answers.push(unsigned("www.example TXT forged"));
    assert_eq!(world.client().check(&message).outcome(), expected);
}

#[test]
fn a_dname_vouches_for_exactly_the_alias_that_it_implies() {
    let world = World::sample(Chain::Nsec);
    let implied = Ok((Verdict::alias("www.signed.example"), Secure));
    let cases: [(&[_], _); _] = [
        (&["www.signed.example"], implied.clone()),
        (&["WWW.Signed.example"], implied.clone()),
        (&[], implied),
        (&["signed.example"], Err(WrongAlias)),
        (&["www.plain.example"], Err(WrongAlias)),
        (&["www.signed.example", "www.plain.example"], Err(WrongAlias)),
    ];
    for (targets, expected) in cases {
        let mut message = world.reply(&question(MOVED));
        message.answers.truncate(1);
        let alias = |target| unsigned(&format!("www.moved.example CNAME {target}"));
        message.answers.extend(targets.iter().map(alias));
        assert_eq!(world.client().check(&message).outcome(), expected, "{targets:?}");
    }
}

#[test]
fn the_implied_alias_is_bogus_without_its_signed_dname() {
    let world = World::sample(Chain::Nsec);
    let mut message = world.reply(&question(MOVED));
    message.answers[0].signatures.clear();
    assert_eq!(world.client().check(&message).status(), Err(Unsigned(RecordType::DNAME)));
    message.answers.remove(0);
    let run = world.client().check(&message);
    assert_eq!(run.status(), Err(Unsigned(RecordType::CNAME)));
}

#[test]
fn a_dname_does_not_redirect_its_own_name() {
    let world = World::sample(Chain::Nsec);
    let mut message = world.reply(&question("moved.example TXT"));
    message.answers.push(world.reply(&question(MOVED)).answers.remove(0));
    assert_eq!(world.client().check(&message).outcome(), Ok((Verdict::NoData, Secure)));
}

#[test]
fn a_dname_cannot_come_from_a_wildcard() {
    let world = World::of(Plan::new("example").with(["*.example DNAME elsewhere"]));
    let mut message = world.reply(&question("x.example DNAME"));
    message.question = question("www.x.example TXT");
    assert_eq!(world.client().check(&message).status(), Err(BadSignature(RecordType::DNAME)));
}

#[test]
fn a_dname_that_implies_too_long_a_name_is_a_failure() {
    let long = vec!["x".repeat(60); 3].join(".");
    let world = World::of(Plan::new("example").with([format!("moved.example DNAME {long}")]));
    let mut message = world.reply(&question(&format!("{long}.moved.example TXT")));
    message.answers.truncate(1);
    let run = world.client().check(&message);
    assert_eq!(run.answer().failed(), Some(&DnsFailure::ResponseCode(6)));
}

#[test]
fn a_dname_above_a_lower_anchor_does_not_lead_around_it() {
    let world = World::new([
        Plan::new("."),
        Plan::new("example").unsigned(),
        Plan::new("corp.example").with(["www.corp.example TXT ours"]),
    ]);
    let ours = world.key("corp.example").anchor("corp.example");
    let from_root = world.key(".").sign(&name("."), [record("example DNAME forged")]);
    for anchors in [ours.clone(), ours + &world.key(".").anchor(".")] {
        for dname in [unsigned("example DNAME forged"), from_root.clone()] {
            let client = world.client_trusting(TrustAnchors::parse(&anchors).unwrap());
            let answers = vec![dname, unsigned("www.corp.example CNAME www.corp.forged")];
            let message = Message { answers, ..Message::new(&question("www.corp.example TXT")) };
            assert_eq!(client.check(&message).status(), Err(Unsigned(RecordType::DNAME)));
        }
    }
}
