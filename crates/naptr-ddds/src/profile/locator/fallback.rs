//! Decides whether the next place may be tried.

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, Name, Question, RecordType, Security};

use crate::profile::{Transport, evidence::Evidence, plan::Source};

pub(super) struct Fallback {
    require_secure: bool,
    present: Presence,
    /// The first name whose answer DNSSEC did not validate.
    unsigned: Option<Name>,
    /// All the answers so far.
    seen: Evidence,
    /// The answers which showed that the earlier sources are empty.
    grounds: Evidence,
}

/// What the present source has turned out to hold.
#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Nothing,
    /// Rules for this protocol, but no SRV records or servers behind them so far. The transport is
    /// that of the first rule that was followed.
    Rules(Option<Transport>),
    /// Servers, or SRV records which say that there are none. No later place counts.
    LastWord,
}

pub(super) enum Next {
    Source(Source),
    /// The host itself, over this transport if a rule chose one.
    LastResort(Option<Transport>),
    /// There is more to try, but DNSSEC was demanded and the absence at this name is unproven.
    Unsigned(Name),
    Stop,
}

impl Fallback {
    pub(super) fn new(require_secure: bool) -> Self {
        Self {
            require_secure,
            present: Presence::Nothing,
            unsigned: None,
            seen: Evidence::default(),
            grounds: Evidence::default(),
        }
    }

    pub(super) fn grounds(&self) -> Evidence {
        self.grounds
    }

    pub(super) fn see(&mut self, question: &Question, answer: &Answer, answered_at: Timestamp) {
        self.seen.add(Evidence::of_answer(answer, answered_at));
        if answer.security() != Security::Secure {
            self.unsigned.get_or_insert_with(|| question.name().clone());
        }
        if question.record_type() == RecordType::SRV && !answer.rdata().is_empty() {
            self.end();
        }
    }

    pub(super) fn claim(&mut self) {
        self.follow_rule(None);
    }

    pub(super) fn follow_rule(&mut self, transport: Option<Transport>) {
        if matches!(self.present, Presence::Nothing | Presence::Rules(None)) {
            self.present = Presence::Rules(transport);
        }
    }

    pub(super) fn end(&mut self) {
        self.present = Presence::LastWord;
    }

    /// Says what follows a source that has been walked to its end.
    pub(super) fn decide(
        &mut self,
        has_failed: bool,
        next_source: Option<Source>,
        has_last_resort: bool,
    ) -> Next {
        let next = match (self.present, next_source) {
            _ if has_failed => return Next::Stop,
            (Presence::Nothing, Some(source)) => Next::Source(source),
            (Presence::Nothing, None) if has_last_resort => Next::LastResort(None),
            (Presence::Rules(transport), _) if has_last_resort => Next::LastResort(transport),
            _ => return Next::Stop,
        };
        if matches!(next, Next::LastResort(_)) {
            self.end();
        }
        self.grounds = self.seen;
        match &self.unsigned {
            Some(name) if self.require_secure => Next::Unsigned(name.clone()),
            _ => next,
        }
    }
}
