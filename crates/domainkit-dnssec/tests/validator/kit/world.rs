use domainkit_dnssec::types::dns::{Question, RecordType};
use domainkit_dnssec::{TrustAnchors, Validator};

use super::zone::Zone;
use super::{Chain, Client, Key, Message, NOW, Name, Plan, Set, name};

/// A root and the zones below it, as a recursive server that does not validate would show them.
pub(crate) struct World {
    /// Parents come before their children.
    pub(crate) zones: Vec<Zone>,
}

impl World {
    /// Delegates each zone from the nearest one above it, and signs them all.
    pub(crate) fn new(plans: impl Into<Vec<Plan>>) -> Self {
        let mut plans = plans.into();
        plans.sort_by_key(|plan| plan.apex.depth());
        for index in 1..plans.len() {
            let (above, [child, ..]) = plans.split_at_mut(index) else { unreachable!() };
            let parent = above.iter_mut().rfind(|plan| child.apex.is_below(&plan.apex)).unwrap();
            parent.records.extend(child.delegation());
        }
        Self { zones: plans.into_iter().map(Plan::sign).collect() }
    }

    /// One zone below a plain root.
    pub(crate) fn of(plan: Plan) -> Self {
        Self::new([Plan::new("."), plan])
    }

    /// The zone `example`, with every kind of name and delegation.
    pub(crate) fn sample(chain: Chain) -> Self {
        Self::new([
            Plan::new("."),
            Plan::new("example").with_chain(chain).with([
                "www.example TXT one",
                "www.example TXT two",
                "alias.example CNAME www.example",
                "moved.example DNAME signed.example",
                "*.wild.example TXT wild",
                "host.empty.wild.example A 192.0.2.1",
                "*.aliases.example CNAME www.example",
            ]),
            Plan::new("signed.example").with(["www.signed.example TXT signed"]),
            Plan::new("plain.example").unsigned().with(["www.plain.example TXT plain"]),
        ])
    }

    /// The zones from the root down to the one that answers. DS records are the parent's.
    pub(crate) fn path(&self, question: &Question) -> Vec<&Zone> {
        let name = Name::of(question);
        let holder = if question.record_type() == RecordType::DS { name.parent() } else { name };
        self.zones.iter().filter(|zone| holder.is_within(&zone.apex)).collect()
    }

    pub(crate) fn reply(&self, question: &Question) -> Message {
        self.path(question).last().unwrap().reply(question)
    }

    pub(crate) fn zone(&self, apex: &str) -> &Zone {
        self.zones.iter().find(|zone| zone.apex == name(apex)).unwrap()
    }

    pub(crate) fn key(&self, apex: &str) -> Key {
        self.zone(apex).key.clone().unwrap()
    }

    /// Serves this set in the place of the one with its owner and type.
    pub(crate) fn replace(&mut self, set: Set) {
        let mut sets = self.zones.iter_mut().flat_map(|zone| &mut zone.sets);
        let old = sets.find(|old| old.owner() == set.owner() && old.kind() == set.kind()).unwrap();
        *old = set;
    }

    /// A client that trusts the root's key and has an empty cache.
    pub(crate) fn client(&self) -> Client<'_> {
        self.client_trusting(TrustAnchors::parse(self.key(".").anchor(".")).unwrap())
    }

    pub(crate) fn client_trusting(&self, anchors: TrustAnchors) -> Client<'_> {
        Client { world: self, validator: Validator::new(anchors), now: NOW }
    }
}
