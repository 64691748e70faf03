//! The depth-first search through sets of records.

use alloc::collections::{BTreeSet, VecDeque};
use alloc::{boxed::Box, string::ToString, vec::Vec};
use core::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, Budget, DnsFailure, Lookup, Question, RecordType, Security};

use super::rewrite::{self, Lead};
use super::terminal;
use crate::ere::Meter;
use crate::{
    Candidate, DddsError, DddsQuery, Endpoint, Found, NaptrRecord, Resolution, RewriteError, Rule,
    Search, Skip, Step, Trace,
};

/// A record with a TTL of zero may still be used for the transaction in progress (RFC 1035 3.2.1).
const MIN_TTL: Duration = Duration::from_secs(1);
/// All the patterns of one resolution may cost as much as this many of the costliest.
const MAX_COSTLY_MATCHES: usize = 4;

pub(super) struct Walk {
    query: DddsQuery,
    random: Box<dyn FnMut() -> u64 + Send + Sync>,
    budget: Budget,
    meter: Meter,
    /// How many searches, one for each protocol, have begun.
    searches: usize,
    path: Vec<RecordSet>,
    /// The rule that led to each set on the path after the first.
    referrers: Vec<NaptrRecord<'static>>,
    /// Records that were followed to their end before a restart. Without this, slow branches behind
    /// a short TTL would be walked again and again.
    tried: BTreeSet<(Question, Vec<u8>)>,
    resolution: Resolution,
}

struct RecordSet {
    question: Question,
    /// In the order to take them.
    untried: VecDeque<Vec<u8>>,
    /// Once one has been taken, taking another is backing up.
    taken: Vec<Vec<u8>>,
    /// The weakest on the path up to here.
    security: Security,
    /// The earliest on the path up to here.
    expires_at: Timestamp,
}

impl Walk {
    pub(super) fn new(
        query: DddsQuery,
        now: Timestamp,
        random: Box<dyn FnMut() -> u64 + Send + Sync>,
    ) -> Box<Self> {
        Box::new(Self {
            budget: Budget::new(now, query.timeout, query.max_requests, query.max_aliases),
            query,
            random,
            meter: Meter(MAX_COSTLY_MATCHES * Meter::for_one_match().0),
            searches: 0,
            path: Vec::new(),
            referrers: Vec::new(),
            tried: BTreeSet::new(),
            resolution: Resolution::default(),
        })
    }

    pub(super) fn trace(&self) -> &[Trace] {
        &self.resolution.trace
    }

    pub(super) fn resume(mut self: Box<Self>, now: Timestamp) -> Step {
        let time_left = self.budget.time_left();
        self.budget.advance(now);
        self.budget.renew(time_left);
        self.run()
    }

    pub(super) fn run(mut self: Box<Self>) -> Step {
        loop {
            self.referrers.truncate(self.path.len().saturating_sub(1));
            let Some(set) = self.path.last_mut() else {
                if self.searches == self.query.application.protocols().len().max(1) {
                    return Step::Done(self.resolution);
                }
                self.searches += 1;
                self.tried.clear();
                return self.begin();
            };
            let (record_type, is_stale) =
                (set.question.record_type(), self.budget.now() > set.expires_at);
            match set.untried.pop_front() {
                None => drop(self.path.pop()),
                Some(_) if is_stale && !set.taken.is_empty() => return self.restart(),
                Some(rdata) => match self.take(record_type, &rdata) {
                    Some(Lead::Lookup(question)) => return self.ask(question),
                    Some(Lead::Endpoint(endpoint)) => {
                        if let Some(candidate) = self.candidate(endpoint) {
                            return Step::Found(Found { candidate, walk: self });
                        }
                    }
                    None => {}
                },
            }
        }
    }

    /// Tries one record of the last set, and traces what came of it.
    fn take(&mut self, record_type: RecordType, rdata: &[u8]) -> Option<Lead> {
        let mut ruled_out = None;
        let lead = match record_type {
            RecordType::NAPTR => self.follow(rdata, &mut ruled_out),
            _ => terminal::endpoint(record_type, rdata).map(Lead::Endpoint),
        };
        let (set, rdata) = (self.path.last_mut()?, Vec::from(rdata));
        let is_new =
            self.tried.is_empty() || !self.tried.contains(&(set.question.clone(), rdata.clone()));
        let lead = match lead.and_then(|lead| is_new.then_some(lead).ok_or(Skip::AlreadyTried)) {
            Err(reason) => {
                self.skip(record_type, rdata, reason);
                None
            }
            Ok(lead) => {
                let output = match &lead {
                    Lead::Lookup(question) => question.name().to_string(),
                    Lead::Endpoint(endpoint) => endpoint.to_string(),
                };
                set.taken.push(rdata.clone());
                self.resolution.trace.push(Trace::Taken { record_type, rdata, output });
                Some(lead)
            }
        };
        if let Some((kept, reason)) = ruled_out {
            for rdata in self.path.last_mut()?.untried.split_off(kept) {
                self.skip(record_type, rdata, reason.clone());
            }
        }
        lead
    }

    /// Applies a rule. `ruled_out` gets how many of its untried neighbours stay, and why no more.
    fn follow(
        &mut self,
        rdata: &[u8],
        ruled_out: &mut Option<(usize, Skip)>,
    ) -> Result<Lead, Skip> {
        let application = &*self.query.application;
        let (Ok(record), Some(set)) = (NaptrRecord::from_wire(rdata), self.path.last()) else {
            return Err(Skip::Malformed);
        };
        let terminal = rewrite::terminal_of(record.flags(), application.terminals())?;
        let (key, referrers) = (set.question.name(), &self.referrers[..]);
        let protocol = application.protocols().get(self.searches - 1);
        let rule = Rule { record: &record, terminal, key, referrers, protocol };

        let (is_wanted, first_match) =
            (application.offers(&rule), application.search() == Search::FirstMatch);
        if !is_wanted && !first_match {
            return Err(Skip::Unwanted);
        }
        let output = rewrite::output(application, &rule, &mut self.meter)?;
        if first_match {
            let same_order = set.untried.partition_point(|other| other.get(..2) <= rdata.get(..2));
            *ruled_out = Some((same_order, Skip::HigherOrder));
        }
        if !is_wanted {
            return Err(Skip::Unwanted);
        }
        let lead = rewrite::lead(application, &rule, output)?;
        if let Lead::Lookup(question) = &lead {
            self.may_ask(question)?;
        }
        if first_match && terminal.is_none() {
            *ruled_out = Some((0, Skip::Delegated));
        }
        self.referrers.push(record.into_owned());
        Ok(lead)
    }

    fn skip(&mut self, record_type: RecordType, rdata: Vec<u8>, reason: Skip) {
        match &reason {
            Skip::Blocked(error) => self.resolution.note(error),
            Skip::Rewrite(RewriteError::TooCostly) => self.resolution.note(&DddsError::TooCostly),
            _ => {}
        }
        self.resolution.trace.push(Trace::Skipped { record_type, rdata, reason });
    }

    fn may_ask(&self, question: &Question) -> Result<(), DddsError> {
        if self.path.iter().any(|set| set.question == *question) {
            Err(DddsError::Loop(question.name().clone()))
        } else if question.record_type() == RecordType::NAPTR
            && self.path.len() > self.query.max_depth
        {
            Err(DddsError::TooDeep(question.name().clone()))
        } else if self.budget.time_left().is_zero() {
            Err(DddsError::Dns(question.clone(), DnsFailure::Timeout))
        } else if !self.budget.clone().try_spend(1) {
            Err(DddsError::TooManyRequests)
        } else {
            Ok(())
        }
    }

    fn begin(self: Box<Self>) -> Step {
        let first = Question::new(self.query.application.first_key(), RecordType::NAPTR);
        self.ask(first)
    }

    fn ask(mut self: Box<Self>, question: Question) -> Step {
        // A branch that hangs must leave time for the next one.
        let patience =
            if self.path.is_empty() { Duration::MAX } else { self.budget.time_left() / 2 };
        Lookup::start([question], self.budget, patience, move |answers, budget| {
            self.budget = budget;
            for (question, answer) in answers {
                self.resolution
                    .trace
                    .push(Trace::Answered { question: question.clone(), answer: answer.clone() });
                self.enter(question, &answer);
            }
            self.run()
        })
    }

    fn enter(&mut self, question: Question, answer: &Answer) {
        if let Some(failure) = answer.failed() {
            return self.resolution.note(&match failure {
                DnsFailure::TooManyQuestions => DddsError::TooManyRequests,
                _ => DddsError::Dns(question, failure.clone()),
            });
        }
        let mut records = answer.rdata().to_vec();
        if self.query.require_secure && answer.security() != Security::Secure {
            let unsigned = Skip::Blocked(DddsError::Unsigned(question.name().clone()));
            records
                .drain(..)
                .for_each(|it| self.skip(question.record_type(), it, unsigned.clone()));
        }
        match question.record_type() {
            // The first four octets are the order and the preference. Ties keep the answer's order.
            RecordType::NAPTR => records.sort_by(|a, b| a.get(..4).cmp(&b.get(..4))),
            _ => records = terminal::ordered(records, &mut self.random),
        }
        let (mut security, mut expires_at) =
            (answer.security(), self.budget.now() + answer.ttl().max(MIN_TTL));
        if let Some(parent) = self.path.last() {
            (security, expires_at) =
                (security.min(parent.security), expires_at.min(parent.expires_at));
        }
        self.path.push(RecordSet {
            question,
            untried: records.into(),
            taken: Vec::new(),
            security,
            expires_at,
        });
    }

    /// RFC 3402 3.3, note 2.
    fn restart(mut self: Box<Self>) -> Step {
        let deepest = self.path.len() - 1;
        for (depth, mut set) in self.path.drain(..).enumerate() {
            if depth < deepest {
                // This one leads to where the search stands, and is not finished.
                set.taken.pop();
            }
            self.tried.extend(set.taken.into_iter().map(|rdata| (set.question.clone(), rdata)));
        }
        self.resolution.trace.push(Trace::Restarted);
        self.begin()
    }

    fn candidate(&mut self, endpoint: Endpoint) -> Option<Candidate> {
        let (record, &RecordSet { security, expires_at, .. }) =
            (self.referrers.last()?.clone(), self.path.last()?);
        let protocol = self.query.application.protocols().get(self.searches - 1).cloned();
        let candidate = Candidate { endpoint, record, protocol, security, expires_at };
        self.resolution.candidates.push(candidate.clone());
        Some(candidate)
    }
}
