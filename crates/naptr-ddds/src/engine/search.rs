//! Runs an application: one walk for each of its protocols.

use alloc::collections::BTreeSet;
use alloc::{boxed::Box, sync::Arc, vec::Vec};

use domainkit_types::Timestamp;
use domainkit_types::dns::{Lookup, Question};

use super::step::Paused;
use super::walk::{Progress, Reached, Walk};
use crate::{Application, Candidate, Endpoint, Found, Skip, Step, Trace};

pub(super) struct Searches {
    application: Arc<dyn Application>,
    walk: Walk,
    begun: usize,
    candidates: Vec<Candidate>,
    /// Each endpoint so far, with the transport's label from the name of its SRV records.
    servers: BTreeSet<(Endpoint, Option<Vec<u8>>)>,
}

impl Searches {
    pub(super) fn start(application: Arc<dyn Application>, walk: Walk) -> Step {
        let searches =
            Self { application, walk, begun: 0, candidates: Vec::new(), servers: BTreeSet::new() };
        Box::new(searches).run()
    }

    fn run(mut self: Box<Self>) -> Step {
        loop {
            match self.walk.advance() {
                Progress::Ask(question) => return self.ask(question),
                Progress::Reached(reached) => {
                    if let Some(candidate) = self.candidate(reached) {
                        return Step::Found(Found::new(candidate, self));
                    }
                }
                Progress::Exhausted if self.begun < self.application.protocols().len().max(1) => {
                    let protocol = self.application.protocols().get(self.begun).cloned();
                    self.begun += 1;
                    let first = self.walk.begin_rules(self.application.clone(), protocol);
                    return self.ask(first);
                }
                Progress::Exhausted => {
                    return Step::Done(self.walk.into_log().into_resolution(self.candidates));
                }
            }
        }
    }

    fn ask(mut self: Box<Self>, question: Question) -> Step {
        Lookup::start([question], self.walk.budget, self.walk.patience(), |answers, budget| {
            self.walk.budget = budget;
            for (question, answer) in answers {
                self.walk.log.answered(&question, &answer);
                self.walk.enter(question, &answer, budget.now());
            }
            self.run()
        })
    }

    fn candidate(&mut self, reached: Reached) -> Option<Candidate> {
        if self.application.gives_each_server_once() && !self.is_new_server(&reached) {
            self.walk.log.retract(Skip::Repeated);
            return None;
        }
        let candidate = Candidate {
            endpoint: reached.endpoint,
            record: self.walk.rule()?.clone(),
            protocol: self.walk.protocol().cloned(),
            security: reached.security,
            expires_at: reached.expires_at,
        };
        self.candidates.push(candidate.clone());
        Some(candidate)
    }

    /// One host and port under `_udp` and under `_tcp` is two servers.
    fn is_new_server(&mut self, reached: &Reached) -> bool {
        let owner = self.walk.key().filter(|_| reached.srv.is_some());
        let transport = owner.and_then(|owner| owner.labels().nth(1));
        self.servers.insert((reached.endpoint.clone(), transport.map(<[u8]>::to_ascii_lowercase)))
    }
}

impl Paused<Candidate> for Searches {
    fn trace(&self) -> &[Trace] {
        self.walk.log.trace()
    }

    fn resume(mut self: Box<Self>, now: Timestamp) -> Step {
        self.walk.wake(now);
        self.run()
    }
}
