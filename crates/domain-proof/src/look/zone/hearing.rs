//! All that an inquiry has heard, and what that makes of the recursive server's miss.

use domainkit_types::dns::{Answer, DnsFailure, Question, RecordType};

use super::super::dnssec;
use super::tally::{self, Consensus, Role, Testimony, Witness};
use crate::look::{Finished, Look};
use crate::report::{Advice, Cause, Problem, ProblemOwner};

#[derive(Default)]
pub(super) struct Hearing {
    /// Those of each lead that has been started, so the last are of the present one.
    witnesses: Vec<Vec<Witness>>,
    /// The first mistake that a delegated server showed.
    mistake: Option<Problem>,
    /// The first question that our own machine, resolver or proxy failed.
    our_fault: Option<Problem>,
    is_over_limit: bool,
}

impl Hearing {
    pub(super) fn leads_started(&self) -> usize {
        self.witnesses.len()
    }

    pub(super) fn start_lead(&mut self) {
        self.witnesses.push(Vec::new());
    }

    pub(super) fn has_answer_about_lead(&self) -> bool {
        self.witnesses.last().is_some_and(|witnesses| !witnesses.iter().all(Witness::is_silent))
    }

    pub(super) fn note(&mut self, witness: Witness) {
        if let Some(witnesses) = self.witnesses.last_mut() {
            witnesses.push(witness);
        }
    }

    pub(super) fn note_mistake(&mut self, role: Role, problem: Problem) {
        if role != Role::Named && !problem.advice().is_empty() {
            self.mistake.get_or_insert(problem);
        }
    }

    pub(super) fn note_if_over_limit(&mut self, answer: &Answer) {
        self.is_over_limit |= answer.failed() == Some(&DnsFailure::TooManyQuestions);
    }

    pub(super) fn note_local_failure(&mut self) {
        self.our_fault.get_or_insert(Cause::NotAsked.into());
    }

    /// A lookup that fails hides a server, which counts as that server's silence.
    pub(super) fn note_failed_lookup(&mut self, role: Role, question: &Question, answer: &Answer) {
        self.note_if_over_limit(answer);
        if let Some(problem) = Problem::in_answer(question.name(), answer)
            && problem.owner() == ProblemOwner::Service
        {
            self.our_fault.get_or_insert(problem);
        }
        let (server, is_ipv6) =
            (question.name().clone(), question.record_type() == RecordType::AAAA);
        self.note(Witness { server, role, is_ipv6, testimony: Testimony::Silence });
    }

    pub(super) fn conclude(mut self, mut finished: Finished) -> Finished {
        let Look { trail, result, budget, .. } = &mut finished.look;
        let Err(miss) = result else { return finished };
        // The servers have the newer data, so their word on a mistake comes first.
        if let Some(mistake) = self.mistake.take()
            && (mistake.shows_token() || !miss.shows_token())
        {
            *miss = mistake;
        }
        *result = match tally::conclude(&self.witnesses) {
            Consensus::Nowhere => return finished,
            // A server that we did not get to might have held the proof back.
            _ if self.is_over_limit => Err(Cause::TooManyRequests.into()),
            Consensus::Everywhere(..) if budget.time_left().is_zero() => {
                Err(Cause::Unfinished.into())
            }
            Consensus::Everywhere(found, security) => {
                trail.rely_only_on(security);
                let demanded = dnssec::demand_of_record(&finished.place, security);
                demanded.map(|()| found).map_err(|unsigned| self.unless_one_is_silent(unsigned))
            }
            Consensus::Partly { seen, asked } => {
                let advice = Advice::Propagating { seen, asked };
                Err(Problem::new(Cause::Propagating).with_advice([advice]))
            }
            Consensus::Unknown => Err(self.silence(miss)),
        };
        finished
    }

    /// Had a silent server answered, the record might have been no more than propagating.
    fn unless_one_is_silent(&self, problem: Problem) -> Problem {
        if problem.is_miss() && self.witnesses.iter().flatten().any(Witness::is_silent) {
            Problem::new(Cause::ServerSilent).with_advice(problem.advice().to_vec())
        } else {
            problem
        }
    }

    fn silence(self, miss: &Problem) -> Problem {
        if let Some(our_fault) = self.our_fault {
            our_fault
        } else if self.witnesses.iter().flatten().all(Witness::is_silent) {
            // If not even a registry answers, this machine cannot reach port 53.
            Cause::NoServerReached.into()
        } else {
            let advice = miss.advice().iter().cloned().chain([Advice::NotPublished.into()]);
            Problem::new(Cause::ServerSilent).with_advice(advice)
        }
    }
}
