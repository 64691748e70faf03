use std::collections::BTreeMap;

use domainkit_types::dns::Security;

use super::super::dnssec;
use crate::look::{Finished, Suspects};
use crate::method::Proof;
use crate::report::{Advice, Cause, Problem};

/// One name server of one zone, at however many addresses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ServerId(usize);

#[derive(Default)]
pub(super) struct Tally {
    servers: usize,
    pub(super) proof: Option<Proof>,
    /// For each server that gave a final answer: how secure its proof is, or `None` without one.
    answered: BTreeMap<ServerId, Option<Security>>,
}

impl Tally {
    pub(super) fn new_server(&mut self) -> ServerId {
        self.servers += 1;
        ServerId(self.servers)
    }

    /// A server has the proof only if it does at each address that answers.
    pub(super) fn record(&mut self, server: ServerId, proof: Option<Security>) {
        let so_far = self.answered.entry(server).or_insert(proof);
        *so_far = proof.min(*so_far);
    }

    pub(super) fn conclude(self, mut finished: Finished) -> Finished {
        let expected = self.answered.values().flatten();
        let Some(&security) = expected.clone().min() else { return finished };
        let Some(proof) = self.proof else { return finished };
        let seen = expected.count();
        let asked = self.answered.len();
        finished.look.trail.rely_only_on(security);
        finished.look.suspects = Suspects::default();
        finished.look.result = if seen == asked {
            dnssec::demand_of_record(&finished.place, security).map(|()| proof)
        } else {
            Err(Problem::new(Cause::Propagating).with_advice([Advice::propagating(seen, asked)]))
        };
        finished
    }
}
