//! Absences that the RFCs' examples do not show.

use domainkit_dnssec::Fault::{BadSignature, Iterations, UnprovenAbsence};
use domainkit_dnssec::types::dns::RecordType;
use domainkit_dnssec::types::dns::Security::{Insecure, Secure};

use crate::kit::{Chain, Message, NO_ERROR, NO_SUCH_NAME, OptOut, Plan, Verdict, World};
use crate::kit::{name, question, record};

fn with_iterations(iterations: u16) -> World {
    World::sample(Chain::Nsec3 { iterations, opt_out: OptOut::Nowhere })
}

/// A claim of absence that cites the whole chain of `example`.
fn denial(world: &World, asked: &str, code: u16) -> Message {
    let authorities = world.zone("example").links.clone();
    Message { code, authorities, ..Message::new(&question(asked)) }
}

#[test]
fn over_100_iterations_are_insecure_and_over_500_are_bogus() {
    let cases =
        [(100, Ok(Secure)), (101, Ok(Insecure)), (500, Ok(Insecure)), (501, Err(Iterations(501)))];
    for (iterations, expected) in cases {
        let world = with_iterations(iterations);
        let client = world.client();
        for asked in ["missing.example TXT", "www.example A", "x.wild.example TXT"] {
            assert_eq!(client.ask(asked).status(), expected, "{asked} with {iterations}");
        }
        assert_eq!(client.ask("www.plain.example TXT").status(), expected.map(|_| Insecure));
        assert_eq!(client.ask("www.example TXT").status(), Ok(Secure), "{iterations}");
    }
}

#[test]
fn a_costly_proof_must_still_hold() {
    let world = with_iterations(101);
    for code in [NO_ERROR, NO_SUCH_NAME] {
        let run = world.client().check(&denial(&world, "www.example TXT", code));
        assert_eq!(run.status(), Err(UnprovenAbsence));
    }
}

#[test]
fn iterations_count_only_once_their_signature_holds() {
    let world = with_iterations(0);
    for iterations in [101_u16, 501] {
        let mut message = world.reply(&question("www.example A"));
        message.authorities[1].records[0].rdata[2..4].copy_from_slice(&iterations.to_be_bytes());
        assert_eq!(world.client().check(&message).status(), Err(BadSignature(RecordType::NSEC3)));
    }
}

#[test]
fn an_nsec3_with_an_unknown_hash_or_flag_proves_nothing() {
    let world = with_iterations(0);
    for (case, offset) in [("hash", 0), ("flag", 1)] {
        let mut message = world.reply(&question("www.example A"));
        let mut link = message.authorities.pop().unwrap().records;
        link[0].rdata[offset] = 2;
        message.cite(&world.key("example").sign(&name("example"), link));
        assert_eq!(world.client().check(&message).status(), Err(UnprovenAbsence), "{case}");
    }
}

#[test]
fn a_whole_chain_denies_nothing_that_exists_or_is_not_its_own() {
    let cases = [
        ("the type is there", "www.example TXT"),
        ("its signatures are there", "www.example RRSIG"),
        ("an alias is there", "alias.example TXT"),
        ("a wildcard has it", "x.wild.example TXT"),
        ("a wildcard has an alias", "x.aliases.example TXT"),
        ("below a DNAME", "www.moved.example TXT"),
        ("at a child's apex", "signed.example TXT"),
        ("below a cut", "www.signed.example TXT"),
        ("the DS is there", "signed.example DS"),
    ];
    for chain in [Chain::Nsec, Chain::NSEC3] {
        let world = World::sample(chain);
        let client = world.client();
        for (case, asked) in cases {
            for code in [NO_ERROR, NO_SUCH_NAME] {
                let status = client.check(&denial(&world, asked, code)).status();
                assert_eq!(status, Err(UnprovenAbsence), "{case}, {chain:?}, code {code}");
            }
        }
    }
}

#[test]
fn the_response_code_never_overrides_the_proof() {
    let cases = [
        (Chain::Nsec, "missing.example TXT", NO_ERROR, Err(UnprovenAbsence)),
        (Chain::NSEC3, "missing.example TXT", NO_ERROR, Err(UnprovenAbsence)),
        (Chain::Nsec, "wild.example TXT", NO_SUCH_NAME, Ok((Verdict::NoData, Secure))),
        (Chain::NSEC3, "wild.example TXT", NO_SUCH_NAME, Err(UnprovenAbsence)),
    ];
    for (chain, asked, code, expected) in cases {
        let world = World::sample(chain);
        let outcome = world.client().check(&denial(&world, asked, code)).outcome();
        assert_eq!(outcome, expected, "{asked} {chain:?}");
    }
}

/// RFC 9824.
#[test]
fn a_compact_denial_tells_a_missing_name_from_a_missing_type() {
    let world = World::sample(Chain::Nsec);
    let cases = [
        ("TXT", "RRSIG NSEC TYPE128", NO_ERROR, Ok(Verdict::NoSuchName)),
        ("TXT", "RRSIG NSEC TYPE128", NO_SUCH_NAME, Ok(Verdict::NoSuchName)),
        ("TXT", "RRSIG NSEC", NO_ERROR, Ok(Verdict::NoData)),
        ("TXT", "A RRSIG NSEC URI", NO_ERROR, Ok(Verdict::NoData)),
        ("URI", "A RRSIG NSEC URI", NO_ERROR, Err(UnprovenAbsence)),
        ("TXT", "TXT RRSIG NSEC TYPE128", NO_ERROR, Err(UnprovenAbsence)),
    ];
    for (kind, types, code, expected) in cases {
        let link = record(&format!("new.example NSEC \0.new.example {types}"));
        let mut message =
            Message { code, ..Message::new(&question(&format!("new.example {kind}"))) };
        message.cite(&world.key("example").sign(&name("example"), [link]));
        let expected = expected.map(|verdict| (verdict, Secure));
        assert_eq!(world.client().check(&message).outcome(), expected, "{kind} with {types}");
    }
}

#[test]
fn a_compact_denial_with_nsec3_marks_a_missing_name_too() {
    let world = World::sample(Chain::NSEC3);
    let mut link = world.reply(&question("wild.example TXT")).authorities.pop().unwrap().records;
    link[0].owner = Chain::NSEC3.owner(&name("new.example"), &name("example"));
    link[0].rdata.extend([&[0, 17][..], &[0; 16], &[0x80]].concat());
    let mut message = Message::new(&question("new.example TXT"));
    message.cite(&world.key("example").sign(&name("example"), link));
    assert_eq!(world.client().check(&message).outcome(), Ok((Verdict::NoSuchName, Secure)));
}

/// The name has no NSEC3 of its own (RFC 5155 7.1). The one that covers it may happen to be the
/// wildcard's, which says nothing about a name that exists.
#[test]
fn an_empty_name_above_an_opted_out_delegation_has_no_data_beside_a_wildcard_too() {
    for label in 'a'..='h' {
        let world = World::new([
            Plan::new("."),
            Plan::new("example").with_chain(Chain::OPT_OUT).with(["*.example TXT wild"]),
            Plan::new(&format!("child.{label}.example")).unsigned(),
        ]);
        let outcome = world.client().ask(&format!("{label}.example TXT")).outcome();
        assert_eq!(outcome, Ok((Verdict::NoData, Insecure)), "{label}.example");
    }
}

#[test]
fn a_bad_proof_for_an_empty_name_is_forgiven_only_if_a_cut_below_it_is_proven() {
    let world = World::new([
        Plan::new("."),
        Plan::new("example").with(["www.empty.example TXT signed"]),
        Plan::new("plain.empty.example").unsigned(),
    ]);
    let status = |asked| {
        let run =
            world.client().ask_editing(asked, |message| match message.question.record_type() {
                RecordType::TXT => {
                    message.answers.iter_mut().for_each(|set| set.signatures.clear())
                }
                _ if message.question == question("empty.example DS") => {
                    message.authorities.clear()
                }
                _ => {}
            });
        run.status()
    };
    assert_eq!(status("plain.empty.example TXT"), Ok(Insecure));
    assert_eq!(status("www.empty.example TXT"), Err(UnprovenAbsence));
}

#[test]
fn an_nsec_never_denies_itself_or_its_signature() {
    let world = World::sample(Chain::Nsec);
    let link = world.key("example").sign(&name("example"), [record("new.example NSEC example A")]);
    for asked in ["new.example NSEC", "new.example RRSIG"] {
        let message = Message { authorities: vec![link.clone()], ..Message::new(&question(asked)) };
        assert_eq!(world.client().check(&message).status(), Err(UnprovenAbsence), "{asked}");
    }
}

#[test]
fn an_unsigned_zones_denial_may_come_with_records_of_its_parent() {
    let world = World::sample(Chain::Nsec);
    let mut message = world.reply(&question("missing.plain.example TXT"));
    message.authorities.extend(world.reply(&question("plain.example DS")).links().cloned());
    assert_eq!(world.client().check(&message).outcome(), Ok((Verdict::NoSuchName, Insecure)));
}
