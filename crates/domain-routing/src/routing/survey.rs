//! What has been found out about a name so far, and the result that follows from it.

use alloc::collections::BTreeSet;
use alloc::{string::String, vec::Vec};
use core::time::Duration;

use domainkit_types::dns::{Answer, Name, NameRef, RecordType, Security};

use super::{Destination, Hint, Routing, RoutingOutcome};
use crate::{Doubt, Query, Record};

pub(super) struct Survey {
    pub(super) query: Query,
    pub(super) chain: Vec<Name>,
    pub(super) ours: BTreeSet<Destination>,
    pub(super) foreign: BTreeSet<Destination>,
    weakest: Option<Security>,
    ttl: Option<Duration>,
}

impl Survey {
    pub(super) fn new(query: Query) -> Self {
        let (ours, foreign) = Default::default();
        Self { query, chain: Vec::new(), ours, foreign, weakest: None, ttl: None }
    }

    /// The name at the end of the aliases so far.
    pub(super) fn end_of_chain(&self) -> &Name {
        self.chain.last().unwrap_or(&self.query.name)
    }

    pub(super) fn rely_on(&mut self, answer: &Answer) {
        let security = answer.security();
        self.weakest = Some(self.weakest.map_or(security, |weakest| weakest.min(security)));
    }

    /// For an answer about the customer's own records. Once the chain has begun it counts for nothing,
    /// since the records further along are not the ones that the customer will change.
    pub(super) fn note_ttl(&mut self, answer: &Answer) {
        if self.chain.is_empty() && !answer.rdata().is_empty() {
            self.ttl = self.ttl.max(Some(answer.ttl()));
        }
    }

    /// `if_all_are_ours` is the outcome for just that case.
    pub(super) fn outcome(&self, if_all_are_ours: RoutingOutcome) -> RoutingOutcome {
        match (self.ours.is_empty(), self.foreign.is_empty()) {
            (false, true) => if_all_are_ours,
            (false, false) => RoutingOutcome::Partly,
            (true, true) if self.chain.is_empty() => RoutingOutcome::Absent,
            (true, _) => RoutingOutcome::Elsewhere,
        }
    }

    /// `wanted` has the type and value of each record that would point the name at us.
    pub(super) fn finish(
        self,
        outcome: Result<RoutingOutcome, Doubt>,
        our_names: &[Name],
        wanted: Vec<(RecordType, String)>,
    ) -> Routing {
        let (mut hints, mut publish) = (Vec::new(), Vec::new());
        if !outcome.as_ref().is_ok_and(|outcome| outcome.points_at_us()) {
            hints.extend(self.doubled_zone(our_names));
        }
        // In doubt, the records may well be right as they are.
        if let Ok(outcome) = outcome
            && !outcome.points_at_us()
        {
            let hint = self.hint_for(outcome);
            hints.extend(hint.map(|hint| hint.with_caution(wanted.first().map(|&(kind, _)| kind))));
            let Query { name, zone, .. } = &self.query;
            let record = |(record_type, value)| Record::new(name, zone, record_type, value);
            publish.extend(wanted.into_iter().map(record));
        }
        let security = match &outcome {
            Err(Doubt::Lookup { .. }) => Security::Unchecked,
            Err(Doubt::NotSecure { security, .. }) => *security,
            _ => self.weakest.unwrap_or_default(),
        };
        // In doubt, an address that we could not match may be ours after all.
        let foreign = self.foreign.into_iter().filter(|_| outcome.is_ok()).collect();
        Routing {
            name: self.query.name,
            aliases: self.chain,
            ours: self.ours.into_iter().collect(),
            foreign,
            ttl: self.ttl,
            security,
            outcome,
            publish,
            hints,
        }
    }

    fn hint_for(&self, outcome: RoutingOutcome) -> Option<Hint> {
        let name = &self.query.name;
        Some(match (outcome, self.chain.first()) {
            (RoutingOutcome::Absent, _) => Hint::not_published(name),
            (RoutingOutcome::Proxied, _) => Hint::proxied(name),
            (RoutingOutcome::Partly, _) if self.query.is_in_zone(self.end_of_chain()) => {
                Hint::stray_records(self.end_of_chain(), &self.foreign)
            }
            (RoutingOutcome::Partly, _) => Hint::strays_behind_alias(name, &self.foreign),
            (RoutingOutcome::Elsewhere, None) => Hint::points_elsewhere(name, &self.foreign),
            (RoutingOutcome::Elsewhere, Some(alias)) => {
                Hint::points_elsewhere(name, &[Destination::Name(alias.clone())].into())
            }
            _ => return None,
        })
    }

    /// A DNS panel adds the zone to a value that lacks its final dot.
    fn doubled_zone(&self, our_names: &[Name]) -> Option<Hint> {
        let mail_hosts = self.foreign.iter().filter_map(|destination| match destination {
            Destination::Name(host) => Some(host),
            Destination::Address(_) => None,
        });
        self.chain.iter().chain(mail_hosts).find_map(|found| {
            let mut endings = our_names.iter().filter_map(|ours| ending_after(found, ours));
            let zone = endings.find(|&ending| self.query.name.as_name_ref().is_within(ending))?;
            Some(Hint::doubled_zone(found, &zone.to_name()))
        })
    }
}

/// The labels of `name` after those of `start`, if it has any.
fn ending_after<'a>(name: &'a Name, start: &Name) -> Option<NameRef<'a>> {
    let (_root, labels) = start.as_wire().split_last()?;
    let (first, rest) = name.as_wire().split_at_checked(labels.len())?;
    let (ending, _) = NameRef::from_wire(rest).ok()?;
    (first.eq_ignore_ascii_case(labels) && !ending.is_root()).then_some(ending)
}
