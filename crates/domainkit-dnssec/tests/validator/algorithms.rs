//! Keys and their digests.

use domainkit_dnssec::Fault::{self, BadSignature, NoTrustedKey, UnknownKey};
use domainkit_dnssec::types::dns::RecordType;
use domainkit_dnssec::types::dns::Security::{self, Insecure, Secure};

use crate::kit::{Key, Plan, Record, World, name, record};

const ASKED: &str = "www.example TXT";

fn plan() -> Plan {
    Plan::new("example").with(["www.example TXT hello"])
}

fn status(plan: Plan) -> Result<Security, Fault> {
    World::of(plan).client().ask(ASKED).status()
}

fn spoilt(mut record: Record) -> Record {
    *record.rdata.last_mut().unwrap() ^= 1;
    record
}

/// aws-lc-rs cannot sign with RSA and SHA-1, so algorithms 5 and 7 are missing.
#[test]
fn each_algorithm_accepts_its_signature_and_no_other() {
    for algorithm in [8, 10, 13, 14, 15] {
        let world = World::of(plan().with_key(Key::generate(algorithm)));
        assert_eq!(world.client().ask(ASKED).status(), Ok(Secure), "{algorithm}");

        let edits: [fn(&mut Vec<u8>); _] =
            [|rdata| *rdata.last_mut().unwrap() ^= 1, |rdata| rdata.push(0), |rdata| rdata[7] ^= 1];
        for edit in edits {
            let run = world.client().ask_editing(ASKED, |message| {
                if message.question.record_type() == RecordType::TXT {
                    edit(&mut message.answers[0].signatures[0].rdata);
                }
            });
            assert_eq!(run.status(), Err(BadSignature(RecordType::TXT)), "{algorithm}");
        }
    }
}

#[test]
fn a_signature_counts_only_under_the_algorithm_that_made_it() {
    for (made, claimed) in [(8, 5), (8, 7), (8, 10), (10, 8)] {
        let key = Key::generate(made).changed(|key| key.algorithm = claimed);
        let expected = Err(BadSignature(RecordType::DNSKEY));
        assert_eq!(status(plan().with_key(key)), expected, "{made} as {claimed}");
    }
}

#[test]
fn the_length_of_an_rsa_exponent_may_take_three_octets() {
    let key = Key::generate(8).changed(|key| key.public = [&[0, 0], &key.public[..]].concat());
    assert_eq!(status(plan().with_key(key)), Ok(Secure));
}

#[test]
fn a_malformed_key_verifies_nothing() {
    for algorithm in [8, 13, 14, 15] {
        for len in [1, 2, 31] {
            let key = Key::generate(algorithm).changed(|key| key.public.truncate(len));
            let status = status(plan().with_key(key));
            let is_refused = matches!(status, Err(UnknownKey(_) | BadSignature(_)));
            assert!(is_refused, "{algorithm} with {len} octets: {status:?}");
        }
    }
}

#[test]
fn a_zone_with_only_an_unknown_algorithm_is_insecure() {
    for algorithm in [0, 1, 3, 6, 12, 16, 253, 255] {
        let key = Key::new("example").changed(|key| key.algorithm = algorithm);
        assert_eq!(status(plan().with_key(key)), Ok(Insecure), "{algorithm}");
    }
}

#[test]
fn the_best_digests_that_can_be_checked_decide() {
    let key = Key::new("example");
    let good = |digest_type| key.ds("example", digest_type);
    let bad = |digest_type| spoilt(good(digest_type));
    let of_unknown_key = key.clone().changed(|key| key.algorithm = 16).ds("example", 2);
    let retired = Key::new("retired").ds("example", 2);
    let cases = [
        ("SHA-1", vec![good(1)], Ok(Secure)),
        ("SHA-256", vec![good(2)], Ok(Secure)),
        ("SHA-384", vec![good(4)], Ok(Secure)),
        ("wrong SHA-1", vec![bad(1)], Err(NoTrustedKey)),
        ("wrong SHA-256", vec![bad(2)], Err(NoTrustedKey)),
        ("wrong SHA-384", vec![bad(4)], Err(NoTrustedKey)),
        ("unknown digests", vec![good(0), good(3), good(200)], Ok(Insecure)),
        ("unknown beside right", vec![good(3), good(2)], Ok(Secure)),
        ("unknown beside wrong", vec![good(3), bad(2)], Err(NoTrustedKey)),
        ("unknown algorithm beside wrong", vec![of_unknown_key.clone(), bad(2)], Err(NoTrustedKey)),
        ("SHA-1 beside wrong SHA-256", vec![good(1), bad(2)], Err(NoTrustedKey)),
        ("wrong SHA-1 beside SHA-256", vec![bad(1), good(2)], Ok(Secure)),
        ("SHA-1 beside an unknown algorithm", vec![good(1), of_unknown_key], Ok(Secure)),
        ("SHA-1 beside another key", vec![good(1), retired.clone()], Ok(Secure)),
        ("a retired key", vec![retired, good(2)], Ok(Secure)),
    ];
    for (case, ds, expected) in cases {
        assert_eq!(status(plan().with_ds(ds)), expected, "{case}");
    }
}

#[test]
fn only_a_zone_key_in_force_signs() {
    let cases = [
        ("entry point", 257, 3, true),
        ("plain", 256, 3, true),
        ("unknown flag", 256 | 0x2000, 3, true),
        ("revoked", 257 | 128, 3, false),
        ("not a zone key", 1, 3, false),
        ("other protocol", 257, 2, false),
    ];
    for (case, flags, protocol, signs) in cases {
        let mut key = Key::new("second");
        key.flags = flags;
        key.protocol = protocol;
        let expected = |fault| if signs { Ok(Secure) } else { Err(fault) };
        assert_eq!(status(plan().with_key(key.clone())), expected(NoTrustedKey), "{case}");

        let mut world = World::of(plan().with_records([key.dnskey("example")]));
        world.replace(key.sign(&name("example"), [record("www.example TXT hello")]));
        let status = world.client().ask(ASKED).status();
        assert_eq!(status, expected(UnknownKey(RecordType::TXT)), "{case}");
    }
}

#[test]
fn the_keys_must_be_signed_by_one_that_the_ds_names() {
    let intruder = Key::new("intruder");
    let mut world = World::of(plan());
    let keys = [world.key("example").dnskey("example"), intruder.dnskey("example")];
    world.replace(intruder.sign(&name("example"), keys));
    assert_eq!(world.client().ask(ASKED).status(), Err(UnknownKey(RecordType::DNSKEY)));
}
