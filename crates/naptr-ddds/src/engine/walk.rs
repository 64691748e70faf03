//! The depth-first search through sets of records.

use alloc::collections::{BTreeSet, VecDeque};
use alloc::{boxed::Box, string::ToString, sync::Arc, vec::Vec};
use core::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::{
    Answer, Budget, DnsFailure, Name, Question, RecordType, Security, SrvRecord,
};

use super::rewrite::{self, Lead};
use super::{Limits, log::Log, order::ordered, terminal};
use crate::ere::Meter;
use crate::{Application, DddsError, Endpoint, NaptrRecord, Rule, Search, Skip, Tag, Trace};

/// A record with a TTL of zero may still be used for the transaction in progress (RFC 1035 3.2.1).
const MIN_TTL: Duration = Duration::from_secs(1);
/// All the patterns of one resolution may cost as much as this many of the costliest.
const MAX_COSTLY_MATCHES: usize = 4;

/// One resolution's way through DNS. It may begin several times, within the same limits.
pub(crate) struct Walk {
    pub(crate) budget: Budget,
    pub(crate) log: Log,
    limits: Limits,
    random: Box<dyn FnMut() -> u64 + Send + Sync>,
    meter: Meter,
    /// `None` when the walk began at SRV or URI records.
    application: Option<Arc<dyn Application>>,
    protocol: Option<Tag>,
    path: Vec<RecordSet>,
    /// The rule that led to each set on the path after the first.
    referrers: Vec<NaptrRecord<'static>>,
    /// Records that were followed to their end before a restart. Without this, slow branches behind
    /// a short TTL would be walked again and again.
    tried: BTreeSet<(Question, Vec<u8>)>,
}

pub(crate) enum Progress {
    /// The answer goes to [`Walk::enter`].
    Ask(Question),
    Reached(Reached),
    Exhausted,
}

/// The end of a path.
pub(crate) struct Reached {
    pub(crate) endpoint: Endpoint,
    pub(crate) srv: Option<SrvRecord>,
    pub(crate) security: Security,
    pub(crate) expires_at: Timestamp,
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

pub(crate) fn expiry(answer: &Answer, answered_at: Timestamp) -> Timestamp {
    answered_at + answer.ttl().max(MIN_TTL)
}

impl Walk {
    pub(crate) fn new(
        limits: Limits,
        now: Timestamp,
        random: Box<dyn FnMut() -> u64 + Send + Sync>,
    ) -> Self {
        Self {
            budget: Budget::new(now, limits.timeout, limits.max_requests, limits.max_aliases),
            log: Log::default(),
            limits,
            random,
            meter: Meter(MAX_COSTLY_MATCHES * Meter::for_one_match().0),
            application: None,
            protocol: None,
            path: Vec::new(),
            referrers: Vec::new(),
            tried: BTreeSet::new(),
        }
    }

    /// Begins at an application's first rules, and gives the question for them.
    pub(crate) fn begin_rules(
        &mut self,
        application: Arc<dyn Application>,
        protocol: Option<Tag>,
    ) -> Question {
        let first = Question::new(application.first_key(), RecordType::NAPTR);
        self.application = Some(application);
        self.protocol = protocol;
        self.tried.clear();
        first
    }

    /// Begins at the SRV or URI records that are entered next.
    pub(crate) fn begin_records(&mut self) {
        self.application = None;
        self.protocol = None;
        self.tried.clear();
    }

    pub(super) fn protocol(&self) -> Option<&Tag> {
        self.protocol.as_ref()
    }

    /// The rules that led to where the walk stands, first one first.
    pub(crate) fn rules(&self) -> &[NaptrRecord<'static>] {
        &self.referrers
    }

    pub(super) fn rule(&self) -> Option<&NaptrRecord<'static>> {
        self.referrers.last()
    }

    /// The name of the records among which the walk stands.
    pub(super) fn key(&self) -> Option<&Name> {
        self.path.last().map(|set| set.question.name())
    }

    pub(crate) fn into_log(self) -> Log {
        self.log
    }

    /// How long to wait for an answer. A branch that hangs must leave time for the next one.
    pub(crate) fn patience(&self) -> Duration {
        if self.path.is_empty() { Duration::MAX } else { self.budget.time_left() / 2 }
    }

    /// Ends a pause at a candidate, which does not count against the deadline.
    pub(crate) fn wake(&mut self, now: Timestamp) {
        let time_left = self.budget.time_left();
        self.budget.advance(now);
        self.budget.renew(time_left);
    }

    pub(crate) fn advance(&mut self) -> Progress {
        loop {
            self.referrers.truncate(self.path.len().saturating_sub(1));
            let Some(set) = self.path.last_mut() else { return Progress::Exhausted };
            let Some(rdata) = set.untried.pop_front() else {
                self.path.pop();
                continue;
            };
            if self.budget.now() > set.expires_at && !set.taken.is_empty() {
                return self.restart();
            }
            let record_type = set.question.record_type();
            let RecordSet { security, expires_at, .. } = *set;
            match self.take(record_type, &rdata) {
                Some(Lead::Lookup(question)) => return Progress::Ask(question),
                Some(Lead::Endpoint(endpoint)) => {
                    let is_srv = record_type == RecordType::SRV;
                    let srv = is_srv.then(|| SrvRecord::from_wire(&rdata).ok()).flatten();
                    return Progress::Reached(Reached { endpoint, srv, security, expires_at });
                }
                None => {}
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
        let set = self.path.last_mut()?;
        let rdata = Vec::from(rdata);
        let is_new =
            self.tried.is_empty() || !self.tried.contains(&(set.question.clone(), rdata.clone()));
        let lead = match lead.and_then(|lead| is_new.then_some(lead).ok_or(Skip::AlreadyTried)) {
            Err(reason) => {
                self.log.skip(record_type, rdata, reason);
                None
            }
            Ok(lead) => {
                let output = match &lead {
                    Lead::Lookup(question) => question.name().to_string(),
                    Lead::Endpoint(endpoint) => endpoint.to_string(),
                };
                set.taken.push(rdata.clone());
                self.log.push(Trace::Taken { record_type, rdata, output });
                Some(lead)
            }
        };
        if let Some((kept, reason)) = ruled_out {
            for rdata in self.path.last_mut()?.untried.split_off(kept) {
                self.log.skip(record_type, rdata, reason.clone());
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
        let record = NaptrRecord::from_wire(rdata).map_err(|_| Skip::Malformed)?;
        let (Some(application), Some(set)) = (self.application.as_deref(), self.path.last()) else {
            return Err(Skip::Unwanted);
        };
        let terminal = rewrite::terminal_of(record.flags(), application.terminals())?;
        let rule = Rule {
            record: &record,
            terminal,
            key: set.question.name(),
            referrers: &self.referrers,
            protocol: self.protocol.as_ref(),
        };

        let is_wanted = application.offers(&rule);
        let first_match = application.search() == Search::FirstMatch;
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

    fn may_ask(&self, question: &Question) -> Result<(), DddsError> {
        if self.path.iter().any(|set| set.question == *question) {
            Err(DddsError::Loop(question.name().clone()))
        } else if question.record_type() == RecordType::NAPTR
            && self.path.len() > self.limits.max_depth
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

    /// Steps into the records of an answer.
    pub(crate) fn enter(&mut self, question: Question, answer: &Answer, answered_at: Timestamp) {
        let mut records = answer.rdata().to_vec();
        if self.limits.require_secure && answer.security() != Security::Secure {
            let unsigned = Skip::Blocked(DddsError::Unsigned(question.name().clone()));
            for rdata in records.drain(..) {
                self.log.skip(question.record_type(), rdata, unsigned.clone());
            }
        }
        let application = self.application.as_deref();
        let records = ordered(question.record_type(), records, application, &mut self.random);
        let mut security = answer.security();
        let mut expires_at = expiry(answer, answered_at);
        if let Some(parent) = self.path.last() {
            security = security.min(parent.security);
            expires_at = expires_at.min(parent.expires_at);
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
    fn restart(&mut self) -> Progress {
        let first = self.path.first().map(|set| set.question.clone());
        let deepest = self.path.len() - 1;
        for (depth, mut set) in self.path.drain(..).enumerate() {
            if depth < deepest {
                // This one leads to where the search stands, and is not finished.
                set.taken.pop();
            }
            self.tried.extend(set.taken.into_iter().map(|rdata| (set.question.clone(), rdata)));
        }
        self.referrers.clear();
        self.log.push(Trace::Restarted);
        first.map_or(Progress::Exhausted, Progress::Ask)
    }
}
