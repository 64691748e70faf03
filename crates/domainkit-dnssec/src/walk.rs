//! Follows the chain of trust from an anchor down towards one name, a label at a time.
//!
//! ```text
//! anchor -> AwaitingKeys -> AwaitingDs -> Arrived, in a secure zone
//!                ^            | |  ^ \--> Arrived, below an insecure cut
//!                '-- a DS ----' '--' no cut at this label
//! ```

use std::sync::Arc;

use domainkit_types::Timestamp;
use domainkit_types::dns::{Name, NameRef, Question, RecordType};

use crate::cache::{Cache, Cut};
use crate::delegation::Delegation;
use crate::denial::next_closer;
use crate::ds::Ds;
use crate::work::Work;
use crate::zone::Zone;
use crate::{Bogus, Fault, Limit, Reply};

/// What stays the same during one walk.
pub(crate) struct Walk<'a> {
    pub(crate) target: NameRef<'a>,
    pub(crate) cache: &'a Cache,
    pub(crate) work: &'a mut Work,
}

pub(crate) enum Progress {
    Awaiting(Awaiting),
    /// The target is in this zone, or is insecure if there is none.
    Arrived(Option<Arc<Zone>>),
}

#[derive(Debug)]
pub(crate) enum Awaiting {
    Keys(AwaitingKeys),
    Ds(AwaitingDs),
}

/// A zone is known to be signed, and its DNSKEY records are asked for.
#[derive(Debug)]
pub(crate) struct AwaitingKeys {
    question: Question,
    trusted: Vec<Ds>,
    expires: Timestamp,
}

/// A secure zone is asked whether another starts at a name below it.
#[derive(Debug)]
pub(crate) struct AwaitingDs {
    question: Question,
    parent: Parent,
}

/// The lowest secure zone so far.
#[derive(Debug)]
struct Parent {
    zone: Arc<Zone>,
    expires: Timestamp,
    /// A bad reply about a label further up. Servers get the proof for an empty name under opt-out
    /// wrong, so the walk goes on: the parent can still prove a cut below. If not, this is the cause.
    passed_over: Option<Bogus>,
}

impl Awaiting {
    pub(crate) fn question(&self) -> &Question {
        match self {
            Self::Keys(state) => &state.question,
            Self::Ds(state) => &state.question,
        }
    }
}

impl Walk<'_> {
    /// Starts at the lowest cut that the cache has above `holder`, or else at the anchor. A cut
    /// below the target ends the walk at once: the signer is then known not to hold the name.
    pub(crate) fn start(
        &mut self,
        holder: NameRef<'_>,
        anchor: NameRef<'_>,
        trusted: &[Ds],
    ) -> Result<Progress, Bogus> {
        let mut way_up = holder.ancestors().take_while(|name| name.is_within(anchor));
        match way_up.find_map(|name| self.cache.get(name, self.work.now())) {
            Some(cut) => self.descend_from(cut),
            None => self.await_keys(anchor, trusted.into(), Timestamp::from_unix_millis(u64::MAX)),
        }
    }

    pub(crate) fn resume(&mut self, awaiting: Awaiting, reply: &Reply) -> Result<Progress, Bogus> {
        // A validation that ran beside this one may have done the work already.
        let name = awaiting.question().name().as_name_ref();
        if let Some(cut) = self.cache.get(name, self.work.now()) {
            return self.descend_from(cut);
        }
        match awaiting {
            Awaiting::Keys(state) => self.on_keys(&state, reply),
            Awaiting::Ds(state) => self.on_ds(state, reply),
        }
    }

    fn on_keys(&mut self, state: &AwaitingKeys, reply: &Reply) -> Result<Progress, Bogus> {
        let name = state.question.name();
        let (zone, ttl) = Zone::authenticate(reply, &state.trusted, self.work)
            .map_err(|fault| Bogus::new(&state.question, name.as_name_ref(), fault))?;
        let expires = state.expires.min(self.work.now() + ttl);
        self.remember(name, Cut { zone: Some(Arc::new(zone)), expires })
    }

    fn on_ds(&mut self, mut state: AwaitingDs, reply: &Reply) -> Result<Progress, Bogus> {
        let name = reply.question().name();
        match Delegation::read(reply, &state.parent.zone, self.work) {
            Ok(Delegation::Secure { trusted, ttl }) => {
                let expires = state.parent.expires.min(self.work.now() + ttl);
                self.await_keys(name.as_name_ref(), trusted, expires)
            }
            Ok(Delegation::Insecure { ttl }) => {
                let expires = state.parent.expires.min(self.work.now() + ttl);
                self.remember(name, Cut { zone: None, expires })
            }
            Ok(Delegation::NotHere) => self.ask_below(name.as_name_ref(), state.parent),
            Ok(Delegation::Nowhere) => state.parent.arrive(),
            Err(fault) => {
                let bogus = Bogus::new(&state.question, state.parent.zone.name(), fault);
                if fault != Fault::UnprovenAbsence {
                    return Err(bogus);
                }
                state.parent.passed_over.get_or_insert(bogus);
                self.ask_below(name.as_name_ref(), state.parent)
            }
        }
    }

    fn remember(&mut self, name: &Name, cut: Cut) -> Result<Progress, Bogus> {
        self.cache.insert(name.clone(), cut.clone(), self.work.now());
        self.descend_from(cut)
    }

    fn descend_from(&mut self, cut: Cut) -> Result<Progress, Bogus> {
        let Some(zone) = cut.zone else { return Ok(Progress::Arrived(None)) };
        let parent = Parent { zone: zone.clone(), expires: cut.expires, passed_over: None };
        self.ask_below(zone.name(), parent)
    }

    /// Goes on to the label below `name`, if the target has one.
    fn ask_below(&mut self, name: NameRef<'_>, parent: Parent) -> Result<Progress, Bogus> {
        let Some(next) = next_closer(self.target, name) else { return parent.arrive() };
        let question = self.question(next, RecordType::DS)?;
        Ok(Progress::Awaiting(Awaiting::Ds(AwaitingDs { question, parent })))
    }

    fn await_keys(
        &mut self,
        zone: NameRef<'_>,
        trusted: Vec<Ds>,
        expires: Timestamp,
    ) -> Result<Progress, Bogus> {
        let question = self.question(zone, RecordType::DNSKEY)?;
        Ok(Progress::Awaiting(Awaiting::Keys(AwaitingKeys { question, trusted, expires })))
    }

    fn question(&mut self, name: NameRef<'_>, kind: RecordType) -> Result<Question, Bogus> {
        let question = Question::new(name.to_name(), kind);
        match self.work.spend(Limit::Lookups, 1) {
            Ok(()) => Ok(question),
            Err(limit) => Err(Bogus::new(&question, name, limit.into())),
        }
    }
}

impl Parent {
    /// Ends the walk in this zone.
    fn arrive(self) -> Result<Progress, Bogus> {
        self.passed_over.map_or(Ok(Progress::Arrived(Some(self.zone))), Err)
    }
}
