//! The validator against replies that are forged from the records of a signed hierarchy, and then
//! damaged. It ends within its bound on lookups, and whatever it calls secure is the truth.
#![no_main]

#[allow(dead_code, unused_imports, reason = "the crate's tests use the rest")]
#[path = "../../crates/domainkit-dnssec/tests/validator/kit/mod.rs"]
mod kit;

use std::sync::LazyLock;

use arbitrary::Unstructured;
use domainkit_dnssec::Reply;
use domainkit_types::dns::{DnsFailure, Question, Security};
use kit::{Chain, Dice, Forger, Key, Plan, Verdict, World};

/// They share a cache, so that one forgery can prepare the next.
const MAX_VALIDATIONS: usize = 4;

/// One zone for each kind of chain, each with a signed and an unsigned child.
static WORLD: LazyLock<World> = LazyLock::new(|| {
    let mut plans = vec![Plan::new(".").with(["* TXT root"])];
    for (apex, chain) in ["a", "b", "c", "d"].into_iter().zip(Chain::ALL) {
        let lines = [
            format!("{apex} TXT apex"),
            format!("*.a.{apex} TXT wild"),
            format!("*.a.{apex} TXT second"),
            format!("a.a.{apex} A 192.0.2.1"),
            format!("a.b.a.{apex} TXT deep"),
            format!("c.a.{apex} CNAME a.a.{apex}"),
            format!("*.d.{apex} CNAME a.a.{apex}"),
            format!("b.d.{apex} DNAME b.{apex}"),
        ];
        // With one key for both, only the signer's name tells parent from child.
        let signed = Plan::new(&format!("b.{apex}")).with_key(Key::new(apex));
        plans.extend([
            Plan::new(apex).with_chain(chain).with(lines),
            signed.with([format!("a.b.{apex} TXT child")]),
            Plan::new(&format!("a.c.{apex}")).unsigned(),
        ]);
    }
    World::new(plans)
});

impl Dice for Unstructured<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.choose_index(bound).unwrap_or(0)
    }
}

fn serve(forger: &mut Forger<'_, Unstructured<'_>>, asked: &Question) -> Result<Reply, DnsFailure> {
    let mut message = if forger.dice.one_in(2) { forger.reply(asked) } else { WORLD.reply(asked) };
    let input = &mut forger.dice;
    while input.one_in(4) {
        let sets = message.answers.iter_mut().chain(&mut message.authorities);
        let Some(set) = input.pick(sets) else { break };
        let rdata = &mut input.pick(set.all_mut()).unwrap().rdata;
        let start = input.below(rdata.len() + 1);
        let end = rdata.len().min(start + input.below(80));
        let len = input.below(8);
        rdata.splice(start..end, input.bytes(len).unwrap_or_default().iter().copied());
    }
    let mut wire = message.wire();
    while input.one_in(4) {
        let offset = input.below(wire.len());
        wire[offset] ^= input.arbitrary::<u8>().unwrap_or(0);
    }
    Ok(message.query().read_reply(&wire)?)
}

/// The case of a name in a record's data is not signed.
fn folded(verdict: Verdict) -> Verdict {
    let Verdict::Records(mut records) = verdict else { return verdict };
    records.iter_mut().for_each(|rdata| rdata.make_ascii_lowercase());
    records.sort();
    Verdict::Records(records)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let client = WORLD.client();
    let mut forger = Forger::new(&WORLD, Unstructured::new(data));
    for _ in 0..MAX_VALIDATIONS {
        let question = forger.question();
        let (verdict, security) = WORLD.truth(&question);
        // The client asserts the bound on lookups.
        match client.run(&question, |asked| serve(&mut forger, asked)).result {
            Ok(answer) => {
                assert_eq!(answer.security(), security, "{question}: {answer:?}");
                if security == Security::Secure {
                    assert_eq!(folded(Verdict::of(&answer)), folded(verdict), "{question}");
                }
            }
            Err(error) => assert!(!error.to_string().contains(char::is_control)),
        }
        if forger.dice.is_empty() {
            break;
        }
    }
});
