use domain_proof::{Challenge, Instruction, Policy, Provider, Verdict};
use proptest::prelude::*;

use crate::world::*;

const HOST: &str = "([a-c]{1,3}\\.){1,3}(example|co\\.uk|github\\.io)";
const PROVIDER: &str = "[a-c]{1,4}\\.example";
const ANY_TOKEN: &str = "(token=|<html>|\"|#)?([!-~é]{1,20}|[a-z]{300})";

fn challenge(provider: &str, host: &str, token: &str) -> Challenge {
    let provider = Provider::new(provider.parse().unwrap()).unwrap();
    Challenge::new(provider, host.parse().unwrap(), token.parse().unwrap(), START)
}

fn publish(instruction: &Instruction) -> World {
    match instruction.record() {
        Some(record) => World::default().zone(record.zone_text()),
        None => World::default().page(instruction.location(), text(instruction.content())),
    }
}

proptest! {
    #[test]
    fn publishing_what_the_instructions_say_verifies(provider in PROVIDER, host in HOST, token in ANY_TOKEN) {
        let (policy, challenge) = (Policy::new(), challenge(&provider, &host, &token));
        let instructions = policy.instructions(&challenge).unwrap();
        prop_assert_eq!(instructions.len(), 3);
        for instruction in instructions {
            let report = publish(&instruction).check_at(&policy, &challenge, START);
            prop_assert_eq!(report.proof().map(|proof| proof.method()), Some(instruction.method()));
        }
    }

    #[test]
    fn no_other_token_domain_or_provider_verifies(
        ours in (PROVIDER, HOST, ANY_TOKEN),
        theirs in (PROVIDER, HOST, ANY_TOKEN),
    ) {
        let ((provider, host, token), policy) = (ours, Policy::new());
        let published = challenge(&provider, &host, &token);
        let tokens = [theirs.2, format!("{token}a"), format!("token={token}"), token.to_uppercase()];
        let shorter = token.get(1..).into_iter().chain(token.strip_prefix("token=")).filter(|it| !it.is_empty());
        let others = tokens.iter().map(String::as_str).chain(shorter).map(|it| challenge(&provider, &host, it));
        let others = others.chain([challenge(&theirs.0, &host, &token), challenge(&provider, &theirs.1, &token)]);
        for other in others.filter(|other| *other != published) {
            for instruction in policy.instructions(&published).unwrap() {
                prop_assert_eq!(publish(&instruction).check_at(&policy, &other, START).verdict(), Verdict::NotVerified);
            }
        }
    }
}
