//! Random hierarchies, served honestly and then by a forger.

use std::collections::{BTreeMap, BTreeSet};
use std::env;

use domainkit_dnssec::types::dns::{Question, Security};
use fastrand::Rng;

use crate::kit::{Chain, Client, Dice, Forger, Key, Name, Plan, Verdict, World, name};

const WORLDS: u64 = 60;
const QUESTIONS: usize = 60;

impl Dice for Rng {
    fn below(&mut self, bound: usize) -> usize {
        self.usize(..bound)
    }
}

#[derive(Clone, Copy, Debug)]
enum Node {
    Text,
    Address,
    Alias,
    Dname,
    Cut,
}

/// Adds a zone and those below it. Few labels are in use, so that names often meet.
fn grow(random: &mut Rng, apex: &Name, is_secure: bool, plans: &mut Vec<Plan>, log: &mut String) {
    let mut nodes = BTreeMap::new();
    for _ in 0..random.usize(3..9) {
        let mut owner = apex.clone();
        for _ in 0..random.pick([1, 1, 2, 2, 3]).unwrap() {
            owner = owner.child(random.pick(["a", "b", "c", "*"]).unwrap());
        }
        // RFC 4592 4.2 and 4.4 leave a wildcard's NS and DNAME undefined.
        let is_plain = !owner.to_string().contains('*') && owner.depth() < 5;
        let choices = [Node::Text, Node::Text, Node::Address, Node::Alias, Node::Dname];
        let node = if is_plain && is_secure && plans.len() < 5 && random.one_in(2) {
            Node::Cut
        } else {
            choices[random.usize(..if is_plain { 5 } else { 4 })]
        };
        nodes.insert(owner, node);
    }
    let ends = nodes.iter().filter(|(_, node)| matches!(node, Node::Cut | Node::Dname));
    let ends: Vec<_> = ends.map(|(owner, _)| owner.clone()).collect();
    nodes.retain(|owner, _| !ends.iter().any(|end| owner.is_below(end)));

    let chain = random.pick([Chain::Nsec].into_iter().chain(Chain::ALL)).unwrap();
    let mut plan = Plan::new(&apex.to_string()).with_chain(chain);
    // Hosts use one key for many zones. Only the signer's name then tells their records apart.
    if random.bool() {
        plan = plan.with_key(Key::new("shared"));
    }
    if !is_secure {
        plan = if random.bool() { plan.unsigned() } else { plan.with_ds([]) };
    }
    *log += &format!("\n{apex} secure={is_secure} {chain:?} {nodes:?}");
    let lines = nodes.iter().flat_map(|(owner, node)| match node {
        Node::Text => vec![format!("{owner} TXT {owner}"), format!("{owner} TXT second")],
        Node::Address => vec![format!("{owner} A 192.0.2.1")],
        Node::Alias => vec![format!("{owner} CNAME to.{owner}")],
        Node::Dname => vec![format!("{owner} DNAME elsewhere")],
        Node::Cut => Vec::new(),
    });
    plans.push(plan.with(lines).with([format!("{apex} TXT apex")]));
    for (owner, _) in nodes.iter().filter(|(_, node)| matches!(node, Node::Cut)) {
        let is_secure = !random.one_in(3);
        grow(random, owner, is_secure, plans, log);
    }
}

/// Calls `test` with each world, and a description of it for a failure to show.
fn for_each_world(mut test: impl FnMut(&World, Forger<'_, Rng>, &str)) {
    let seed = env::var("PROPTEST_RNG_SEED").map_or(7553, |seed| seed.parse().unwrap());
    let mut seeds = Rng::with_seed(seed);
    for index in 0..WORLDS {
        let mut random = Rng::with_seed(seeds.u64(..));
        let mut plans = Vec::new();
        let mut log = format!("in world {index} of seed {seed}:");
        grow(&mut random, &name("."), true, &mut plans, &mut log);
        let world = World::new(plans);
        test(&world, Forger::new(&world, random), &log);
    }
}

fn assert_honest(client: &Client<'_>, question: &Question, log: &str) {
    if client.world.can_prove(question) {
        let message = client.world.reply(question);
        let truth = client.world.truth(question);
        assert_eq!(client.check(&message).outcome(), Ok(truth), "{message:?} {log}");
    }
}

/// Forges the reply to `question`, and some of those about keys. Gives the security, if any.
fn assert_not_fooled(
    client: &Client<'_>,
    forger: &mut Forger<'_, Rng>,
    question: &Question,
    log: &str,
) -> Option<Security> {
    let forges_keys = forger.dice.one_in(3);
    let mut sent = Vec::new();
    let run = client.run(question, |asked| {
        let is_forged = sent.is_empty() || (forges_keys && forger.dice.one_in(3));
        sent.push(if is_forged { forger.reply(asked) } else { client.world.reply(asked) });
        Ok(sent.last().unwrap().read()?)
    });
    let answer = run.result.ok()?;
    let (verdict, security) = client.world.truth(question);
    assert_eq!(answer.security(), security, "{answer:?} from {sent:?} {log}");
    if security == Security::Secure {
        assert_eq!(Verdict::of(&answer), verdict, "from {sent:?} {log}");
    }
    Some(security)
}

#[test]
fn an_honest_reply_validates_to_the_truth() {
    let mut seen = BTreeSet::new();
    for_each_world(|world, mut forger, log| {
        let warm = world.client();
        for _ in 0..QUESTIONS / 2 {
            let question = forger.question();
            assert_honest(&world.client(), &question, log);
            assert_honest(&warm, &question, log);
            let (verdict, security) = world.truth(&question);
            let kind: String = format!("{verdict:?}").split('(').take(1).collect();
            seen.insert((kind, security));
        }
    });
    assert_eq!(seen.len(), 8, "some kinds of answer never came up: {seen:?}");
}

#[test]
fn no_forgery_fools_a_cold_cache() {
    let mut ends = BTreeMap::<_, usize>::new();
    for_each_world(|world, mut forger, log| {
        for _ in 0..QUESTIONS {
            let question = forger.question();
            let end = assert_not_fooled(&world.client(), &mut forger, &question, log);
            *ends.entry(end).or_default() += 1;
        }
    });
    // A forger whose replies always fail would prove little.
    assert!(ends.len() == 3 && ends.values().all(|&count| count > 200), "{ends:?}");
}

#[test]
fn no_forgery_fools_or_spoils_a_cache_that_forgeries_have_warmed() {
    for_each_world(|world, mut forger, log| {
        let client = world.client();
        for _ in 0..QUESTIONS {
            let question = forger.question();
            assert_not_fooled(&client, &mut forger, &question, log);
            assert_not_fooled(&client, &mut forger, &question, log);
            if forger.dice.one_in(4) {
                assert_honest(&client, &question, log);
            }
        }
    });
}
