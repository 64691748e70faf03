//! "NAPTR, else SRV, else the host": the one mechanism under every profile.

mod addresses;
mod fallback;
mod memory;

use alloc::collections::{BTreeSet, VecDeque};
use alloc::{boxed::Box, string::String, vec::Vec};

use domainkit_types::dns::{Answer, Lookup, Outcome, Question, RecordType};
use domainkit_types::{Host, Timestamp};

use super::plan::{Reading, Source};
use super::{Server, ServerQuery, Transport, evidence::Evidence};
use crate::engine::{Paused, Progress, Reached, Walk};
use crate::{DddsError, Found, NaptrRecord, Skip, Step, Trace};
use fallback::{Fallback, Next};
use memory::Memory;

pub(super) struct Locator {
    query: ServerQuery,
    walk: Walk,
    memory: Memory,
    fallback: Fallback,
    /// The sources that have not been begun.
    sources: VecDeque<Source>,
    /// The sets of SRV records of the present source that have not been begun.
    srv_sets: VecDeque<(Transport, Question)>,
    reading: Option<Reading>,
    /// Servers that are found and not yet given.
    ready: VecDeque<Server>,
    seen: BTreeSet<(Transport, Host, u16, Option<String>)>,
    given: Vec<Server>,
}

impl Locator {
    pub(super) fn start(query: ServerQuery, walk: Walk) -> Step<Server> {
        let locator = Self {
            walk,
            memory: Memory::default(),
            fallback: Fallback::new(query.limits.require_secure),
            sources: query.plan.sources.iter().cloned().collect(),
            srv_sets: VecDeque::new(),
            reading: None,
            ready: VecDeque::new(),
            seen: BTreeSet::new(),
            given: Vec::new(),
            query,
        };
        Box::new(locator).run()
    }

    fn run(mut self: Box<Self>) -> Step<Server> {
        loop {
            if let Some(server) = self.ready.pop_front() {
                return self.give_with_addresses(server);
            }
            let question = match self.walk.advance() {
                Progress::Reached(reached) => {
                    self.arrive(&reached);
                    continue;
                }
                Progress::Ask(question) => question,
                Progress::Exhausted => match self.begin_next() {
                    Some(question) => question,
                    None if self.ready.is_empty() => {
                        return Step::Done(self.walk.into_log().into_resolution(self.given));
                    }
                    None => continue,
                },
            };
            if let Some(Reading::ByRules(rules)) = &self.reading
                && question.record_type() == RecordType::SRV
            {
                self.fallback.follow_rule(rules.transports(self.walk.rules()).first().copied());
            }
            // A remembered answer is charged too, or rules that meet could be walked without end.
            match self.memory.recall(&question, self.walk.budget.now()).cloned() {
                Some((answer, answered_at)) if self.walk.budget.try_spend(1) => {
                    self.enter(question, &answer, answered_at);
                }
                _ => return self.ask(question),
            }
        }
    }

    /// Gives the first question of the next place to look. At the end, readies the last resort.
    fn begin_next(&mut self) -> Option<Question> {
        loop {
            if let Some((transport, question)) = self.srv_sets.pop_front() {
                self.reading = Some(Reading::Over(transport));
                self.walk.begin_records();
                return Some(question);
            }
            let has_last_resort = self.query.plan.last_resort.is_some();
            let has_failed = self.walk.log.has_error();
            match self.fallback.decide(has_failed, self.sources.pop_front(), has_last_resort) {
                Next::Source(Source::Naptr(rules)) => {
                    self.reading = Some(Reading::ByRules(rules.clone()));
                    return Some(self.walk.begin_rules(rules, None));
                }
                Next::Source(Source::Srv(names)) => {
                    let question = |name| Question::new(name, RecordType::SRV);
                    let sets =
                        names.into_iter().map(|(transport, name)| (transport, question(name)));
                    self.srv_sets = sets.collect();
                }
                Next::Source(Source::Kdcs(name)) => {
                    self.reading = Some(Reading::AsKdc);
                    self.walk.begin_records();
                    return Some(Question::new(name, RecordType::URI));
                }
                Next::LastResort(transport) => {
                    self.ready_last_resort(transport);
                    return None;
                }
                Next::Unsigned(name) => {
                    self.walk.log.note(&DddsError::Unsigned(name));
                    return None;
                }
                Next::Stop => return None,
            }
        }
    }

    fn ask(mut self: Box<Self>, question: Question) -> Step<Server> {
        let budget = self.walk.budget;
        // One transport's question that hangs must leave time for the others.
        let patience =
            if self.srv_sets.is_empty() { self.walk.patience() } else { budget.time_left() / 2 };
        Lookup::start([question], budget, patience, |answers, budget| {
            self.walk.budget = budget;
            for (question, answer) in answers {
                self.note_answer(&question, &answer);
                self.enter(question, &answer, budget.now());
            }
            self.run()
        })
    }

    fn note_answer(&mut self, question: &Question, answer: &Answer) {
        self.walk.log.answered(question, answer);
        self.memory.keep(question, answer, self.walk.budget.now());
    }

    fn enter(&mut self, question: Question, answer: &Answer, answered_at: Timestamp) {
        self.fallback.see(&question, answer, answered_at);
        if let Some(Reading::ByRules(rules)) = &self.reading
            && question.record_type() == RecordType::NAPTR
        {
            let mut records = answer.rdata().iter().flat_map(|rdata| NaptrRecord::from_wire(rdata));
            if records.any(|record| rules.is_claimed_by(&record)) {
                self.fallback.claim();
            }
        }
        self.walk.enter(question, answer, answered_at);
    }

    fn arrive(&mut self, reached: &Reached) {
        let Some(reading) = &self.reading else { return };
        match self.query.plan.servers(reading, reached, self.walk.rules()) {
            Err(reason) => self.walk.log.retract(reason),
            Ok(servers) => {
                self.fallback.end();
                for server in servers {
                    self.make_ready(server, Evidence::of_path(reached));
                }
                if self.ready.is_empty() {
                    self.walk.log.retract(Skip::Repeated);
                }
            }
        }
    }

    /// `transport` is that of a rule which led to no SRV records.
    fn ready_last_resort(&mut self, transport: Option<Transport>) {
        let Some((default, place)) = &self.query.plan.last_resort else { return };
        let is_missing = place.host().domain().is_some_and(|domain| {
            let rules = Question::new(domain.to_name(), RecordType::NAPTR);
            self.memory
                .last(&rules)
                .is_some_and(|(answer, _)| *answer.outcome() == Outcome::NoSuchName)
        });
        if !is_missing {
            let transport = transport.unwrap_or(*default);
            let server = self.query.plan.server(transport, place.host().clone(), place.port());
            self.make_ready(server, Evidence::default());
        }
    }

    fn make_ready(&mut self, mut server: Server, path: Evidence) {
        if self.seen.insert((
            server.transport,
            server.host.clone(),
            server.port,
            server.uri.clone(),
        )) {
            self.query.plan.identify(&mut server);
            server.evidence = self.fallback.grounds();
            server.evidence.add(path);
            self.ready.push_back(server);
        }
    }

    fn give(mut self: Box<Self>, server: Server) -> Step<Server> {
        self.given.push(server.clone());
        Step::Found(Found::new(server, self))
    }
}

impl Paused<Server> for Locator {
    fn trace(&self) -> &[Trace] {
        self.walk.log.trace()
    }

    fn resume(mut self: Box<Self>, now: Timestamp) -> Step<Server> {
        self.walk.wake(now);
        self.run()
    }
}
