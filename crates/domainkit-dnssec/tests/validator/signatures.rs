//! What a signature covers, who may make it, and for how long it holds.

use std::time::Duration;

use domainkit_dnssec::Fault::{BadSignature, Expired, NotYetValid, Unsigned};
use domainkit_dnssec::types::dns::RecordType;
use domainkit_dnssec::types::dns::Security::Secure;

use crate::kit::{Chain, Key, Message, NOW, Period, Plan, Record, Set, TTL, Verdict, World};
use crate::kit::{name, question, record};

const ASKED: &str = "www.example TXT";
const PAST: Period = Period { inception: NOW - 100, expiration: NOW - 1 };
const FUTURE: Period = Period { inception: NOW + 1, expiration: NOW + 100 };

fn answering(asked: &str, set: Set) -> Message {
    Message { answers: vec![set], ..Message::new(&question(asked)) }
}

fn signed_for(period: Period) -> Set {
    Key::new("example").sign_for(period, &name("example"), [record("www.example TXT hello")])
}

#[test]
fn a_signature_holds_from_its_inception_to_its_expiration() {
    let world = World::sample(Chain::Nsec);
    let cases = [
        (Period { inception: NOW, expiration: NOW }, Ok(Secure)),
        (PAST, Err(Expired(RecordType::TXT))),
        (FUTURE, Err(NotYetValid(RecordType::TXT))),
    ];
    for (period, expected) in cases {
        let message = answering(ASKED, signed_for(period));
        assert_eq!(world.client().check(&message).status(), expected, "{period:?}");
    }
}

#[test]
fn times_wrap_around_in_2106() {
    let period = Period { inception: u32::MAX - 100, expiration: 100 };
    let key = Key::new(".");
    let mut world = World::new([Plan::new(".")]);
    world.replace(key.sign_for(period, &name("."), [key.dnskey(".")]));
    let mut client = world.client();
    client.now = u32::MAX - 10;
    assert_eq!(client.ask(". DNSKEY").answer().ttl(), Duration::from_secs(111));
}

#[test]
fn every_signature_on_the_way_must_be_current() {
    let world = World::sample(Chain::Nsec);
    let cases = [
        (". DNSKEY", ".", RecordType::DNSKEY),
        ("example DS", ".", RecordType::DS),
        ("example DNSKEY", "example", RecordType::DNSKEY),
        ("www.example A", "example", RecordType::NSEC),
        ("www.example A", "example", RecordType::SOA),
    ];
    for (stale, zone, kind) in cases {
        for (period, fault) in [(PAST, Expired(kind)), (FUTURE, NotYetValid(kind))] {
            let mut message = world.reply(&question(stale));
            let mut sets = message.answers.iter_mut().chain(&mut message.authorities);
            let set = sets.find(|set| set.kind() == kind).unwrap();
            *set = world.key(zone).sign_for(period, &name(zone), set.records.clone());

            let run = world.client().check_with(&question("www.example A"), &message);
            assert_eq!(run.bogus().fault(), fault, "{stale}");
            assert_eq!(run.bogus().question(), &question(stale));
            assert_eq!(run.bogus().zone(), &name(zone).to_public());
        }
    }
}

#[test]
fn one_valid_signature_among_others_is_enough() {
    let mut set = signed_for(PAST);
    set.signatures.extend(Key::new("other").sign(&name("example"), set.records.clone()).signatures);
    set.signatures.push(Record::new(name("www.example"), RecordType::RRSIG, vec![0, 16, 15]));
    set.signatures.extend(signed_for(Period::CURRENT).signatures);
    let world = World::sample(Chain::Nsec);
    assert_eq!(world.client().check(&answering(ASKED, set)).status(), Ok(Secure));
}

#[test]
fn a_zone_signs_for_no_name_beside_it_or_above_it() {
    let world = World::sample(Chain::Nsec);
    let key = world.key("signed.example");
    for owner in ["www.example", "example"] {
        let set = key.sign(&name("signed.example"), [record(&format!("{owner} TXT forged"))]);
        let run = world.client().check(&answering(&format!("{owner} TXT"), set));
        assert_eq!(run.status(), Err(Unsigned(RecordType::TXT)), "{owner}");
    }
    let own_ds = key.sign(&name("signed.example"), [key.ds("signed.example", 2)]);
    let run = world.client().check(&answering("signed.example DS", own_ds));
    assert_eq!(run.status(), Err(Unsigned(RecordType::DS)));
}

#[test]
fn the_count_of_labels_must_leave_the_name_in_the_signers_zone() {
    let world = World::sample(Chain::Nsec);
    for signed_as in ["*", "deeper.www.example"] {
        let records = [record(&format!("{signed_as} TXT forged"))];
        let set = world.key("example").sign(&name("example"), records);
        let run = world.client().check(&answering(ASKED, set.owned_by(&name("www.example"))));
        assert_eq!(run.status(), Err(BadSignature(RecordType::TXT)), "{signed_as}");
    }
}

#[test]
fn a_set_may_be_reordered_or_repeated_but_not_cut_or_added_to() {
    let world = World::sample(Chain::Nsec);
    let outcome = |texts: &[&str]| {
        let mut message = world.reply(&question(ASKED));
        message.answers[0].records =
            texts.iter().map(|text| record(&format!("{ASKED} {text}"))).collect();
        world.client().check(&message).outcome()
    };
    let truth = Ok(world.truth(&question(ASKED)));
    assert_eq!(outcome(&["two", "one"]), truth);
    assert_eq!(outcome(&["one", "two", "one"]), truth);
    assert_eq!(outcome(&["one"]), Err(BadSignature(RecordType::TXT)));
    assert_eq!(outcome(&["one", "two", "three"]), Err(BadSignature(RecordType::TXT)));
}

#[test]
fn capitals_in_questions_and_owners_change_nothing() {
    for chain in Chain::ALL {
        let world = World::sample(chain);
        for owner in ["www", "missing", "x.wild", "empty.wild", "x.moved", "www.plain"] {
            let asked = format!("{owner}.example TXT").to_uppercase();
            let run = world.client().ask_editing(&asked, |message| {
                for set in message.answers.iter_mut().chain(&mut message.authorities) {
                    *set = set.owned_by(&name(&set.owner().to_string().to_uppercase()));
                }
            });
            assert_eq!(run.outcome(), Ok(world.truth(&question(&asked))), "{asked} {chain:?}");
        }
    }
}

#[test]
fn capitals_count_in_data_except_in_the_names_of_older_types() {
    let world = World::sample(Chain::Nsec);
    let cases = [
        ("CNAME host.example", "CNAME Host.EXAMPLE", true),
        ("PTR host.example", "PTR Host.EXAMPLE", true),
        ("MX 65 host.example", "MX 65 Host.EXAMPLE", true),
        ("SOA ns.example admin.example", "SOA NS.example ADMIN.example", true),
        ("SRV 65 66 67 host.example", "SRV 65 66 67 Host.EXAMPLE", true),
        ("NAPTR 65 66 S SIP !A!B! host.example", "NAPTR 65 66 S SIP !A!B! Host.EXAMPLE", true),
        ("NAPTR 1 1 s sip !a!b! host.example", "NAPTR 1 1 S sip !a!b! host.example", false),
        ("TXT Hello", "TXT Hello", true),
        ("TXT hello", "TXT Hello", false),
        ("URI 1 1 https://host", "URI 1 1 https://Host", false),
        // RFC 6840 5.1.
        ("NSEC Next.example A", "NSEC Next.example A", true),
        ("NSEC next.example A", "NSEC Next.example A", false),
    ];
    for (signed, served, holds) in cases {
        let records = [record(&format!("www.example {signed}"))];
        // The signer's name is in lower case when signed, too.
        let mut set = world.key("example").sign(&name("EXAMPLE"), records);
        set.records = vec![record(&format!("www.example {served}"))];
        let kind = set.kind();
        let run = world.client().check(&answering(&format!("www.example {kind}"), set));
        let expected =
            if holds { Ok((Verdict::record(served), Secure)) } else { Err(BadSignature(kind)) };
        assert_eq!(run.outcome(), expected, "{signed} as {served}");
    }
}

#[test]
fn the_ttl_is_the_least_that_the_records_and_their_signature_allow() {
    let world = World::sample(Chain::Nsec);
    let cases = [
        ("as signed", TTL, TTL, 9000, TTL),
        ("raised on the way", 9000, 9000, 9000, TTL),
        ("record aged", 10, TTL, 9000, 10),
        ("signature aged", TTL, 20, 9000, 20),
        ("about to expire", TTL, TTL, 30, 30),
        ("top bit set", 1 << 31, TTL, 9000, 0),
    ];
    for (case, record_ttl, signature_ttl, left, expected) in cases {
        let mut set = signed_for(Period { expiration: NOW + left, ..Period::CURRENT });
        set.records[0].ttl = record_ttl;
        set.signatures[0].ttl = signature_ttl;
        let run = world.client().check(&answering(ASKED, set));
        assert_eq!(run.answer().ttl(), Duration::from_secs(expected.into()), "{case}");
    }
}

#[test]
fn a_wildcard_answer_lasts_no_longer_than_its_proof() {
    let world = World::sample(Chain::Nsec);
    let mut message = world.reply(&question("x.wild.example TXT"));
    message.authorities[0].records[0].ttl = 5;
    assert_eq!(world.client().check(&message).answer().ttl(), Duration::from_secs(5));
}
