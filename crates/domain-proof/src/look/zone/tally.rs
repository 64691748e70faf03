use std::collections::BTreeMap;

use domainkit_types::dns::Security;

use super::super::dns;
use crate::look::Finished;
use crate::report::{Advice, Failure, Problem};

/// One name server of one zone, at however many addresses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ServerId(usize);

#[derive(Default)]
pub(super) struct Tally {
    servers: usize,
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
        let proofs = self.answered.values().flatten();
        let Some(&security) = proofs.clone().min() else { return finished };
        let seen = proofs.count();
        let asked = self.answered.len();
        finished.trail.rely_only_on(security);
        finished.failure = if seen == asked {
            dns::check_security(&finished.probe, security).err()
        } else {
            Some(Failure::new(Problem::Propagating).with_advice([Advice::propagating(seen, asked)]))
        };
        finished
    }
}
