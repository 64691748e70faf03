//! Puts replies together from the genuine records of any zone, and from some of its own.

use domainkit_dnssec::types::dns::{Question, RecordType};

use super::zone::Zone;
use super::{Key, Message, NO_ERROR, NO_SUCH_NAME, Name, Record, Set, World, name, record};

const LABELS: [&str; 4] = ["a", "b", "c", "*"];
const KINDS: [RecordType; 7] = {
    use RecordType as Type;
    [Type::TXT, Type::TXT, Type::TXT, Type::A, Type::DS, Type::CNAME, Type::NS]
};

/// A source of choices: a seeded generator, or a fuzzer's input.
pub(crate) trait Dice {
    fn below(&mut self, bound: usize) -> usize;

    /// False for a roll of zero, so that a fuzzer's input ends in honest replies.
    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<_> = items.into_iter().collect();
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }
}

pub(crate) struct Forger<'a, D> {
    world: &'a World,
    pub(crate) dice: D,
    /// No zone trusts it.
    key: Key,
}

impl<'a, D: Dice> Forger<'a, D> {
    pub(crate) fn new(world: &'a World, dice: D) -> Self {
        Self { world, dice, key: Key::new("forger") }
    }

    /// About a name that exists, or one up to two labels below it.
    pub(crate) fn question(&mut self) -> Question {
        let names = self.world.zones.iter().flat_map(Zone::names);
        let mut name = self.dice.pick(names).unwrap().clone();
        for _ in 0..self.dice.pick([0, 0, 1, 1, 2]).unwrap() {
            name = name.child(self.dice.pick(LABELS).unwrap());
        }
        Question::new(name.to_public(), self.dice.pick(KINDS).unwrap())
    }

    pub(crate) fn reply(&mut self, question: &Question) -> Message {
        let name = Name::of(question);
        let mut message = Message::new(question);
        // Each zone above the name has records that seem to speak of it.
        let above = self.world.zones.iter().filter(|zone| name.is_within(&zone.apex));
        let posing = self.dice.pick(above.rev().take(2)).unwrap();
        match self.dice.below(8) {
            0 => message = self.world.reply(question),
            1..=3 => {}
            4 | 5 => message.answers.extend(self.wildcard_or_dname(question)),
            6 => message.answers.extend(self.borrowed(question)),
            _ => message.answers.push(self.invented(question, posing)),
        }
        if message.answers.is_empty() || self.dice.one_in(8) {
            message.code = self.dice.pick([NO_ERROR, NO_SUCH_NAME]).unwrap();
        }
        self.add_proof(&mut message, posing);
        if self.dice.one_in(3) {
            let other = self.dice.pick(&self.world.zones).unwrap();
            self.add_proof(&mut message, other);
        }
        while self.dice.one_in(4) {
            self.tamper(&mut message);
        }
        message
    }

    fn sets(&self) -> impl Iterator<Item = &'a Set> + use<'a, D> {
        self.world.zones.iter().flat_map(|zone| zone.sets.iter().chain(&zone.links))
    }

    /// One from above the name, whether or not it applies.
    fn wildcard_or_dname(&mut self, question: &Question) -> Option<Set> {
        let name = Name::of(question);
        let could_apply = |set: &&Set| match set.kind() {
            RecordType::DNAME => name.is_below(set.owner()),
            kind => {
                [question.record_type(), RecordType::CNAME].contains(&kind)
                    && set.owner().is_wildcard()
                    && name.is_below(&set.owner().parent())
            }
        };
        let set = self.dice.pick(self.sets().filter(could_apply))?;
        Some(if set.kind() == RecordType::DNAME { set.clone() } else { set.owned_by(&name) })
    }

    /// The records of any other name.
    fn borrowed(&mut self, question: &Question) -> Option<Set> {
        let fits = |set: &&Set| [question.record_type(), RecordType::CNAME].contains(&set.kind());
        Some(self.dice.pick(self.sets().filter(fits))?.owned_by(&Name::of(question)))
    }

    /// Unsigned, or signed by the forger in the name of a zone.
    fn invented(&mut self, question: &Question, posing: &Zone) -> Set {
        let owner = Name::of(question);
        let text = owner.to_string();
        let records = match question.record_type() {
            RecordType::DS => vec![self.key.ds(&text, self.dice.pick([2, 200]).unwrap())],
            RecordType::DNSKEY => {
                let genuine = posing.key.iter().map(|key| key.dnskey(&text));
                genuine.chain([self.key.dnskey(&text)]).collect()
            }
            _ if self.dice.one_in(4) => {
                let above = self.dice.pick(owner.parent().path_from(&name("."))).unwrap();
                vec![record(&format!("{above} DNAME forged"))]
            }
            kind => vec![Record::new(owner, kind, name("forged").wire())],
        };
        if self.dice.one_in(2) {
            self.key.sign(&posing.apex, records)
        } else {
            Set::unsigned(records)
        }
    }

    /// Most of the records that match or cover the name, its ancestors and their wildcards.
    fn add_proof(&mut self, message: &mut Message, zone: &Zone) {
        let asked = Name::of(&message.question);
        let from = if asked.is_within(&zone.apex) { zone.apex.clone() } else { asked.parent() };
        let names = asked.path_from(&from).flat_map(|step| [step.child("*"), step]);
        let mut links: Vec<_> = names.filter_map(|name| zone.link(&name)).collect();
        links.sort_by_key(|link| link.owner());
        links.dedup();
        for link in links {
            if !self.dice.one_in(5) {
                message.cite(link);
            }
        }
        if self.dice.one_in(4) {
            message.authorities.extend(zone.set(&zone.apex, RecordType::SOA).cloned());
        }
    }

    fn tamper(&mut self, message: &mut Message) {
        let asked = Name::of(&message.question);
        let any = self.dice.pick(self.sets()).unwrap();
        let is_wildcard_link = |set: &&Set| {
            set.kind() == RecordType::NSEC
                && set.owner().is_wildcard()
                && asked.is_below(&set.owner().parent())
        };
        let sets = message.answers.iter_mut().chain(&mut message.authorities);
        match (self.dice.below(7), self.dice.pick(sets)) {
            (0, Some(set)) => set.signatures.clear(),
            (1, Some(set)) => set.signatures.extend(any.owned_by(set.owner()).signatures),
            (2, Some(set)) => set.records.truncate(1),
            (3, _) => message.authorities.reverse(),
            (4, _) => message.cite(any),
            // A wildcard's own NSEC verifies under any name that the wildcard could match.
            _ => {
                let link = self.dice.pick(self.sets().filter(is_wildcard_link));
                message.authorities.splice(..0, link.map(|link| link.owned_by(&asked)));
            }
        }
    }
}
