//! What a validation ought to give, read from the zones and not from any reply.

use domainkit_dnssec::types::dns::{Answer, Outcome, Question, RecordType, Security};

use super::zone::{Found, Zone};
use super::{Name, World, name, record};

/// An answer without its TTL and security.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Sorted.
    Records(Vec<Vec<u8>>),
    /// The target's wire form, in lower case.
    Alias(Vec<u8>),
    NoData,
    NoSuchName,
    Failure,
}

impl Verdict {
    pub(crate) fn of(answer: &Answer) -> Self {
        match (answer.outcome(), answer.aliases()) {
            (Outcome::Records(rdata), []) => Self::sorted(rdata.clone()),
            (Outcome::NoData, [target]) => Self::Alias(target.as_wire().to_ascii_lowercase()),
            (Outcome::NoData, []) => Self::NoData,
            (Outcome::NoSuchName, []) => Self::NoSuchName,
            (Outcome::Failure(_), []) => Self::Failure,
            _ => panic!("more than one link of a chain: {answer:?}"),
        }
    }

    /// Takes `TYPE FIELD...`.
    pub(crate) fn record(text: &str) -> Self {
        Self::Records(vec![record(&format!(". {text}")).rdata])
    }

    pub(crate) fn alias(target: &str) -> Self {
        Self::Alias(name(target).wire())
    }

    fn sorted(mut rdata: Vec<Vec<u8>>) -> Self {
        rdata.sort();
        Self::Records(rdata)
    }
}

impl World {
    pub(crate) fn truth(&self, question: &Question) -> (Verdict, Security) {
        let name = Name::of(question);
        let kind = question.record_type();
        let path = self.path(question);
        let zone = path.last().unwrap();
        let found = zone.find(&name, kind);

        let has_ds = |pair: &[&Zone]| pair[0].set(&pair[1].apex, RecordType::DS).is_some();
        let is_secure = path.windows(2).all(has_ds)
            && (matches!(found, Found::Dname(_)) || !is_opted_out(zone, &name));
        let alias = |target| {
            if kind == RecordType::CNAME {
                Verdict::Records(vec![target])
            } else {
                Verdict::Alias(target)
            }
        };
        let verdict = match found {
            Found::Set(set) if set.kind() == kind => {
                Verdict::sorted(set.records.iter().map(|record| record.rdata.clone()).collect())
            }
            Found::Set(set) => alias(set.records[0].rdata.clone()),
            Found::Dname(set) => alias(name.redirected(set.owner(), &set.records[0].rdata)),
            Found::NoData => Verdict::NoData,
            Found::NoSuchName => Verdict::NoSuchName,
        };
        (verdict, if is_secure { Security::Secure } else { Security::Insecure })
    }

    /// False for a missing name below an empty one that opt-out has left unlisted, beside a
    /// wildcard. RFC 5155 8.4 then wants that wildcard denied, which no server can do.
    pub(crate) fn can_prove(&self, question: &Question) -> bool {
        let name = Name::of(question);
        let path = self.path(question);
        let zone = path.last().unwrap();
        let has_wildcard_beside = |closer: Name| zone.lists(&closer.parent().child("*"));
        !matches!(zone.find(&name, question.record_type()), Found::NoSuchName)
            || !zone.next_closer(&name).is_some_and(has_wildcard_beside)
    }
}

/// Whether an unsigned delegation could lie on the way to `name`, for all that the chain says.
fn is_opted_out(zone: &Zone, name: &Name) -> bool {
    let span = zone.next_closer(name).and_then(|closer| zone.link(&closer));
    span.is_some_and(|link| link.kind() == RecordType::NSEC3 && link.records[0].rdata[1] == 1)
}
