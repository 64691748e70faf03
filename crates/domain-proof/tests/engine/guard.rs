//! The address guard, on the engine alone.

use std::net::IpAddr;
use std::time::Duration;

use domain_proof::types::dns::{Answer, DnsFailure, RecordType};
use domain_proof::{AddressGuard, IpNet, Method, Policy};

use crate::world::*;

/// IANA's two special-purpose registries, then multicast, site-local and IPv4-compatible.
const REFUSED: &str = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 \
    192.0.0.0/24 192.0.2.0/24 192.31.196.0/24 192.52.193.0/24 192.88.99.0/24 192.168.0.0/16 \
    192.175.48.0/24 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 240.0.0.0/4 \
    ::/128 ::1/128 ::ffff:0:0/96 64:ff9b::/96 64:ff9b:1::/48 100::/64 100:0:0:1::/64 2001::/23 \
    2001::/32 2001:db8::/32 2002::/16 2620:4f:8000::/48 3fff::/20 5f00::/16 fc00::/7 fe80::/10 \
    224.0.0.0/4 ff00::/8 fec0::/10 ::/96 ::ffff:8.8.8.8/128";

/// The addresses next to those ranges.
const PERMITTED: &str = "1.0.0.0 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 126.255.255.255 \
    128.0.0.0 169.253.255.255 169.255.0.0 172.15.255.255 172.32.0.0 192.0.1.0 192.0.3.0 \
    192.167.255.255 192.169.0.0 198.17.255.255 198.20.0.0 223.255.255.255 \
    2000:: 2001:200:: 2001:db9:: 2003:: 2620:4f:8001:: 3fff:1000::";

/// The reason, and the addresses that were handed out to dial.
fn check(policy: Policy, addresses: &[IpAddr]) -> (String, Vec<IpAddr>) {
    let record =
        |it: &IpAddr| format!("shop.example. {} {it}\n", if it.is_ipv4() { "A" } else { "AAAA" });
    let mut world = World::default()
        .zone(&addresses.iter().map(record).collect::<String>())
        .page(HERE, text(TOKEN));
    let report = world.check(&policy.with_methods([Method::Appspecific]), "shop.example");
    assert!(addresses.iter().all(|it| !report.attempts()[0].message().contains(&it.to_string())));
    (
        reason(&report),
        world.requests.iter().flat_map(|request| request.addresses()).copied().collect(),
    )
}

fn list(text: &str) -> Vec<IpAddr> {
    text.split_whitespace().map(|address| address.parse().unwrap()).collect()
}

#[test]
fn both_ends_of_each_special_range_are_refused() {
    for range in REFUSED.split_whitespace().map(|range| range.parse::<IpNet>().unwrap()) {
        for address in [range.network(), range.broadcast()] {
            assert_eq!(
                check(Policy::new(), &[address]),
                ("address-refused".into(), vec![]),
                "{address}"
            );
            let mut world = World::default();
            assert_eq!(
                reason(&world.check(&Policy::new(), &address.to_string())),
                "address-refused"
            );
            assert_eq!(world.requests, []);
        }
    }
}

#[test]
fn their_neighbours_are_permitted() {
    for address in list(PERMITTED) {
        assert_eq!(check(Policy::new(), &[address]), ("verified".into(), vec![address]));
    }
}

#[test]
fn refused_addresses_are_left_out_and_families_take_turns() {
    let (_, dialled) =
        check(Policy::new(), &list("10.0.0.1 1.0.0.1 1.0.0.2 2003::1 2003::2 2003::3"));
    assert_eq!(dialled, list("2003::1 2003::2 1.0.0.1 2003::3 1.0.0.2"));
}

#[test]
fn denying_wins_over_allowing() {
    let allowed = ["10.0.0.0/8", "::ffff:0:0/96"].map(|range| range.parse().unwrap());
    let guard = allowed.into_iter().fold(AddressGuard::new(), AddressGuard::with_allowed);
    let policy =
        Policy::new().with_address_guard(guard.with_denied("10.9.0.0/16".parse().unwrap()));
    assert_eq!(check(policy, &list("10.9.0.1 10.8.0.1 ::ffff:10.9.0.1")).1, list("10.8.0.1"));
}

#[test]
fn an_address_that_changes_between_lookups_is_checked_again() {
    let mut addresses = [vec![1, 0, 0, 1], vec![169, 254, 169, 254]].into_iter();
    let mut world = World::default()
        .script(move |it| {
            (it.record_type() == RecordType::A)
                .then(|| Answer::records(addresses.next(), Duration::MAX))
        })
        .page(HERE, redirect("/again"))
        .page("https://shop.example/again", text(TOKEN));
    let report =
        world.check_by_steps(&only(Method::Appspecific), &challenge("shop.example"), START);
    assert_eq!((&*reason(&report), world.requests.len()), ("address-refused", 1));
}

#[test]
fn one_family_is_enough_but_its_failure_is_not_absence() {
    let hanging_aaaa = |zone: &str| {
        let mut world = World::default().zone(zone).page(HERE, text(TOKEN));
        world = world.script(|it| {
            (it.record_type() == RecordType::AAAA).then(|| Answer::failure(DnsFailure::Timeout))
        });
        reason(&world.check(&only(Method::Appspecific), "shop.example"))
    };
    assert_eq!(hanging_aaaa("shop.example. A 1.0.0.1"), "verified");
    assert_eq!(hanging_aaaa("shop.example. A 10.0.0.1"), "timeout");
    assert_eq!(hanging_aaaa("shop.example. TXT no-address"), "timeout");
    let mut world = World::default().zone("shop.example. TXT no-address");
    assert_eq!(reason(&world.check(&only(Method::Appspecific), "shop.example")), "absent");
}
