//! Routing by alias or by address.
//!
//! ```text
//! ask a name for its alias and its addresses -> the chain has one of our aliases
//!     ^         |                           '-> addresses -> our aliases' addresses, if needed
//!     '- alias -'  (only if the answers about addresses do not settle it)
//! ```
//!
//! The alias is asked for by itself, because a lookup of addresses fails as a whole when the end of
//! the chain does, and then shows none of its links.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::{vec, vec::Vec};
use core::net::IpAddr;

use domainkit_types::dns::{Budget, DnsFailure, Name, NameRef, Question, RecordType};
use ipnet::IpNet;

use super::survey::Survey;
use super::target::Site;
use super::{Destination, Routing, RoutingOutcome};
use crate::ask::{Answered, Round, has_timed_out};
use crate::shown::Shown;
use crate::{Doubt, Step};

const FAMILIES: [RecordType; 2] = [RecordType::A, RecordType::AAAA];

struct Search {
    survey: Survey,
    site: Site,
    /// Those of the first of our aliases that has any, and of which both families are known.
    alias_addresses: Vec<IpAddr>,
}

pub(super) fn start(survey: Survey, site: Site, budget: Budget) -> Step<Routing> {
    Search { survey, site, alias_addresses: Vec::new() }.ask_end_of_chain(budget)
}

impl Search {
    fn ask_end_of_chain(self, budget: Budget) -> Step<Routing> {
        let name = self.survey.end_of_chain();
        let types = [RecordType::CNAME].into_iter().chain(FAMILIES);
        let round = Round::new(types.map(|kind| Question::new(name.clone(), kind)))
            .with_goals(self.site.aliases.clone())
            .enough_when(|answers| {
                alias_in(&answers[0]).is_some() || !answers[1..].iter().any(has_timed_out)
            });
        round.ask(budget, |answers, budget| self.follow(&answers[0], &answers[1..], budget))
    }

    fn follow(mut self, link: &Answered, families: &[Answered], budget: Budget) -> Step<Routing> {
        let Some(alias) = alias_in(link) else { return self.take_addresses(families, budget) };
        self.survey.rely_on(&link.1);
        if let Err(doubt) = self.survey.query.accept(link) {
            return self.finish(Err(doubt));
        }
        self.survey.note_ttl(&link.1);
        let goes_this_way = |answered: &Answered| {
            self.survey.query.accept(answered).is_ok()
                && answered.1.aliases().first() == Some(&alias)
        };
        if self.site.aliases.contains(&alias) {
            // What lies beyond our alias is shown if it has come, but nothing rests on it.
            let whole = families.iter().find(|answered| goes_this_way(answered));
            let chain =
                whole.map_or_else(|| vec![alias.clone()], |(_, answer)| answer.aliases().into());
            return self.finish_by_alias(chain);
        } else if families.iter().all(goes_this_way) || families.iter().any(has_endless_chain) {
            return self.take_addresses(families, budget);
        }
        let failure = if alias == self.survey.query.name || self.survey.chain.contains(&alias) {
            DnsFailure::AliasLoop
        } else if self.survey.chain.len() >= self.survey.query.max_aliases {
            DnsFailure::TooManyAliases
        } else {
            self.survey.chain.push(alias);
            return self.ask_end_of_chain(budget);
        };
        self.finish(Err(Doubt::Lookup { question: link.0.clone(), failure }))
    }

    fn take_addresses(mut self, families: &[Answered], budget: Budget) -> Step<Routing> {
        // Whatever is wrong with a chain beyond our alias is ours to mend.
        let shows_ours = |answered @ (_, answer): &&Answered| {
            (answer.failed().is_none() || has_endless_chain(answered))
                && self.survey.query.is_secure_enough(answer)
                && answer.aliases().iter().any(|alias| self.site.aliases.contains(alias))
        };
        if let Some((_, answer)) = families.iter().find(shows_ours) {
            self.survey.rely_on(answer);
            return self.finish_by_alias(answer.aliases().into());
        }
        if let Err(doubt) = self.sort_by_range(families) {
            return self.finish(Err(doubt));
        }
        let needs_them_to_advise = self.survey.ours.is_empty() && self.wanted().is_empty();
        if self.site.aliases.is_empty() || (self.survey.foreign.is_empty() && !needs_them_to_advise)
        {
            return self.finish_by_addresses();
        }
        let of_alias = |alias: &Name| FAMILIES.map(|kind| Question::new(alias.clone(), kind));
        let foreign: Vec<_> = self.foreign_addresses().collect();
        let round = Round::new(self.site.aliases.iter().flat_map(of_alias))
            .enough_when(move |answers| !foreign.is_empty() && has_all(answers, &foreign));
        round.ask(budget, |answers, _| match self.match_flattened_aliases(&answers) {
            Ok(()) => self.finish_by_addresses(),
            Err(doubt) => self.finish(Err(doubt)),
        })
    }

    fn sort_by_range(&mut self, families: &[Answered]) -> Result<(), Doubt> {
        let mut chain: &[Name] = &[];
        for answered @ (_, answer) in families {
            self.survey.rely_on(answer);
            for address in self.addresses_in(answered)? {
                let Survey { ours, foreign, .. } = &mut self.survey;
                let side = if holds(&self.site.ranges, address) { ours } else { foreign };
                side.insert(Destination::Address(address));
            }
            if answer.aliases().is_empty() {
                self.survey.note_ttl(answer);
            } else if answer.aliases().len() > chain.len() {
                chain = answer.aliases();
            }
        }
        self.survey.chain.extend_from_slice(chain);
        Ok(())
    }

    /// A DNS host that flattens an alias gives out that alias's addresses as the name's own.
    /// `answers` has both families for each of our aliases.
    fn match_flattened_aliases(&mut self, answers: &[Answered]) -> Result<(), Doubt> {
        let is_needed = !self.survey.foreign.is_empty();
        let (mut doubts, mut has_any) = (Vec::new(), false);
        for families in answers.chunks(FAMILIES.len()) {
            let (mut addresses, doubts_before) = (Vec::new(), doubts.len());
            for answered @ (question, answer) in families {
                match self.addresses_in(answered) {
                    Ok(found) => {
                        addresses.extend(found);
                        if is_needed {
                            self.survey.rely_on(answer);
                        }
                    }
                    Err(doubt) => doubts.push((question.record_type(), doubt)),
                }
            }
            for &address in &addresses {
                let flattened = self.survey.foreign.take(&Destination::Address(address));
                self.survey.ours.extend(flattened);
            }
            has_any |= !addresses.is_empty();
            // With one family missing, a customer who obeyed would be cut off from it.
            if self.alias_addresses.is_empty() && doubts.len() == doubts_before {
                self.alias_addresses = addresses;
            }
        }
        let has_foreign =
            |family| self.foreign_addresses().any(|address| family_of(address) == family);
        // A name such as `k1._domainkey` is no host. An address there is a wildcard's.
        let is_host = !self.survey.query.name.labels().any(|label| label.starts_with(b"_"));
        match doubts.into_iter().find(|&(family, _)| has_foreign(family)) {
            Some((_, doubt)) => Err(doubt),
            None if is_needed && is_host && !has_any => Err(Doubt::AliasWithoutAddress),
            None => Ok(()),
        }
    }

    fn addresses_in(&self, answered: &Answered) -> Result<Vec<IpAddr>, Doubt> {
        let family = answered.0.record_type();
        self.survey.query.accept_read(answered, |rdata| family.address_in(rdata))
    }

    fn foreign_addresses(&self) -> impl Iterator<Item = IpAddr> {
        self.survey.foreign.iter().filter_map(|destination| match destination {
            Destination::Address(address) => Some(*address),
            Destination::Name(_) => None,
        })
    }

    fn finish_by_alias(mut self, rest_of_chain: Vec<Name>) -> Step<Routing> {
        let ours = rest_of_chain.iter().find(|alias| self.site.aliases.contains(alias));
        self.survey.ours.extend(ours.cloned().map(Destination::Name));
        self.survey.chain.extend(rest_of_chain);
        self.finish(Ok(RoutingOutcome::ByAlias))
    }

    fn finish_by_addresses(self) -> Step<Routing> {
        let is_proxied = !self.survey.foreign.is_empty()
            && self.foreign_addresses().all(|address| holds(&self.site.proxy_ranges, address));
        let outcome = match self.survey.outcome(RoutingOutcome::ByAddress) {
            RoutingOutcome::Elsewhere if is_proxied => RoutingOutcome::Proxied,
            outcome => outcome,
        };
        self.finish(Ok(outcome))
    }

    fn finish(self, outcome: Result<RoutingOutcome, Doubt>) -> Step<Routing> {
        let wanted = self.wanted();
        Step::Done(self.survey.finish(outcome, &self.site.aliases, wanted))
    }

    /// A zone's own name has its SOA and NS records, beside which there can be no alias.
    fn wanted(&self) -> Vec<(RecordType, String)> {
        let may_be_alias = self.survey.query.name != self.survey.query.zone;
        if let Some(alias) = self.site.aliases.first().filter(|_| may_be_alias) {
            return vec![(RecordType::CNAME, Shown(alias).to_string())];
        }
        let singles =
            self.site.ranges.iter().filter(|range| range.prefix_len() == range.max_prefix_len());
        let mut addresses: Vec<_> = singles.map(IpNet::addr).collect();
        if addresses.is_empty() {
            addresses.clone_from(&self.alias_addresses);
        }
        addresses.sort_unstable();
        addresses.dedup();
        addresses.into_iter().map(|address| (family_of(address), address.to_string())).collect()
    }
}

/// The target in an answer about a CNAME record. A resolver may have followed it.
fn alias_in((_, answer): &Answered) -> Option<Name> {
    if answer.failed().is_some() {
        return None;
    }
    answer.aliases().first().cloned().or_else(|| {
        match NameRef::from_wire(answer.rdata().first()?) {
            Ok((target, [])) => Some(target.to_name()),
            _ => None,
        }
    })
}

fn has_all(answers: &[Answered], wanted: &[IpAddr]) -> bool {
    let found = answers.iter().flat_map(|(question, answer)| {
        answer.rdata().iter().filter_map(|rdata| question.record_type().address_in(rdata))
    });
    let found: BTreeSet<_> = found.collect();
    wanted.iter().all(|address| found.contains(address))
}

fn has_endless_chain((_, answer): &Answered) -> bool {
    matches!(answer.failed(), Some(DnsFailure::AliasLoop | DnsFailure::TooManyAliases))
}

fn holds(ranges: &[IpNet], address: IpAddr) -> bool {
    ranges.iter().any(|range| range.contains(&address))
}

fn family_of(address: IpAddr) -> RecordType {
    if address.is_ipv4() { RecordType::A } else { RecordType::AAAA }
}
