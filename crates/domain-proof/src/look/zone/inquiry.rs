use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use domainkit_types::dns::{
    Answer, DnsFailure, Lookup, Name, Question, RecordType, Security, ServerReply,
};

use super::delegation::{self, Contact, Delegation};
use super::hearing::Hearing;
use super::tally::{Consensus, Role, Testimony, Witness};
use super::{AskServers, ZoneStep};
use crate::look::{Answers, Finished};
use crate::method::DnsMethod;

/// Over all aliases and referrals. An alias takes two: its target's registry, and its zone.
const MAX_LEADS: usize = 16;
/// A registry's servers are many, and all give the same referral. So a few are asked at a time.
const REGISTRY_SERVERS_AT_ONCE: usize = 2;
const MAX_REGISTRY_SERVERS: usize = 6;
/// Addresses that are asked for the zone's own NS set.
const MAX_NS_ASKINGS: usize = 4;
/// The recursive server has answered already, and a look that may change nothing should be short.
const PATIENCE: Duration = Duration::from_secs(3);

pub(super) struct Inquiry {
    finished: Finished,
    method: &'static dyn DnsMethod,
    leads: Vec<Lead>,
    hearing: Hearing,
}

/// A name to ask about.
#[derive(Clone, PartialEq, Eq)]
struct Lead {
    question: Question,
    /// Known after a referral.
    delegation: Option<Delegation>,
}

trait Then<T>:
    FnOnce(Box<Inquiry>, T) -> ZoneStep + Send + Sync + UnwindSafe + RefUnwindSafe + 'static
{
}
impl<T, F> Then<T> for F where
    F: FnOnce(Box<Inquiry>, T) -> ZoneStep + Send + Sync + UnwindSafe + RefUnwindSafe + 'static
{
}

impl Inquiry {
    pub(super) fn start(
        method: &'static dyn DnsMethod,
        question: Question,
        finished: Finished,
    ) -> ZoneStep {
        let leads = vec![Lead { question, delegation: None }];
        Box::new(Self { finished, method, leads, hearing: Hearing::default() }).follow_next()
    }

    fn follow_next(mut self: Box<Self>) -> ZoneStep {
        let Some(lead) = self.leads.get(self.hearing.leads_started()).cloned() else {
            return ZoneStep::Done(Box::new(self.hearing.conclude(self.finished)));
        };
        self.hearing.start_lead();
        match lead.delegation {
            Some(delegation) => self.ask_delegated(lead.question, delegation),
            None => self.ask_registry(lead.question),
        }
    }

    fn ask_registry(self: Box<Self>, question: Question) -> ZoneStep {
        let list = self.finished.place.policy().equivalence().suffix_list();
        let registries = delegation::registry_candidates(list, question.name());
        let zones = delegation::zone_candidates(list, question.name());
        self.find_servers(registries, move |inquiry, registry| match registry {
            Some(mut registry) => {
                registry.servers.truncate(MAX_REGISTRY_SERVERS);
                inquiry.poll_until_one_answers(question, registry)
            }
            // Only now, since this question can move a recursive server to a former host.
            None => inquiry.find_servers(zones, move |inquiry, zone| match zone {
                Some(zone) => inquiry
                    .poll(question, zone, Role::Delegated, |inquiry, _| inquiry.follow_next()),
                None => inquiry.follow_next(),
            }),
        })
    }

    fn poll_until_one_answers(
        self: Box<Self>,
        question: Question,
        mut registry: Delegation,
    ) -> ZoneStep {
        if self.hearing.has_answer_about_lead() || registry.servers.is_empty() {
            return self.follow_next();
        }
        let count = registry.servers.len().min(REGISTRY_SERVERS_AT_ONCE);
        let next =
            Delegation::new(registry.zone.clone(), registry.servers.drain(..count).collect());
        self.poll(question.clone(), next, Role::Registry, |inquiry, _| {
            inquiry.poll_until_one_answers(question, registry)
        })
    }

    /// Goes on with the first candidate that is a zone, or with `None` if each is known not to be.
    fn find_servers(
        self: Box<Self>,
        candidates: Vec<Name>,
        then: impl Then<Option<Delegation>>,
    ) -> ZoneStep {
        let questions = candidates.into_iter().map(|name| Question::new(name, RecordType::NS));
        self.look_up(questions.collect(), Role::Registry, |inquiry, answers| {
            let zone = answers
                .iter()
                .find_map(|(question, answer)| Delegation::in_answer(question.name(), answer));
            if zone.is_none() && answers.iter().any(|(_, answer)| answer.failed().is_some()) {
                return inquiry.follow_next();
            }
            then(inquiry, zone)
        })
    }

    /// Asks the servers of a referral and, if they may have the proof, the others that they name.
    fn ask_delegated(self: Box<Self>, question: Question, delegation: Delegation) -> ZoneStep {
        let (zone, delegated) = (delegation.zone.clone(), delegation.servers.clone());
        self.poll(question.clone(), delegation, Role::Delegated, move |inquiry, mut hopeful| {
            hopeful.truncate(MAX_NS_ASKINGS);
            inquiry.ask(
                Question::new(zone.clone(), RecordType::NS),
                hopeful,
                move |inquiry, replies| {
                    let mut named = Vec::new();
                    for (_, reply) in replies {
                        if let ServerReply::Answer(answer) = reply {
                            named.extend(
                                Delegation::in_answer(&zone, &answer)
                                    .into_iter()
                                    .flat_map(|own| own.servers),
                            );
                        }
                    }
                    named.retain(|server| !delegated.contains(server));
                    inquiry.poll(
                        question,
                        Delegation::new(zone, named),
                        Role::Named,
                        |inquiry, _| inquiry.follow_next(),
                    )
                },
            )
        })
    }

    /// Puts the question to these servers, and goes on with those that have the proof or lead on.
    fn poll(
        self: Box<Self>,
        question: Question,
        delegation: Delegation,
        role: Role,
        then: impl Then<Vec<Contact>>,
    ) -> ZoneStep {
        self.look_up(delegation.address_questions(), role, move |mut inquiry, answers| {
            let contacts = inquiry.permitted(delegation.contacts(&answers));
            inquiry.ask(question.clone(), contacts, move |mut inquiry, replies| {
                let mut hopeful = Vec::new();
                for (contact, reply) in replies {
                    inquiry.finished.look.trail.note_server(contact.address, &question, &reply);
                    let Some(testimony) = inquiry.hear(&question, &delegation.zone, role, reply)
                    else {
                        continue;
                    };
                    let (server, is_ipv6) = (contact.server.clone(), contact.address.is_ipv6());
                    if matches!(
                        testimony,
                        Testimony::Final(Consensus::Everywhere(..)) | Testimony::Onward(..)
                    ) {
                        hopeful.push(contact);
                    }
                    inquiry.hearing.note(Witness { server, role, is_ipv6, testimony });
                }
                then(inquiry, hopeful)
            })
        })
    }

    /// Gives `None` if the server was not asked at all.
    fn hear(
        &mut self,
        question: &Question,
        zone: &Name,
        role: Role,
        reply: ServerReply,
    ) -> Option<Testimony> {
        Some(match reply {
            ServerReply::Answer(answer) if answer.failed().is_none() => {
                self.read(question, role, &answer)
            }
            ServerReply::Referral { zone: lower, servers, glue, .. }
                if leads_down(zone, &lower, question.name()) =>
            {
                let delegation = Some(Delegation::new(lower, servers).with_glue(zone, glue));
                // A referral is never signed. The answer at its end is validated by itself.
                self.add(Lead { question: question.clone(), delegation }, Security::Secure)
            }
            ServerReply::Unsupported => return None,
            ServerReply::LocalFailure(_) => {
                self.hearing.note_local_failure();
                Testimony::Silence
            }
            _ => Testimony::Silence,
        })
    }

    /// A server speaks for its own zone, so an alias's target is asked for at the target's servers.
    fn read(&mut self, question: &Question, role: Role, answer: &Answer) -> Testimony {
        let kind = question.record_type();
        if let Some(target) = answer.aliases().first().filter(|_| kind != RecordType::CNAME) {
            // At the place itself, the alias may be the mistake.
            if self.finished.place.question().as_ref() == Some(question)
                && let Err(problem) = self.method.judge(&self.finished.place, answer)
            {
                self.hearing.note_mistake(role, problem);
            }
            let lead = Lead { question: Question::new(target.clone(), kind), delegation: None };
            return self.add(lead, answer.security());
        }
        Testimony::Final(match self.method.judge(&self.finished.place, answer) {
            Ok(found) => Consensus::Everywhere(found, answer.security()),
            Err(problem) if !problem.is_absence() => Consensus::Unknown,
            Err(problem) => {
                self.hearing.note_mistake(role, problem);
                Consensus::Nowhere
            }
        })
    }

    fn add(&mut self, lead: Lead, security: Security) -> Testimony {
        match self.leads.iter().position(|known| *known == lead) {
            Some(index) => Testimony::Onward(index, security),
            None if self.leads.len() == MAX_LEADS => Testimony::Final(Consensus::Unknown),
            None => {
                self.leads.push(lead);
                Testimony::Onward(self.leads.len() - 1, security)
            }
        }
    }

    /// The addresses are the customer's choice, so they pass the guard like a web server's.
    fn permitted(&mut self, contacts: Vec<Contact>) -> Vec<Contact> {
        let guard = self.finished.place.policy().guard();
        let (permitted, refused): (_, Vec<_>) =
            contacts.into_iter().partition(|contact| guard.permits(contact.address));
        if !refused.is_empty() {
            self.finished
                .look
                .trail
                .note_refused(refused.iter().map(|contact| contact.address).collect());
        }
        permitted
    }

    fn look_up(
        mut self: Box<Self>,
        questions: Vec<Question>,
        role: Role,
        then: impl Then<Answers>,
    ) -> ZoneStep {
        Lookup::start(questions, self.finished.look.budget, PATIENCE, move |answers, budget| {
            self.finished.look.budget = budget;
            for (question, answer) in answers.iter().filter(|(_, answer)| answer.failed().is_some())
            {
                self.finished.look.trail.note_lookup(question, answer);
                self.hearing.note_failed_lookup(role, question, answer);
            }
            then(self, answers)
        })
    }

    fn ask(
        mut self: Box<Self>,
        question: Question,
        contacts: Vec<Contact>,
        then: impl Then<Vec<(Contact, ServerReply)>>,
    ) -> ZoneStep {
        let budget = &mut self.finished.look.budget;
        let time_left = budget.time_left();
        let addresses: Vec<_> = contacts.iter().map(|contact| contact.address).collect();
        let is_allowed = budget.try_spend(addresses.len());
        let failure = if is_allowed { DnsFailure::Timeout } else { DnsFailure::TooManyQuestions };
        let now = budget.now();
        let resume = move |mut replies: Vec<ServerReply>, now| {
            self.finished.look.budget.advance(now);
            replies.resize(contacts.len(), ServerReply::Answer(Answer::failure(failure)));
            for reply in &replies {
                if let ServerReply::Answer(answer) = reply {
                    self.hearing.note_if_over_limit(answer);
                }
            }
            then(self, contacts.into_iter().zip(replies).collect())
        };
        if addresses.is_empty() || time_left.is_zero() || !is_allowed {
            return resume(Vec::new(), now);
        }
        ZoneStep::Ask(AskServers { question, addresses, time_left, then: Box::new(resume) })
    }
}

fn leads_down(zone: &Name, lower: &Name, name: &Name) -> bool {
    lower != zone
        && lower.as_name_ref().is_within(zone.as_name_ref())
        && name.as_name_ref().is_within(lower.as_name_ref())
}
