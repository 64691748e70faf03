//! The replies of RFC 5155 appendix B, from the zone of its appendix A with a key of our own. The
//! hashes are the RFC's, so they check the kit's hashing and through it the validator's.

use domainkit_dnssec::ReplyError;
use domainkit_dnssec::types::dns::Security::{Insecure, Secure};

use crate::kit::{Chain, OptOut, Plan, Verdict, World, name, question};
use crate::rfc4035::{RECORDS, assert_needs, childs_denial_of_ds, referral, reply_citing};

const APEX: &str = "0p9mhaveqvm6t7vbl5lop2u3t2rp3tom.example";
const A: &str = "35mthgpgcu1qg68fab165klnsnk3dpvl.example";
const NS1: &str = "2t7b4g4vsa5smi47k61mv5bv1a22bojr.example";
const NS2: &str = "q04jkcevqvmu85r014c7dkba38o0ji5r.example";
const W: &str = "k8udemvp1j2f7eg6jebps17vp3n8i58h.example";
const STAR_W: &str = "r53bq7cc2uvmubfu5ocmm6pers9tk9en.example";
const X_W: &str = "b4um86eghhds6nea196smvmlo4ors995.example";
const Y_W: &str = "ji6neoaepv8b5o6k4ev33abha8ht9fgc.example";

/// Without opt-out, the unsigned delegation is left away, so that the chain stays the same.
fn world(opt_out: OptOut) -> World {
    let example = Plan::new("example")
        .with_chain(Chain::Nsec3 { iterations: 12, opt_out })
        .with(RECORDS)
        .with([format!("{NS1} A 192.0.2.127")]);
    let mut plans = vec![Plan::new("."), example, Plan::new("a.example")];
    if opt_out != OptOut::Nowhere {
        plans.push(Plan::new("c.example").unsigned().with(["mc.c.example MX 1 xx.example"]));
    }
    World::new(plans)
}

fn examples() -> [(&'static str, &'static str, &'static [&'static str], Verdict); 5] {
    [
        ("B.1", "a.c.x.w.example A", &[APEX, X_W, A], Verdict::NoSuchName),
        ("B.2", "ns1.example MX", &[NS1], Verdict::NoData),
        ("B.2.1", "y.w.example A", &[Y_W], Verdict::NoData),
        ("B.4", "a.z.w.example MX", &[NS2], Verdict::record("MX 1 ai.example")),
        ("B.5", "a.z.w.example AAAA", &[W, NS2, STAR_W], Verdict::NoData),
    ]
}

#[test]
fn the_examples_are_secure_only_where_no_opt_out_span_is_relied_on() {
    let world = world(OptOut::Everywhere);
    for (example, asked, owners, verdict) in examples() {
        let security = if example.starts_with("B.2") { Secure } else { Insecure };
        let message = reply_citing(&world, asked, owners);
        assert_eq!(world.client().check(&message).outcome(), Ok((verdict, security)), "{example}");
        // Without its wildcard, B.5 is the reply for an empty name above an unsigned delegation.
        let needed = if example == "B.5" { &owners[..2] } else { owners };
        assert_needs(&world, asked, &message, needed);
    }
}

#[test]
fn without_opt_out_the_examples_are_secure_and_need_each_of_their_records() {
    let world = world(OptOut::Nowhere);
    for (example, asked, owners, verdict) in examples() {
        let message = reply_citing(&world, asked, owners);
        assert_eq!(world.client().check(&message).outcome(), Ok((verdict, Secure)), "{example}");
        assert_needs(&world, asked, &message, owners);
    }
}

#[test]
fn the_opt_out_span_in_the_referral_of_b3_makes_the_child_insecure() {
    let world = world(OptOut::Everywhere);
    let asked = "mc.c.example MX";
    let proof = reply_citing(&world, "c.example DS", &[A, APEX]);
    let error = referral(&world, asked, "c.example", &proof).read().unwrap_err();
    assert_eq!(error, ReplyError::Referral);

    let outcome = world.client().check_with(&question(asked), &proof).outcome();
    assert_eq!(outcome, Ok((Verdict::record("MX 1 xx.example"), Insecure)));

    // The walk may pass over a bad reply, so the records must be missing from every reply.
    for owner in [A, APEX] {
        let run = world.client().ask_editing(asked, |message| {
            message.authorities.retain(|set| *set.owner() != name(owner));
        });
        assert_eq!(run.bogus().question(), &proof.question, "{owner}");
    }
    assert_needs(&world, "c.example DS", &proof, &[A, APEX]);
}

#[test]
fn the_childs_nsec3_in_b6_does_not_deny_the_parents_ds() {
    let world = world(OptOut::Everywhere);
    let message = childs_denial_of_ds(&world, APEX);
    for asked in ["example DS", "x.w.example MX"] {
        let run = world.client().check_with(&question(asked), &message);
        assert_eq!(run.bogus().zone(), &name(".").to_public(), "{asked}");
    }
}
