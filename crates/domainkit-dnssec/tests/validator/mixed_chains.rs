//! Replies with links of several chains, as from a zone that has two signers.

use domainkit_dnssec::types::dns::Security::Secure;
use domainkit_dnssec::{Fault, Limit};

use crate::kit::{Chain, Message, OptOut, Plan, Set, Verdict, World, question};

const fn hashed(iterations: u16) -> Chain {
    Chain::Nsec3 { iterations, opt_out: OptOut::Nowhere }
}

fn links(message: &Message) -> Vec<Set> {
    message.links().cloned().collect()
}

#[test]
fn a_whole_proof_counts_beside_a_link_of_any_other_chain() {
    let chains = [Chain::Nsec, hashed(0), hashed(1), hashed(101), hashed(501)];
    let worlds = chains.map(World::sample);
    let questions =
        ["missing.example TXT", "www.example A", "x.wild.example TXT", "www.plain.example TXT"];
    for (chain, world) in chains.iter().zip(&worlds).take(3) {
        for (other_chain, other) in chains.iter().zip(&worlds).filter(|(other, _)| *other != chain)
        {
            for stray in &other.zone("example").links {
                for asked in questions {
                    let run = world.client().ask_editing(asked, |message| {
                        message.authorities.insert(0, stray.clone());
                    });
                    let expected = world.client().ask(asked).outcome().unwrap();
                    assert_eq!(run.outcome(), Ok(expected), "{asked}: {chain:?}, {other_chain:?}");
                }
            }
        }
    }
}

#[test]
fn a_chain_with_opt_out_does_not_hide_a_secure_proof() {
    let secure = World::sample(hashed(1));
    let opted_out = World::sample(Chain::Nsec3 { iterations: 0, opt_out: OptOut::Everywhere });
    let run = secure.client().ask_editing("x.wild.example TXT", |message| {
        message.authorities.extend(opted_out.zone("example").links.iter().cloned());
    });
    assert_eq!(run.outcome().map(|(_, security)| security), Ok(Secure));
}

/// The name exists in the one zone, and a wildcard answers for it in the other. So one chain
/// denies the wildcard and the other the name, and it was never missing.
#[test]
fn halves_of_a_proof_from_two_chains_prove_nothing() {
    let chains = [Chain::Nsec, hashed(0), hashed(1)];
    let world = |chain, record| World::of(Plan::new("example").with_chain(chain).with([record]));
    for old_chain in chains {
        for new_chain in chains.into_iter().filter(|&chain| chain != old_chain) {
            let old = world(old_chain, "www.example TXT own");
            let new = world(new_chain, "*.example TXT wild");
            let mut message = old.reply(&question("missing.example TXT"));
            message.question = question("www.example TXT");
            for link in old.zone("example").links.iter().chain(&new.zone("example").links) {
                message.cite(link);
            }
            let status = old.client().check(&message).status();
            assert_eq!(status, Err(Fault::UnprovenAbsence), "{old_chain:?}, {new_chain:?}");
        }
    }
}

#[test]
fn all_chains_share_one_bound_on_hashing_and_the_cheapest_is_tried_first() {
    let world = |chain| World::new([Plan::new(".").with_chain(chain)]);
    let asked = question(&format!("{}missing TXT", "a.".repeat(20)));
    let cheap = world(hashed(0));
    let mut message = cheap.reply(&asked);
    let proof = links(&message);
    message.authorities.retain(|set| !proof.contains(set));
    for iterations in 490..500 {
        // A span that holds no name leaves every ancestor to be hashed.
        let mut link = links(&world(hashed(iterations)).reply(&asked)).remove(0);
        let next = &mut link.records[0].rdata[10..30];
        next[19] = next[19].wrapping_add(1);
        message.cite(&cheap.key(".").sign(&cheap.zone(".").apex, link.records));
    }
    assert_eq!(cheap.client().check(&message).status(), Err(Fault::Limit(Limit::HashRounds)));

    message.authorities.extend(proof);
    assert_eq!(cheap.client().check(&message).outcome(), Ok((Verdict::NoSuchName, Secure)));
}
