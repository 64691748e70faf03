//! The `dns-cname` method: an alias whose target holds the token.

use domainkit_types::dns::{Answer, NameRef, RecordType};

use super::mistakes::holds;
use super::{DnsMethod, Medium, Rules, dns_name, txt};
use crate::method::{Instruction, Probe, UsualName};
use crate::report::{Advice, Difference, Failure, Problem};
use crate::value::{FormErrorKind, Proof};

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

    fn instruction(&self, probe: &Probe, proof: &Proof) -> Instruction {
        let target = without_final_dot(proof.value());
        Instruction::for_record(probe, RecordType::CNAME, target.into(), &format!("{target}."))
    }
}

impl DnsMethod for Cname {
    fn record_type(&self) -> RecordType {
        RecordType::CNAME
    }

    fn judge(&self, probe: &Probe, answer: &Answer) -> Result<(), Failure> {
        let Some(found) = first_target(answer) else {
            return Err(Failure::new(Problem::NoRecord(RecordType::CNAME)));
        };
        // A dot inside a label is escaped in the text, so it cannot pass for the end of one.
        let found = format!("{found:#}").to_ascii_lowercase();
        if targets(probe).any(|target| target == found) {
            return Ok(());
        }
        let problem = Problem::Mismatch("the CNAME record points to another name");
        Err(Failure::new(problem).with_advice(diagnose(probe, &found)))
    }

    fn mistaken_types(&self) -> &'static [RecordType] {
        &[RecordType::TXT, RecordType::A]
    }

    fn find_mistake(&self, probe: &Probe, found: RecordType, answer: &Answer) -> Option<Advice> {
        let is_mistake = match found {
            RecordType::TXT => txt::values(answer).any(|value| holds(&value, probe.token())),
            // A DNS host that flattens an alias, or proxies it, gives out addresses in its place.
            _ => !answer.rdata().is_empty(),
        };
        is_mistake.then(|| Advice::wrong_record_type(found, RecordType::CNAME))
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

fn targets(probe: &Probe) -> impl Iterator<Item = String> {
    probe.proofs().iter().map(|proof| without_final_dot(proof.value()).to_ascii_lowercase())
}

fn diagnose(probe: &Probe, found: &str) -> Option<Advice> {
    let mut added_endings =
        targets(probe).filter_map(|target| found.strip_prefix(&target)?.strip_prefix('.'));
    if let Some(zone) = added_endings.find(|&ending| probe.is_under(ending)) {
        return Some(Advice::doubled_target(found, zone));
    }
    if holds(found.as_bytes(), probe.token()) {
        let wanted: Vec<_> = targets(probe).collect();
        return Some(Advice::inexact_value(Difference::between(found, &wanted)));
    }
    let has_shape = |proof: &Proof| {
        let (before, after) = proof.frame();
        let inner = found.strip_prefix(&before.to_ascii_lowercase());
        let inner = inner
            .and_then(|rest| rest.strip_suffix(&without_final_dot(after).to_ascii_lowercase()));
        inner.is_some_and(|inner| !inner.is_empty() && !inner.contains('.'))
    };
    probe.proofs().iter().any(has_shape).then(Advice::other_token)
}

fn without_final_dot(name: &str) -> &str {
    name.strip_suffix('.').unwrap_or(name)
}
