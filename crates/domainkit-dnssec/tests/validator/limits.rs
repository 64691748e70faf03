//! Each bound on work, from both sides.

use std::ops::Range;

use domainkit_dnssec::types::dns::RecordType;
use domainkit_dnssec::types::dns::Security::{self, Insecure, Secure};
use domainkit_dnssec::{Fault, Limit};

use crate::kit::{Chain, Key, Message, OptOut, Plan, World, question};

type Status = Result<Security, Fault>;

/// A name with this many labels.
fn deep(labels: usize) -> String {
    "a.".repeat(labels)
}

fn over(limit: Limit) -> Status {
    Err(Fault::Limit(limit))
}

/// A root with names enough to pad a reply.
fn crowded_root() -> Plan {
    Plan::new(".").with((0..40).map(|index| format!("host{index} A 192.0.2.1")))
}

fn pad(message: &mut Message, world: &World, count: usize) {
    for link in &world.zone(".").links {
        if message.links().count() < count {
            message.cite(link);
        }
    }
}

/// Swapping two 16-bit words of a key keeps its tag.
fn colliding(key: &Key, index: usize) -> Key {
    let twin = key.clone().changed(|key| key.public.as_chunks_mut::<2>().0.swap(0, index));
    assert_eq!(twin.tag(), key.tag());
    twin
}

#[test]
fn a_validation_makes_at_most_64_lookups() {
    // One for each label, and one for the keys of each zone.
    let status = |lookups: usize| {
        let apex = deep(lookups - 2);
        World::of(Plan::new(&apex)).client().ask(&format!("{apex} NS")).status()
    };
    assert_eq!(status(64), Ok(Secure));
    assert_eq!(status(65), over(Limit::Lookups));
}

#[test]
fn a_validation_checks_at_most_128_signatures() {
    // Two sets of keys, the DS and the answer take four checks. The rest are padding.
    let status = |empty_names: usize, links| {
        let apex = deep(empty_names + 1);
        let world = World::new([crowded_root(), Plan::new(&apex)]);
        let run = world.client().ask_editing(&format!("{apex} NS"), |message| {
            if message.answers.is_empty() {
                pad(message, &world, links);
            }
        });
        run.status()
    };
    assert_eq!(status(4, 31), Ok(Secure));
    assert_eq!(status(5, 25), over(Limit::Signatures));
}

#[test]
fn at_most_8_signature_checks_may_fail() {
    let world = World::sample(Chain::Nsec);
    let status = |failing: u8| {
        let mut message = world.reply(&question("www.example TXT"));
        let signatures = &mut message.answers[0].signatures;
        let good = signatures[0].clone();
        for difference in 1..=failing {
            signatures.insert(0, good.clone());
            signatures[0].rdata[40] ^= difference;
        }
        world.client().check(&message).status()
    };
    assert_eq!(status(8), Ok(Secure));
    assert_eq!(status(9), over(Limit::FailedSignatures));
}

#[test]
fn a_zone_has_at_most_64_keys() {
    let status = |keys: usize| {
        let others = (1..keys).map(|index| Key::new(&index.to_string()).dnskey("example"));
        World::of(Plan::new("example").with_records(others)).client().ask("example NS").status()
    };
    assert_eq!(status(64), Ok(Secure));
    assert_eq!(status(65), over(Limit::Keys));
}

#[test]
fn at_most_4_keys_are_tried_for_one_ds() {
    let key = Key::new("second");
    let status = |indexes: Range<usize>| {
        let twins = indexes.map(|index| colliding(&key, index).dnskey("example"));
        let plan = Plan::new("example").with_records(twins).with_ds([key.ds("example", 2)]);
        World::of(plan).client().ask("example NS").status()
    };
    assert_eq!(status(1..5), Err(Fault::NoTrustedKey));
    assert_eq!(status(1..6), over(Limit::CollidingKeys));
}

#[test]
fn at_most_4_keys_are_tried_for_one_signature() {
    let key = Key::new("second");
    let status = |indexes: Range<usize>| {
        let twins = indexes.map(|index| colliding(&key, index).dnskey("example"));
        let world = World::of(Plan::new("example").with_records(twins));
        let mut message = world.reply(&question("example NS"));
        let records = message.answers[0].records.clone();
        message.answers[0] = key.sign(&world.zone("example").apex, records);
        world.client().check(&message).status()
    };
    // The twin at index 0 is the key itself.
    assert_eq!(status(0..4), Ok(Secure));
    assert_eq!(status(1..5), Err(Fault::BadSignature(RecordType::NS)));
    assert_eq!(status(1..6), over(Limit::CollidingKeys));
}

#[test]
fn a_validation_digests_at_most_128_keys() {
    // The root's key takes one.
    let status = |digests: u8| {
        let wrong = |difference| {
            let mut ds = Key::new("example").ds("example", 2);
            ds.rdata[4] ^= difference;
            ds
        };
        let plan = Plan::new("example").with_ds((1..digests).map(wrong).collect::<Vec<_>>());
        World::of(plan).client().ask("example NS").status()
    };
    assert_eq!(status(128), Err(Fault::NoTrustedKey));
    assert_eq!(status(129), over(Limit::Digests));
}

#[test]
fn a_reply_has_at_most_32_nsec_records_and_the_cause_says_so() {
    let world = World::new([crowded_root()]);
    let run = |links| {
        let mut message = world.reply(&question("missing TXT"));
        pad(&mut message, &world, links);
        world.client().check(&message)
    };
    assert_eq!(run(32).status(), Ok(Secure));
    assert_eq!(run(33).status(), over(Limit::DenialRecords));
    let error = run(33).result.unwrap_err();
    assert_eq!(error.to_string(), "the zone . needs too many NSEC or NSEC3 records (over 32)");
}

#[test]
fn hashing_is_bounded_and_does_not_grow_with_the_missing_labels() {
    let chain = Chain::Nsec3 { iterations: 500, opt_out: OptOut::Nowhere };
    let world = World::new([Plan::new(".").with_chain(chain).with([deep(70) + " TXT deep"])]);
    let status = |asked: String| world.client().ask(&(asked + " TXT")).status();
    assert_eq!(status(format!("missing.{}", deep(50))), Ok(Insecure));
    assert_eq!(status(format!("missing.{}", deep(70))), over(Limit::HashRounds));
    assert_eq!(status(format!("{}missing", deep(120))), Ok(Insecure));
}
