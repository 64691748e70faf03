use std::{fmt, net::IpAddr, time::Duration};

use domainkit_types::dns::{Answer, DnsFailure, Name, NameRef, Question, RecordType};

use super::header::{self, Header};
use super::reader::{Entry, Reader};
use super::{Record, RecordSet, ReplyError};

/// Bounds the work on one message. Whoever follows the aliases has the real limit, and finds loops.
const MAX_ALIASES: usize = 32;
const ANY: u16 = 255;

/// A server's reply that claims records, an alias or an absence. It comes from
/// [`Query::read_reply`](super::Query::read_reply).
#[derive(Clone)]
pub struct Reply {
    question: Question,
    header: Header,
    answers: Vec<Record>,
    authorities: Vec<Record>,
    additionals: Vec<Record>,
}

impl Reply {
    pub(super) fn read(
        question: Question,
        header: Header,
        mut reader: Reader<'_>,
    ) -> Result<Self, ReplyError> {
        let mut section = |count: u16| {
            let mut records = Vec::new();
            for _ in 0..count {
                match reader.entry()? {
                    Entry::Record(record) => records.push(record),
                    Entry::Options { extended_code: 0 } | Entry::OtherClass => {}
                    Entry::Options { extended_code } => {
                        return Err(ReplyError::ResponseCode(
                            extended_code | header.response_code(),
                        ));
                    }
                }
            }
            Ok(records)
        };
        let answers = section(header.answers)?;
        let authorities = section(header.authorities)?;
        let additionals = section(header.additionals)?;
        Ok(Self { question, header, answers, authorities, additionals })
    }

    pub(super) fn check_that_it_answers(&self) -> Result<(), ReplyError> {
        if u16::from(self.question.record_type()) == ANY {
            return Err(ReplyError::AnyQuestion);
        }
        let name = self.question.name().as_name_ref();
        if self.answer_set(name, RecordType::CNAME).is_some() || self.dname_set().is_some() {
            return Ok(());
        }
        if self.answer_set(name, self.question.record_type()).is_some() {
            return if self.denies_name() { Err(ReplyError::Contradictory) } else { Ok(()) };
        }
        let cites = |kind| self.authorities.iter().any(|record| record.record_type == kind);
        if cites(RecordType::SOA) {
            Ok(())
        } else if cites(RecordType::NS) && !self.denies_name() {
            Err(ReplyError::Referral)
        } else if !self.header.has(header::AUTHORITATIVE | header::RECURSION_AVAILABLE) {
            Err(ReplyError::Lame)
        } else {
            Ok(())
        }
    }

    /// The question that was asked.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// Whether the server says that it has validated the answer (the AD bit).
    pub fn has_authentic_data(&self) -> bool {
        self.header.has(header::AUTHENTIC_DATA)
    }

    /// The zone that the server refers to, and the names of its servers. Only a query without
    /// [recursion](super::Query::with_recursion) can have such a reply, and its answer is a failure.
    pub fn referral(&self) -> Option<(Name, Vec<Name>)> {
        if self.check_that_it_answers() != Err(ReplyError::Referral) {
            return None;
        }
        let first = self.authorities.iter().find(|record| record.record_type == RecordType::NS)?;
        let set = RecordSet::find(&self.authorities, first.owner.as_name_ref(), RecordType::NS)?;
        let servers = set.records().filter_map(Record::target).map(NameRef::to_name);
        Some((first.owner.clone(), servers.collect()))
    }

    /// The addresses in the additional section, as for the servers of a [`referral`](Self::referral).
    /// They are never signed.
    pub fn glue(&self) -> Vec<(Name, IpAddr)> {
        let address = |record: &Record| {
            Some((record.owner.clone(), record.record_type.address_in(&record.rdata)?))
        };
        self.additionals.iter().filter_map(address).collect()
    }

    /// What the reply claims, unchecked. Only records on the chain of aliases from the question
    /// count, whatever else the message holds.
    ///
    /// Pick it only if you do not validate. Otherwise give the reply to
    /// [`Validator::validate`](crate::Validator::validate).
    pub fn to_unchecked_answer(&self) -> Answer {
        let wanted = self.question.record_type();
        let mut name = self.question.name().as_name_ref();
        let mut aliases = Vec::new();
        let mut ttl = Duration::MAX;
        while wanted != RecordType::CNAME
            && let Some(alias) = self.answer_set(name, RecordType::CNAME)
            && let Some(target) = alias.first().target()
        {
            if aliases.len() == MAX_ALIASES {
                return Answer::records([], ttl).with_aliases(aliases);
            }
            name = target;
            aliases.push(target.to_name());
            ttl = ttl.min(alias.ttl());
        }
        if let Some(set) = self.answer_set(name, wanted) {
            Answer::records(set.distinct_rdata(), ttl.min(set.ttl())).with_aliases(aliases)
        } else if !aliases.is_empty() {
            Answer::records([], ttl).with_aliases(aliases)
        } else if let Some(dname) = self.dname_set() {
            self.dname_answer(&dname, dname.ttl())
        } else {
            self.to_absence()
        }
    }

    pub(crate) fn to_absence(&self) -> Answer {
        match self.check_that_it_answers() {
            Err(referral) => Answer::failure(referral.into()),
            Ok(()) if self.denies_name() => Answer::no_such_name(),
            Ok(()) => Answer::no_data(),
        }
    }

    /// The alias that a DNAME implies (RFC 6672 2.2), unless that name would be too long.
    pub(crate) fn implied_alias(&self, dname: &RecordSet<'_>) -> Option<Name> {
        let name = self.question.name().as_wire();
        let prefix = &name[..name.len() - dname.owner().as_wire().len()];
        let implied = [prefix, &dname.first().rdata].concat();
        NameRef::from_wire(&implied).ok().map(|(target, _)| target.to_name())
    }

    pub(crate) fn dname_answer(&self, dname: &RecordSet<'_>, ttl: Duration) -> Answer {
        match self.implied_alias(dname) {
            Some(target) => self.alias_answer(target.as_name_ref(), ttl),
            None => Answer::failure(DnsFailure::ResponseCode(header::NAME_TOO_LONG)),
        }
    }

    pub(crate) fn alias_answer(&self, target: NameRef<'_>, ttl: Duration) -> Answer {
        if self.question.record_type() == RecordType::CNAME {
            Answer::records([target.as_wire().into()], ttl)
        } else {
            Answer::alias(target.to_name(), ttl)
        }
    }

    /// The DNAME above the name that was asked for. The highest hides any below it.
    pub(crate) fn dname_set(&self) -> Option<RecordSet<'_>> {
        let parent = self.question.name().as_name_ref().parent()?;
        let dnames = self.answers.iter().filter(|record| record.record_type == RecordType::DNAME);
        let owners = dnames.map(|dname| dname.owner.as_name_ref());
        let above = owners.filter(|&owner| parent.is_within(owner));
        self.answer_set(above.min_by_key(|owner| owner.as_wire().len())?, RecordType::DNAME)
    }

    pub(crate) fn answer_set(&self, owner: NameRef<'_>, kind: RecordType) -> Option<RecordSet<'_>> {
        RecordSet::find(&self.answers, owner, kind)
    }

    pub(crate) fn authorities(&self) -> &[Record] {
        &self.authorities
    }

    /// Whether the response code is NXDOMAIN.
    pub(crate) fn denies_name(&self) -> bool {
        self.header.response_code() == header::NO_SUCH_NAME
    }
}

/// Leaves out the records, since a TXT record may be a token.
impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").field("question", &self.question).finish_non_exhaustive()
    }
}
