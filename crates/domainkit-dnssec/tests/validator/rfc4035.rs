//! The replies of RFC 4035 appendix B, from the zone of its appendix A with a key of our own.

use domainkit_dnssec::types::dns::RecordType;
use domainkit_dnssec::types::dns::Security::{Insecure, Secure};
use domainkit_dnssec::{Fault, ReplyError};

use crate::kit::{Message, Plan, Set, Verdict, World, name, question};

/// What this zone has in common with that of RFC 5155.
pub(crate) const RECORDS: [&str; 12] = [
    "example MX 1 xx.example",
    "ai.example A 192.0.2.9",
    "ai.example HINFO KLH-10 ITS",
    "ai.example AAAA 2001:db8::f00:baa9",
    "ns1.example A 192.0.2.1",
    "ns2.example A 192.0.2.2",
    "*.w.example MX 1 ai.example",
    "x.w.example MX 1 xx.example",
    "x.y.w.example MX 1 xx.example",
    "xx.example A 192.0.2.10",
    "xx.example HINFO KLH-10 TOPS-20",
    "xx.example AAAA 2001:db8::f00:baaa",
];

fn world() -> World {
    World::new([
        Plan::new("."),
        Plan::new("example").with(RECORDS),
        Plan::new("a.example").with(["mc.a.example MX 1 xx.example"]),
        Plan::new("b.example").unsigned().with(["mc.b.example MX 1 xx.example"]),
    ])
}

/// The zone's reply, which must cite the NSEC or NSEC3 records of exactly these owners.
#[track_caller]
pub(crate) fn reply_citing(world: &World, asked: &str, owners: &[&str]) -> Message {
    let message = world.reply(&question(asked));
    let mut cited: Vec<_> = message.links().map(|link| link.owner().clone()).collect();
    let mut listed: Vec<_> = owners.iter().map(|owner| name(owner)).collect();
    cited.sort();
    listed.sort();
    assert_eq!(cited, listed, "{asked}");
    message
}

/// `asked` is bogus if `message` lacks the NSEC or NSEC3 of any one owner, or its signature.
#[track_caller]
pub(crate) fn assert_needs(world: &World, asked: &str, message: &Message, owners: &[&str]) {
    for owner in owners {
        let link = message.links().find(|link| *link.owner() == name(owner)).unwrap();
        let mut lacking = message.clone();
        lacking.authorities.retain(|set| set != link);
        let status = world.client().check_with(&question(asked), &lacking).status();
        let is_unproven = matches!(status, Err(Fault::UnprovenAbsence | Fault::UnprovenWildcard));
        assert!(is_unproven, "{asked} without {owner}: {status:?}");

        lacking.cite(&Set::unsigned(link.records.clone()));
        let status = world.client().check_with(&question(asked), &lacking).status();
        assert_eq!(status, Err(Fault::Unsigned(link.kind())), "{asked} with {owner} unsigned");
    }
}

/// What the parent's own server says to `asked`: the cut's NS records, and `proof`.
pub(crate) fn referral(world: &World, asked: &str, cut: &str, proof: &Message) -> Message {
    let mut message = Message::new(&question(asked));
    message.cite(world.zone("example").set(&name(cut), RecordType::NS).unwrap());
    message.authorities.extend(proof.answers.iter().chain(proof.links()).cloned());
    message
}

/// What the child's own server says to the DS question about its apex.
pub(crate) fn childs_denial_of_ds(world: &World, owner: &str) -> Message {
    Message { question: question("example DS"), ..reply_citing(world, "example TXT", &[owner]) }
}

#[test]
fn answers_and_denials_are_secure_and_need_each_of_their_records() {
    let world = world();
    let cases: [(_, _, &[_], _); _] = [
        ("B.1", "x.w.example MX", &[], Verdict::record("MX 1 xx.example")),
        ("B.2", "ml.example A", &["b.example", "example"], Verdict::NoSuchName),
        ("B.3", "ns1.example MX", &["ns1.example"], Verdict::NoData),
        ("B.6", "a.z.w.example MX", &["x.y.w.example"], Verdict::record("MX 1 ai.example")),
        ("B.7", "a.z.w.example AAAA", &["x.y.w.example", "*.w.example"], Verdict::NoData),
    ];
    for (example, asked, owners, verdict) in cases {
        let mut message = reply_citing(&world, asked, owners);
        if !message.answers.is_empty() {
            message.cite(world.zone("example").set(&name("example"), RecordType::NS).unwrap());
        }
        assert_eq!(world.client().check(&message).outcome(), Ok((verdict, Secure)), "{example}");
        assert_needs(&world, asked, &message, owners);

        if let Some(answer) = message.answers.first_mut() {
            answer.signatures.clear();
            let unsigned = Fault::Unsigned(answer.kind());
            assert_eq!(world.client().check(&message).status(), Err(unsigned), "{example}");
        }
    }
}

#[test]
fn the_ds_in_the_referral_of_b4_makes_the_child_secure() {
    let world = world();
    let asked = "mc.a.example MX";
    let mut proof = reply_citing(&world, "a.example DS", &[]);
    let error = referral(&world, asked, "a.example", &proof).read().unwrap_err();
    assert_eq!(error, ReplyError::Referral);

    let outcome = |proof: &Message| world.client().check_with(&question(asked), proof).outcome();
    assert_eq!(outcome(&proof), Ok((Verdict::record("MX 1 xx.example"), Secure)));
    proof.answers[0].signatures.clear();
    assert_eq!(outcome(&proof), Err(Fault::Unsigned(RecordType::DS)));
    proof.answers.clear();
    assert_eq!(outcome(&proof), Err(Fault::UnprovenAbsence));
}

#[test]
fn the_nsec_in_the_referral_of_b5_makes_the_child_insecure() {
    let world = world();
    let asked = "mc.b.example MX";
    let proof = reply_citing(&world, "b.example DS", &["b.example"]);
    let error = referral(&world, asked, "b.example", &proof).read().unwrap_err();
    assert_eq!(error, ReplyError::Referral);

    let outcome = world.client().check_with(&question(asked), &proof).outcome();
    assert_eq!(outcome, Ok((Verdict::record("MX 1 xx.example"), Insecure)));
    assert_needs(&world, asked, &proof, &["b.example"]);
}

#[test]
fn the_childs_nsec_in_b8_does_not_deny_the_parents_ds() {
    let world = world();
    let message = childs_denial_of_ds(&world, "example");
    for asked in ["example DS", "x.w.example MX"] {
        let run = world.client().check_with(&question(asked), &message);
        assert_eq!(run.bogus().zone(), &name(".").to_public(), "{asked}");
    }
}
