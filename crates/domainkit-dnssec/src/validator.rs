use std::{fmt, sync::Arc};

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, DnsFailure, Name, Question};

use crate::cache::Cache;
use crate::claim::{self, Claim};
use crate::walk::{Awaiting, Progress, Walk};
use crate::work::Work;
use crate::{Bogus, Reply, ReplyError, TrustAnchors, ValidationError};

const DEFAULT_CACHE_SIZE: usize = 4 << 20;

/// Validates replies. Keep one and clone it: clones share the cache of keys. The crate's front page
/// has an example.
#[derive(Clone)]
pub struct Validator {
    anchors: Arc<TrustAnchors>,
    cache: Arc<Cache>,
}

/// What a validation needs next.
#[derive(Debug)]
#[must_use = "the validation goes on only when the step is resumed"]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step {
    /// Ask a DS or DNSKEY question.
    Ask(Pending),
    /// The answer, secure or insecure. If it is an [alias](Answer::alias), the alias alone has been
    /// judged, and its target is the next name to ask about.
    Done(Result<Answer, ValidationError>),
}

/// A validation that waits for a reply.
#[must_use = "the validation goes on only through `resume`"]
pub struct Pending {
    validation: Box<Validation>,
    awaiting: Box<Awaiting>,
}

struct Validation {
    reply: Reply,
    /// Where the walk leads.
    target: Name,
    cache: Arc<Cache>,
    work: Work,
}

impl Validator {
    /// A validator that trusts these anchors, with an empty cache of about 4 MiB.
    pub fn new(anchors: TrustAnchors) -> Self {
        Self { anchors: Arc::new(anchors), cache: Arc::new(Cache::new(DEFAULT_CACHE_SIZE)) }
    }

    /// Starts a new cache, which takes about this many bytes at most. A signed zone needs some 3 kB.
    #[must_use]
    pub fn with_cache_size(self, bytes: usize) -> Self {
        Self { cache: Arc::new(Cache::new(bytes)), ..self }
    }

    /// Starts to validate the reply to a query that asked for
    /// [signatures](crate::Query::with_signatures).
    ///
    /// To take a reply on trust, use [`Reply::to_unchecked_answer`].
    pub fn validate(&self, reply: Reply, now: Timestamp) -> Step {
        let claim = Claim::of(&reply);
        let Some((anchor, trusted)) = self.anchors.nearest(claim::holder(reply.question())) else {
            return Step::Done(Ok(claim.accept_insecure()));
        };
        let target = claim.zone_to_find(anchor);
        let mut work = Work::new(now);
        let mut walk = Walk { target, cache: &self.cache, work: &mut work };
        let progress = walk.start(claim.holder(anchor), anchor, trusted);
        let target = target.to_name();
        Box::new(Validation { reply, target, cache: self.cache.clone(), work }).step(progress)
    }
}

impl Pending {
    /// The question to ask, with [signatures](crate::Query::with_signatures).
    pub fn question(&self) -> &Question {
        self.awaiting.question()
    }

    /// Goes on with the reply, or ends with the failure. Validations that ask the same question can
    /// be given the same reply.
    pub fn resume(self, reply: Result<&Reply, &DnsFailure>, now: Timestamp) -> Step {
        let failed =
            |failure| Step::Done(Err(ValidationError::Lookup(self.question().clone(), failure)));
        let reply = match reply {
            Ok(reply) if reply.question() == self.question() => reply,
            Ok(_) => return failed(ReplyError::Unrelated.into()),
            Err(failure) => return failed(failure.clone()),
        };
        let Self { mut validation, awaiting } = self;
        let Validation { target, cache, work, .. } = &mut *validation;
        work.advance(now);
        let progress = Walk { target: target.as_name_ref(), cache, work }.resume(*awaiting, reply);
        validation.step(progress)
    }
}

impl Validation {
    fn step(mut self: Box<Self>, progress: Result<Progress, Bogus>) -> Step {
        let result = match progress {
            Ok(Progress::Awaiting(awaiting)) => {
                return Step::Ask(Pending { validation: self, awaiting: Box::new(awaiting) });
            }
            Ok(Progress::Arrived(None)) => Ok(Claim::of(&self.reply).accept_insecure()),
            Ok(Progress::Arrived(Some(zone))) => Claim::of(&self.reply)
                .prove(&zone, &mut self.work)
                .map_err(|fault| Bogus::new(self.reply.question(), zone.name(), fault)),
            Err(bogus) => Err(bogus),
        };
        Step::Done(result.map_err(ValidationError::from))
    }
}

impl fmt::Debug for Validator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validator").field("anchors", &self.anchors).finish_non_exhaustive()
    }
}

impl fmt::Debug for Pending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pending").field("question", self.question()).finish_non_exhaustive()
    }
}
