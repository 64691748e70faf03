//! Names, and the lookup step.
#![cfg(test)]

use std::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::*;
use proptest::prelude::*;

const MINUTE: Duration = Duration::from_secs(60);

fn name(text: &str) -> Name {
    text.parse().unwrap()
}

#[test]
fn names_sort_in_canonical_order_without_case() {
    let sorted = [".", "example", "a.example", "y.a.example", "Z.a.example", "b.example", "z.org"];
    assert!(sorted.map(name).is_sorted_by(|a, b| a < b));
    assert_eq!(name("A.Example."), name("a.example"));
    assert_eq!(format!("{0} {0:#}", name("A.Example")), "A.Example. A.Example");
}

#[test]
fn bad_wire_names_are_refused() {
    let long = [b"\x01a".repeat(127), vec![1, b'a', 0]].concat();
    for (wire, error) in [
        (&b"\x03ab"[..], NameError::Truncated),
        (b"\x01a\xc0\x0c", NameError::Compressed),
        (b"\x40a", NameError::LabelTooLong),
        (&long, NameError::TooLong),
    ] {
        assert_eq!(NameRef::from_wire(wire), Err(error));
    }
    assert_eq!(NameRef::from_wire(&long[2..]).unwrap().0.as_wire().len(), 255);
}

proptest! {
    #[test]
    fn any_name_reads_back(labels in prop::collection::vec(prop::collection::vec(any::<u8>(), 1..40), 0..5)) {
        let original = labels.iter().fold(Name::root(), |name, label| name.child(label).unwrap());
        let read = name(&original.to_string());
        prop_assert_eq!(read.as_wire(), original.as_wire());
    }
}

enum Step {
    Lookup(Lookup<Step>),
    Done(Answer),
}

impl From<Lookup<Step>> for Step {
    fn from(lookup: Lookup<Step>) -> Self {
        Self::Lookup(lookup)
    }
}

/// Each round takes a second. Gives the final answer and the number of questions.
fn ask(
    seconds: u64,
    requests: usize,
    resolver: impl Fn(usize) -> Option<Answer>,
) -> (Answer, usize) {
    let mut now = Timestamp::UNIX_EPOCH;
    let budget = Budget::new(now, Duration::from_secs(seconds), requests, 8);
    let question = Question::new(name("n0.example"), RecordType::TXT);
    let mut step =
        Lookup::start([question], budget, MINUTE, |mut all, _| Step::Done(all.remove(0).1));
    for round in 0.. {
        match step {
            Step::Done(answer) => return (answer, round),
            Step::Lookup(lookup) => {
                assert_eq!(*lookup.questions()[0].name(), name(&format!("n{round}.example")));
                now = now + Duration::from_secs(1);
                step = lookup.resume(resolver(round), now);
            }
        }
    }
    unreachable!()
}

fn chain(len: usize) -> impl Fn(usize) -> Option<Answer> {
    move |round| match round < len {
        true => Some(Answer::alias(name(&format!("n{}.example", round + 1)), MINUTE)),
        false => Some(Answer::records([vec![0]], 2 * MINUTE).with_security(Security::Secure)),
    }
}

#[test]
fn eight_aliases_are_followed_and_the_weakest_link_counts() {
    let (answer, questions) = ask(60, 64, chain(8));
    assert_eq!((answer.rdata().len(), answer.aliases().len(), questions), (1, 8, 9));
    assert_eq!((answer.ttl(), answer.security()), (MINUTE, Security::Unchecked));
}

#[test]
fn each_limit_has_a_failure_of_its_own() {
    let back_to_start = |_| Some(Answer::alias(name("N0.example"), MINUTE));
    let followed_by_the_resolver = |_| {
        let aliases = (1..=9).map(|n| name(&format!("n{n}.example")));
        Some(Answer::records([vec![0]], MINUTE).with_aliases(aliases))
    };
    for ((answer, questions), failure, expected_questions) in [
        (ask(60, 64, chain(9)), DnsFailure::TooManyAliases, 9),
        (ask(60, 64, followed_by_the_resolver), DnsFailure::TooManyAliases, 1),
        (ask(60, 64, back_to_start), DnsFailure::AliasLoop, 1),
        (ask(60, 3, chain(8)), DnsFailure::TooManyQuestions, 3),
        (ask(2, 64, chain(8)), DnsFailure::Timeout, 2),
        (ask(60, 64, |_| None), DnsFailure::Other("no answer was given".into()), 1),
    ] {
        assert_eq!((answer.failed(), questions), (Some(&failure), expected_questions));
    }
}
