//! What is remembered between validations, and for how long.

use domainkit_dnssec::types::dns::Security::{Insecure, Secure};
use domainkit_dnssec::{Fault, Step};

use crate::kit::{Chain, Client, DAY, Message, NOW, Period, Plan, TTL, World, name, question};

const SECURE: &str = "www.example TXT";
const INSECURE: &str = "www.plain.example TXT";

/// Asserts that what `asked` leaves in the cache serves for exactly `seconds`. Each reply is signed
/// anew with a TTL of a week, unless `edit` says otherwise.
#[track_caller]
fn assert_kept_for(asked: &str, seconds: u32, edit: impl Fn(&Message, &mut u32, &mut Period)) {
    let world = World::sample(Chain::Nsec);
    let mut client = world.client();
    let first = client.ask_editing(asked, |message| {
        let mut ttl = 7 * DAY;
        let mut period = Period::CURRENT;
        edit(message, &mut ttl, &mut period);
        let apex = &world.path(&message.question).pop().unwrap().apex;
        let sets = message.answers.iter_mut().chain(&mut message.authorities);
        for set in sets.filter(|set| !set.signatures.is_empty()) {
            set.records.iter_mut().for_each(|record| record.ttl = ttl);
            *set = world.key(&apex.to_string()).sign_for(period, apex, set.records.clone());
        }
    });
    client.now = NOW + seconds - 1;
    assert_eq!(client.ask(asked).asked, []);
    client.now = NOW + seconds;
    let last = client.ask(asked);
    assert_ne!(last.asked, []);
    assert_eq!(last.status(), first.status());
}

/// Each validation, and each question on its way.
const LINKS: [(&str, &str); 5] = [
    (SECURE, ". DNSKEY"),
    (SECURE, "example DS"),
    (SECURE, "example DNSKEY"),
    (INSECURE, "example DNSKEY"),
    (INSECURE, "plain.example DS"),
];

#[test]
fn a_second_validation_asks_only_for_what_is_new() {
    let world = World::sample(Chain::Nsec);
    let client = world.client();
    let steps: [(_, &[_], _); _] = [
        (SECURE, &[". DNSKEY", "example DS", "example DNSKEY"], Secure),
        (SECURE, &[], Secure),
        ("missing.example TXT", &[], Secure),
        ("www.signed.example TXT", &["signed.example DS", "signed.example DNSKEY"], Secure),
        (INSECURE, &["plain.example DS"], Insecure),
        ("other.plain.example TXT", &[], Insecure),
    ];
    for (asked, lookups, security) in steps {
        let clone = Client { validator: client.validator.clone(), ..client };
        let run = clone.ask(asked);
        assert_eq!(run.status(), Ok(security), "{asked}");
        assert_eq!(run.asked, lookups.iter().map(|text| question(text)).collect::<Vec<_>>());
    }
}

#[test]
fn an_entry_ends_with_the_least_ttl_on_its_way() {
    for (asked, short) in LINKS {
        assert_kept_for(asked, 60, |message, ttl, _| {
            if message.question == question(short) {
                *ttl = 60;
            }
        });
    }
}

#[test]
fn an_entry_ends_with_the_first_signature_on_its_way() {
    for (asked, short) in LINKS {
        assert_kept_for(asked, 90, |message, _, period| {
            if message.question == question(short) {
                period.expiration = NOW + 90;
            }
        });
    }
}

#[test]
fn no_entry_outlasts_a_day() {
    assert_kept_for(SECURE, DAY, |_, _, _| {});
    assert_kept_for(INSECURE, DAY, |_, _, _| {});
}

#[test]
fn a_ttl_raised_on_the_way_keeps_no_entry_longer() {
    let world = World::sample(Chain::Nsec);
    let mut client = world.client();
    client.ask_editing(SECURE, |message| {
        message.answers[0].all_mut().for_each(|record| record.ttl = DAY);
    });
    client.now = NOW + TTL;
    assert_eq!(client.ask(SECURE).asked.len(), 3);
}

#[test]
fn a_small_cache_forgets_old_zones_and_keeps_those_in_use() {
    let apexes: Vec<_> = (0..40).map(|index| format!("zone{index}")).collect();
    let plans = apexes.iter().map(|apex| Plan::new(apex)).chain([Plan::new(".")]);
    let world = World::new(plans.collect::<Vec<_>>());
    for (bytes, lookups_for_first) in [(4 << 20, 0), (16 << 10, 2)] {
        let mut client = world.client();
        client.validator = client.validator.with_cache_size(bytes);
        let lookups = |apex: &String| client.ask(&format!("{apex} NS")).asked.len();
        assert_eq!(lookups(&apexes[0]), 3);
        assert!(apexes[1..].iter().all(|apex| lookups(apex) == 2), "the root was forgotten");
        assert_eq!(lookups(&apexes[39]), 0);
        assert_eq!(lookups(&apexes[0]), lookups_for_first, "{bytes}");
    }
}

#[test]
fn validation_works_without_a_cache() {
    let world = World::sample(Chain::Nsec);
    let mut client = world.client();
    client.validator = client.validator.with_cache_size(0);
    for _ in 0..2 {
        let run = client.ask(SECURE);
        assert_eq!(run.status(), Ok(Secure));
        assert_eq!(run.asked.len(), 3);
    }
}

#[test]
fn a_name_that_was_absent_is_believed_as_soon_as_it_appears() {
    let before = World::of(Plan::new("example"));
    let after = World::new([
        Plan::new("."),
        Plan::new("example").with(["new.example TXT new"]),
        Plan::new("child.example").unsigned(),
    ]);
    let client = before.client();
    assert_eq!(client.ask("new.example TXT").status(), Ok(Secure));
    // The walk meets the proof that no such child exists.
    let early = client.check(&after.reply(&question("child.example NS")));
    assert_eq!(early.bogus().zone(), &name("example").to_public());

    let client = Client { world: &after, ..client };
    for asked in ["new.example TXT", "child.example NS"] {
        assert_eq!(client.ask(asked).outcome(), Ok(after.truth(&question(asked))), "{asked}");
    }
}

#[test]
fn a_cached_cut_overrules_what_the_parent_signed_before_it() {
    let before = World::of(Plan::new("example").with(["www.signed.example TXT stale"]));
    let after = World::sample(Chain::Nsec);
    let client = after.client();
    assert_eq!(client.ask("www.signed.example TXT").status(), Ok(Secure));
    let replayed = client.check(&before.reply(&question("www.signed.example TXT")));
    assert_eq!(replayed.bogus().zone(), &name("signed.example").to_public());
}

#[test]
fn a_bogus_key_is_not_remembered() {
    let world = World::sample(Chain::Nsec);
    let client = world.client();
    let keyless = Message::new(&question("example DNSKEY"));
    assert_eq!(client.check_with(&question(SECURE), &keyless).status(), Err(Fault::NoTrustedKey));
    assert_eq!(client.ask(SECURE).status(), Ok(Secure));
}

#[test]
fn a_waiting_validation_takes_up_what_another_has_proven() {
    let world = World::sample(Chain::Nsec);
    let client = world.client();
    let reply = world.reply(&question(". NS")).read().unwrap();
    let Step::Ask(pending) = client.validator.validate(reply, client.time()) else { panic!() };
    client.ask(SECURE);

    let keyless = Message::new(pending.question()).read().unwrap();
    let Step::Done(result) = pending.resume(Ok(&keyless), client.time()) else { panic!() };
    assert_eq!(result.unwrap().security(), Secure);
}
