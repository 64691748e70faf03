//! Which servers speak for a zone, and where they are.

use std::net::IpAddr;

use domain_equivalence::{Section, SuffixList};
use domainkit_types::Domain;
use domainkit_types::dns::{Answer, Name, NameRef, Question, RecordType};

use crate::look::addresses_in;

const MAX_SERVERS: usize = 13;
const MAX_ADDRESSES_PER_FAMILY: usize = 2;
/// Names at which a zone is sought through the recursive server. Referrals lead to any lower one.
const MAX_CANDIDATES: usize = 6;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Delegation {
    pub(super) zone: Name,
    /// Sorted, so that the same referral in another order is the same.
    pub(super) servers: Vec<Name>,
    glue: Vec<Contact>,
}

/// One address of one server.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Contact {
    pub(super) server: Name,
    pub(super) address: IpAddr,
}

impl Delegation {
    pub(super) fn new(zone: Name, mut servers: Vec<Name>) -> Self {
        servers.sort_unstable();
        servers.dedup();
        servers.truncate(MAX_SERVERS);
        Self { zone, servers, glue: Vec::new() }
    }

    /// From an answer about the NS records of `zone`, if it shows that to be a zone.
    pub(super) fn in_answer(zone: &Name, answer: &Answer) -> Option<Self> {
        let names = answer.rdata().iter().filter_map(|rdata| NameRef::from_wire(rdata).ok());
        let servers: Vec<_> = names.map(|(name, _)| name.to_name()).collect();
        (!servers.is_empty() && answer.aliases().is_empty())
            .then(|| Self::new(zone.clone(), servers))
    }

    /// A parent can vouch for the address of a server only if that is in the parent's own tree.
    pub(super) fn with_glue(mut self, parent: &Name, glue: Vec<(Name, IpAddr)>) -> Self {
        let contacts = glue.into_iter().map(|(server, address)| Contact { server, address });
        let is_vouched_for = |contact: &Contact| {
            self.servers.contains(&contact.server)
                && contact.server.as_name_ref().is_within(parent.as_name_ref())
        };
        self.glue = contacts.filter(is_vouched_for).collect();
        self.glue.sort_unstable();
        self
    }

    /// For the servers that have no glue.
    pub(super) fn address_questions(&self) -> Vec<Question> {
        let glueless = self
            .servers
            .iter()
            .filter(|&server| self.glue.iter().all(|glue| glue.server != *server));
        glueless
            .flat_map(|server| {
                [RecordType::A, RecordType::AAAA].map(|kind| Question::new(server.clone(), kind))
            })
            .collect()
    }

    /// The glue and the addresses in `answers`: each address once, and a few of each server.
    pub(super) fn contacts(&self, answers: &[(Question, Answer)]) -> Vec<Contact> {
        let resolved = answers.iter().flat_map(|(question, answer)| {
            addresses_in(question, answer)
                .map(|address| Contact { server: question.name().clone(), address })
        });
        let mut contacts: Vec<Contact> = Vec::new();
        for contact in self.glue.iter().cloned().chain(resolved) {
            let is_alike = |listed: &&Contact| {
                listed.server == contact.server
                    && listed.address.is_ipv4() == contact.address.is_ipv4()
            };
            if contacts.iter().filter(is_alike).count() < MAX_ADDRESSES_PER_FAMILY
                && contacts.iter().all(|listed| listed.address != contact.address)
            {
                contacts.push(contact);
            }
        }
        contacts
    }
}

/// The names that could be the zone of the registry above `name`, the lowest first. A private suffix
/// is none of them: its owner moves between hosts like any other.
pub(super) fn registry_candidates(list: &SuffixList, name: &Name) -> Vec<Name> {
    let names = name.as_name_ref().ancestors().filter(|ancestor| !ancestor.is_root());
    names
        .skip_while(|&ancestor| !is_registry_suffix(list, ancestor))
        .map(NameRef::to_name)
        .collect()
}

/// The names below the registry that could be a zone above `name`, the highest first.
pub(super) fn zone_candidates(list: &SuffixList, name: &Name) -> Vec<Name> {
    let names = name.as_name_ref().ancestors().filter(|ancestor| !ancestor.is_root());
    let below: Vec<_> = names.take_while(|&ancestor| !is_registry_suffix(list, ancestor)).collect();
    below.into_iter().rev().take(MAX_CANDIDATES).map(NameRef::to_name).collect()
}

fn is_registry_suffix(list: &SuffixList, name: NameRef<'_>) -> bool {
    let domain = Domain::normalize(&format!("{name:#}"));
    domain.is_ok_and(|domain| {
        list.section(&domain).is_some_and(|section| section != Section::Private)
    })
}
