use std::collections::VecDeque;
use std::{net::IpAddr, time::Duration};

use domainkit_types::dns::{
    Answer, Lookup, Name, NameRef, Question, RecordType, Security, ServerReply,
};
use domainkit_types::{Domain, Timestamp};

use super::tally::{ServerId, Tally};
use super::{AskServers, ZoneStep};
use crate::look::{Finished, addresses_in};
use crate::method::DnsMethod;

/// Zones that are asked, over all aliases and referrals.
const MAX_POLLS: usize = 8;
/// Names at which a zone is sought. Referrals lead to any lower one.
const MAX_CANDIDATES: usize = 6;
const MAX_SERVERS: usize = 13;
const MAX_ADDRESSES_PER_FAMILY: usize = 2;
/// The recursive server has answered already, and a look that may change nothing should be short.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct Inquiry {
    finished: Finished,
    method: &'static dyn DnsMethod,
    leads: VecDeque<Lead>,
    /// Each lead so far, as its name and its zone if that was given.
    followed: Vec<(Name, Option<Name>)>,
    tally: Tally,
}

/// A name to ask about.
struct Lead {
    question: Question,
    /// The weakest among the aliases that led here.
    security: Security,
    /// Known after a referral.
    zone: Option<Zone>,
}

struct Zone {
    name: Name,
    servers: Vec<Name>,
}

/// One question to the servers of one zone.
pub(super) struct Poll {
    question: Question,
    security: Security,
    zone: Name,
    addresses: Vec<(ServerId, IpAddr)>,
}

impl Poll {
    pub(super) fn question(&self) -> &Question {
        &self.question
    }

    pub(super) fn addresses(&self) -> impl Iterator<Item = IpAddr> {
        self.addresses.iter().map(|&(_, address)| address)
    }
}

impl Inquiry {
    pub(super) fn start(
        method: &'static dyn DnsMethod,
        question: Question,
        finished: Finished,
    ) -> ZoneStep {
        let mut inquiry = Box::new(Self {
            finished,
            method,
            leads: VecDeque::new(),
            followed: Vec::new(),
            tally: Tally::default(),
        });
        inquiry.add(Lead { question, security: Security::Secure, zone: None });
        inquiry.follow_next()
    }

    pub(super) fn time_left(&self) -> Duration {
        self.finished.look.budget.time_left()
    }

    fn add(&mut self, lead: Lead) {
        let key = (lead.question.name().clone(), lead.zone.as_ref().map(|zone| zone.name.clone()));
        if self.followed.len() < MAX_POLLS && !self.followed.contains(&key) {
            self.followed.push(key);
            self.leads.push_back(lead);
        }
    }

    fn follow_next(mut self: Box<Self>) -> ZoneStep {
        let Some(mut lead) = self.leads.pop_front() else {
            return ZoneStep::Done(Box::new(self.tally.conclude(self.finished)));
        };
        match lead.zone.take() {
            Some(zone) => self.find_addresses(lead, zone),
            None => self.find_zone(lead),
        }
    }

    fn find_zone(mut self: Box<Self>, lead: Lead) -> ZoneStep {
        let candidates = self.possible_zones(lead.question.name().as_name_ref());
        let questions = candidates.into_iter().map(|name| Question::new(name, RecordType::NS));
        Lookup::start(questions, self.finished.look.budget, PATIENCE, move |answers, budget| {
            self.finished.look.budget = budget;
            match answers.iter().find_map(|(question, answer)| Zone::read(question, answer)) {
                Some(zone) => self.find_addresses(lead, zone),
                None => self.follow_next(),
            }
        })
    }

    /// The lowest first. The servers of a public suffix are never asked.
    fn possible_zones(&self, name: NameRef<'_>) -> Vec<Name> {
        let list = self.finished.place.policy().equivalence().suffix_list();
        let is_suffix = |name: &NameRef<'_>| {
            let domain = Domain::normalize(&format!("{name:#}"));
            name.is_root() || domain.is_ok_and(|domain| list.section(&domain).is_some())
        };
        let mut names: Vec<_> =
            name.ancestors().take_while(|name| !is_suffix(name)).map(NameRef::to_name).collect();
        names.drain(..names.len().saturating_sub(MAX_CANDIDATES));
        names
    }

    fn find_addresses(mut self: Box<Self>, lead: Lead, mut zone: Zone) -> ZoneStep {
        zone.servers.sort_unstable();
        zone.servers.dedup();
        zone.servers.truncate(MAX_SERVERS);
        let both_families = |server: &Name| {
            [RecordType::A, RecordType::AAAA].map(|kind| Question::new(server.clone(), kind))
        };
        let questions: Vec<_> = zone.servers.iter().flat_map(both_families).collect();
        Lookup::start(questions, self.finished.look.budget, PATIENCE, move |answers, budget| {
            self.finished.look.budget = budget;
            let addresses = self.permitted(&answers);
            let Lead { question, security, .. } = lead;
            let poll = Poll { question, security, zone: zone.name, addresses };
            let count = poll.addresses.len();
            if count > 0
                && !self.time_left().is_zero()
                && self.finished.look.budget.try_spend(count)
            {
                ZoneStep::Ask(AskServers { inquiry: self, poll })
            } else {
                self.follow_next()
            }
        })
    }

    /// The addresses are the customer's choice, so they pass the guard like a web server's.
    fn permitted(&mut self, answers: &[(Question, Answer)]) -> Vec<(ServerId, IpAddr)> {
        let mut permitted: Vec<(ServerId, IpAddr)> = Vec::new();
        let mut refused = Vec::new();
        for of_one_server in answers.chunks(2) {
            let server = self.tally.new_server();
            let of_each_family =
                of_one_server.iter().map(|(question, answer)| addresses_in(question, answer));
            for address in of_each_family.flat_map(|family| family.take(MAX_ADDRESSES_PER_FAMILY)) {
                if !self.finished.place.policy().guard().permits(address) {
                    refused.push(address);
                } else if permitted.iter().all(|&(_, listed)| listed != address) {
                    permitted.push((server, address));
                }
            }
        }
        if !refused.is_empty() {
            self.finished.look.trail.note_refused(refused);
        }
        permitted
    }

    pub(super) fn on_replies(
        mut self: Box<Self>,
        poll: Poll,
        replies: impl IntoIterator<Item = ServerReply>,
        now: Timestamp,
    ) -> ZoneStep {
        self.finished.look.budget.advance(now);
        for (&(server, address), reply) in poll.addresses.iter().zip(replies) {
            match reply {
                ServerReply::Answer(answer) => {
                    self.finished.look.trail.note_server(address, &poll.question, &answer);
                    self.on_answer(&poll, server, &answer);
                }
                ServerReply::Referral { zone, servers, .. } if leads_down(&poll, &zone) => {
                    let zone = Some(Zone { name: zone, servers });
                    self.add(Lead {
                        question: poll.question.clone(),
                        security: poll.security,
                        zone,
                    });
                }
                _ => {}
            }
        }
        self.follow_next()
    }

    /// A server speaks for its own zone, so an alias's target is asked for at the target's servers.
    fn on_answer(&mut self, poll: &Poll, server: ServerId, answer: &Answer) {
        if answer.failed().is_some() {
            return;
        }
        let kind = poll.question.record_type();
        let security = poll.security.min(answer.security());
        match answer.aliases().first().filter(|_| kind != RecordType::CNAME) {
            Some(target) => self.add(Lead {
                question: Question::new(target.clone(), kind),
                security,
                zone: None,
            }),
            None => {
                let proof = self.method.judge(&self.finished.place, answer).ok();
                self.tally.proof = self.tally.proof.or(proof);
                self.tally.record(server, proof.map(|_| security));
            }
        }
    }
}

impl Zone {
    fn read(question: &Question, answer: &Answer) -> Option<Self> {
        let names = answer.rdata().iter().filter_map(|rdata| NameRef::from_wire(rdata).ok());
        let servers: Vec<_> = names.map(|(name, _)| name.to_name()).collect();
        let is_apex = !servers.is_empty() && answer.aliases().is_empty();
        is_apex.then(|| Self { name: question.name().clone(), servers })
    }
}

fn leads_down(poll: &Poll, lower: &Name) -> bool {
    *lower != poll.zone
        && lower.as_name_ref().is_within(poll.zone.as_name_ref())
        && poll.question.name().as_name_ref().is_within(lower.as_name_ref())
}
