//! The last step before a server is given: its addresses, if they were asked for.

use alloc::{boxed::Box, vec::Vec};
use core::net::IpAddr;

use domainkit_types::Host;
use domainkit_types::dns::{Lookup, Question, RecordType, Security};

use super::Locator;
use crate::profile::{Server, evidence::Evidence};
use crate::{DddsError, Step};

impl Locator {
    pub(super) fn give_with_addresses(mut self: Box<Self>, mut server: Server) -> Step<Server> {
        if !self.query.wants_addresses {
            return self.give(server);
        }
        let name = match &server.host {
            Host::Domain(domain) => domain.to_name(),
            Host::Ip(address) => {
                server.addresses = Some([*address].into());
                return self.give(server);
            }
        };
        let questions =
            [RecordType::A, RecordType::AAAA].map(|kind| Question::new(name.clone(), kind));
        let budget = self.walk.budget;
        let is_unknown =
            |question: &&Question| self.memory.recall(question, budget.now()).is_none();
        let unknown: Vec<_> = questions.iter().filter(is_unknown).cloned().collect();
        Lookup::start(unknown, budget, budget.time_left() / 2, move |answers, budget| {
            self.walk.budget = budget;
            for (question, answer) in &answers {
                self.note_answer(question, answer);
            }
            let addresses = questions
                .iter()
                .flat_map(|question| self.addresses(question, &mut server.evidence));
            server.addresses = Some(addresses.collect());
            self.give(server)
        })
    }

    fn addresses(&mut self, question: &Question, evidence: &mut Evidence) -> Vec<IpAddr> {
        let known = self.memory.last(question);
        let Some((answer, answered_at)) = known.filter(|(answer, _)| !answer.rdata().is_empty())
        else {
            return Vec::new();
        };
        if self.query.limits.require_secure && answer.security() != Security::Secure {
            self.walk.log.note(&DddsError::Unsigned(question.name().clone()));
            return Vec::new();
        }
        evidence.add(Evidence::of_answer(answer, *answered_at));
        answer.rdata().iter().filter_map(|rdata| question.record_type().address_in(rdata)).collect()
    }
}
