//! The `dns-cname` method: an alias whose target holds the token.

use domainkit_types::dns::{Answer, NameRef, RecordType};

use super::mistakes::{difference, holds};
use super::sieve::Sieve;
use super::{DnsMethod, Medium, Rules, dns_name, txt};
use crate::method::{Found, Instruction, Place, UsualName};
use crate::report::{Advice, Cause, Problem};
use crate::value::{Aim, Expected, FormErrorKind};

pub(super) struct Cname;

impl Rules for Cname {
    fn medium(&self) -> Medium {
        Medium::Dns(&Self)
    }

    fn usual_name(&self) -> Option<UsualName> {
        Some(UsualName::TxtLabel)
    }

    fn check_name(&self, name: &str) -> Result<(), FormErrorKind> {
        dns_name::check_relative(name)
    }

    fn check_value(&self, value: &str) -> Result<(), FormErrorKind> {
        dns_name::check(without_final_dot(value))
    }

    fn instruction(&self, place: &Place, expected: &Expected) -> Instruction {
        let target = without_final_dot(expected.value());
        Instruction::for_record(place, RecordType::CNAME, target.into(), &format!("{target}."))
    }
}

impl DnsMethod for Cname {
    fn record_type(&self) -> RecordType {
        RecordType::CNAME
    }

    fn judge(&self, place: &Place, answer: &Answer) -> Result<Found, Problem> {
        let Some(found) = first_target(answer) else {
            return Err(Problem::new(Cause::NoRecord(RecordType::CNAME)));
        };
        // A dot inside a label is escaped in the text, and a name with an escape fits no form.
        let found = format!("{found:#}").to_ascii_lowercase();
        let targets: Vec<_> = place.expectations().iter().map(Expected::to_dns_name).collect();
        let mut sieve = Sieve::new(place);
        if !found.contains('\\') {
            sieve.offer(targets.iter().map(|target| (target, found.as_bytes())));
        }
        if let Some(found) = sieve.finish() {
            return found;
        }
        let cause = Cause::Mismatch("the CNAME record points to another name");
        Err(Problem::new(cause).with_advice([diagnose(place, &targets, found)]))
    }

    fn mistaken_types(&self) -> &'static [RecordType] {
        &[RecordType::TXT, RecordType::A]
    }

    fn find_mistake(&self, place: &Place, found: RecordType, answer: &Answer) -> Option<Advice> {
        let wanted = RecordType::CNAME;
        match found {
            RecordType::TXT => txt::values(answer)
                .any(|value| holds(&value, place.token()))
                .then_some(Advice::WrongRecordType { found, wanted }),
            // A DNS host that flattens an alias, or proxies it, gives out addresses in its place.
            _ => (!answer.rdata().is_empty()).then_some(Advice::FlattenedAlias { found, wanted }),
        }
    }
}

/// Only the first link is the domain's own. A resolver may have followed it.
fn first_target(answer: &Answer) -> Option<NameRef<'_>> {
    match answer.aliases().first() {
        Some(followed) => Some(followed.as_name_ref()),
        None => match NameRef::from_wire(answer.rdata().first()?) {
            Ok((target, [])) => Some(target),
            _ => None,
        },
    }
}

fn diagnose(place: &Place, targets: &[Expected], found: String) -> Advice {
    let is_target = |text: &str| {
        targets.iter().any(|target| match place.aim() {
            Aim::Values => target.inside_frame(text.as_bytes()).is_some(),
            Aim::AnyProof | Aim::SoleProof => target.value() == text,
        })
    };
    let mut cuts = found.match_indices('.').map(|(dot, _)| (&found[..dot], &found[dot + 1..]));
    if let Some((_, zone)) = cuts.find(|(start, ending)| is_target(start) && place.is_under(ending))
    {
        return Advice::DoubledTarget { found: found.clone(), zone: zone.into() };
    }
    if holds(found.as_bytes(), place.token()) {
        let wanted: Vec<_> = targets.iter().map(|target| target.value().into()).collect();
        return difference(&found, &wanted);
    }
    let has_shape = |target: &Expected| {
        let inner = target.inside_frame(found.as_bytes());
        inner.is_some_and(|inner| !inner.is_empty() && !inner.contains(&b'.'))
    };
    if targets.iter().any(has_shape) { Advice::OtherToken } else { Advice::OtherTarget { found } }
}

fn without_final_dot(name: &str) -> &str {
    name.strip_suffix('.').unwrap_or(name)
}
