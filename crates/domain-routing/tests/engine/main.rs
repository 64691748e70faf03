//! Both engines, driven against zone text. No socket is opened.
#![cfg(test)]

mod caa;
mod routing;

use std::time::Duration;

use domain_routing::types::dns::{Answer, DnsFailure, Question, Security};
use domain_routing::types::{Timestamp, zone::Zone};
use domain_routing::{Query, Step};

const START: Timestamp = Timestamp::UNIX_EPOCH;
const SERVFAIL: DnsFailure = DnsFailure::ResponseCode(2);

fn query(name: &str) -> Query {
    Query::new(name.parse().unwrap(), "shop.example".parse().unwrap())
}

type Script = Box<dyn FnMut(&str, usize) -> Option<Answer>>;

/// The zone of shop.example. Names under `broken.` fail, and all others are signed.
struct Dns {
    zone: Zone,
    /// It gets the question as text and the number of the round, and comes before the zone.
    script: Script,
    /// Whether it follows aliases by itself, and fails as a whole if their end does.
    is_recursive: bool,
    rounds: Vec<Vec<String>>,
}

impl Dns {
    fn new(records: &str) -> Self {
        let zone = format!("$ORIGIN shop.example.\n$TTL 300\n{records}").parse().unwrap();
        Self { zone, script: Box::new(|_, _| None), is_recursive: false, rounds: Vec::new() }
    }

    fn both_kinds(records: &str) -> [Self; 2] {
        [Self::new(records), Self { is_recursive: true, ..Self::new(records) }]
    }

    fn script(self, script: impl FnMut(&str, usize) -> Option<Answer> + 'static) -> Self {
        Self { script: Box::new(script), ..self }
    }

    /// Each round takes a second.
    fn drive<T>(&mut self, mut step: Step<T>) -> T {
        let mut now = START;
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    self.rounds.push(lookup.questions().iter().map(Question::to_string).collect());
                    let answers: Vec<_> =
                        lookup.questions().iter().map(|asked| self.answer(asked)).collect();
                    now = now + Duration::from_secs(1);
                    lookup.resume(answers, now)
                }
                Step::Done(result) => return result,
            };
        }
    }

    fn answer(&mut self, question: &Question) -> Answer {
        let (mut aliases, mut asked) = (Vec::new(), question.clone());
        while aliases.len() < 20 {
            let answer = match (self.script)(&asked.to_string(), self.rounds.len()) {
                Some(scripted) => scripted,
                None if asked.name().to_string().ends_with("broken.") => Answer::failure(SERVFAIL),
                None => self.zone.answer(&asked).with_security(Security::Secure),
            };
            match answer.aliases().first() {
                Some(alias) if self.is_recursive => aliases.push(alias.clone()),
                _ if aliases.is_empty() || answer.failed().is_some() => return answer,
                _ => return answer.with_aliases(aliases),
            }
            asked = Question::new(aliases[aliases.len() - 1].clone(), question.record_type());
        }
        Answer::failure(SERVFAIL)
    }
}

fn texts<T: ToString>(items: &[T]) -> Vec<String> {
    items.iter().map(T::to_string).collect()
}

#[test]
fn only_a_domain_below_plain_labels_or_a_wildcard_is_a_name_to_ask_about() {
    for (text, expected) in [
        (" https://Shop.example/a_b.c ", Some("shop.example")),
        ("*._A_b.c.shop.example.", Some("*._a_b.c.shop.example")),
        ("shop.example:443", None),
        ("192.0.2.1", None),
        (".", None),
        ("*.", None),
        ("_a", None),
        ("a.*.shop.example", None),
        ("<._a.shop.example", None),
        ("a.._b.shop.example", None),
    ] {
        let name = text.parse::<domain_routing::CustomerName>();
        assert_eq!(name.ok().map(|name| name.to_string()).as_deref(), expected, "{text}");
    }
}
