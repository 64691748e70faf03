//! Answers from a [`Zone`], after [RFC 6672 3.2](https://www.rfc-editor.org/rfc/rfc6672#section-3.2).

use alloc::format;
use core::time::Duration;

use super::Zone;
use super::records::Shelf;
use crate::Finding;
use crate::dns::{Answer, DnsFailure, Name, NameRef, Question, RecordType};
use crate::zone::{Entry, rdata};

/// The response code for a DNAME whose result is too long.
const YXDOMAIN: u16 = 6;

/// What a lookup meets on its way down to a name, and where.
enum Detour<'a> {
    Delegation(NameRef<'a>),
    Dname(NameRef<'a>),
}

impl Zone {
    /// Answers a question. An alias is given, not followed: an engine asks again, and so it is the
    /// engine that finds loops.
    pub fn answer(&self, question: &Question) -> Answer {
        let name = question.name().as_name_ref();
        let record_type = question.record_type();
        match self.detour(name, record_type) {
            Some(Detour::Delegation(cut)) => return delegated(cut),
            Some(Detour::Dname(owner)) => return self.substitute(question, owner),
            None => {}
        }
        if let Some(answer) = self.answer_at(name, record_type) {
            return answer;
        }
        let exists = self.records.exists(name);
        if let Some(answer) = (!exists).then(|| self.wildcard_answer(name, record_type)).flatten() {
            return answer;
        }
        match self.likely_cut(name) {
            Some(cut) if !exists || (cut == name && record_type != RecordType::DS) => {
                delegated(cut)
            }
            _ if exists => Answer::no_data(),
            _ => Answer::no_such_name(),
        }
    }

    /// A warning if a delegation or a DNAME keeps lookups from an entry. The delegation itself and
    /// its glue get none, and neither does a type that is passed over. Ask once the whole file is in.
    pub fn occlusion(&self, entry: &Entry) -> Option<Finding> {
        entry.rdata()?;
        let message = match self.detour(entry.owner().as_name_ref(), entry.record_type())? {
            Detour::Delegation(_)
                if matches!(entry.record_type(), RecordType::A | RecordType::AAAA) =>
            {
                return None;
            }
            Detour::Delegation(cut)
                if entry.record_type() == RecordType::NS && cut == entry.owner().as_name_ref() =>
            {
                return None;
            }
            Detour::Delegation(cut) => {
                format!("lookups never see this record: {cut} is delegated to other servers")
            }
            Detour::Dname(owner) => {
                format!("lookups never see this record: it is below the DNAME at {owner}")
            }
        };
        Some(Finding::warning(message).with_line(entry.line()))
    }

    /// Whether there are SOA records, and the name is within none of their zones. An answer of "no
    /// such name" then says nothing about the real DNS.
    pub fn is_outside(&self, name: NameRef<'_>) -> bool {
        self.has_soa && !name.ancestors().any(|ancestor| self.has(ancestor, RecordType::SOA))
    }

    /// Whether the name or one below it has a record, or a delegation or a DNAME covers it. A
    /// wildcard does not count.
    #[doc(hidden)] // Only for the linter of naptr-ddds.
    pub fn accounts_for(&self, name: NameRef<'_>) -> bool {
        self.records.exists(name) || self.detour(name, RecordType::A).is_some()
    }

    fn has(&self, owner: NameRef<'_>, record_type: RecordType) -> bool {
        self.records.has(owner, Shelf::Data, record_type)
    }

    /// The highest one within the nearest zone.
    fn detour<'a>(&self, name: NameRef<'a>, record_type: RecordType) -> Option<Detour<'a>> {
        let mut dname = None;
        let mut highest = None;
        for ancestor in name.ancestors().take_while(|_| self.has_ns || self.has_dname) {
            let is_above = ancestor != name;
            if self.has_dname && is_above && self.has(ancestor, RecordType::DNAME) {
                dname = Some(ancestor);
                highest = Some(Detour::Dname(ancestor));
            }
            if self.has(ancestor, RecordType::SOA) {
                return highest;
            }
            // The DS records at a cut are the parent's own.
            if (is_above || record_type != RecordType::DS) && self.has(ancestor, RecordType::NS) {
                highest = Some(Detour::Delegation(ancestor));
            }
        }
        // With no SOA above them, NS records may well be those of the zone itself.
        dname.map(Detour::Dname)
    }

    /// Where no SOA tells, NS records below a name with records are probably a delegation. That is
    /// too little to withhold a record, but enough to doubt that one is absent.
    fn likely_cut<'a>(&self, name: NameRef<'a>) -> Option<NameRef<'a>> {
        let mut ancestors = name.ancestors().take_while(|_| self.has_ns);
        let cut = ancestors.find(|&ancestor| self.has(ancestor, RecordType::NS))?;
        let is_likely = !name.ancestors().any(|ancestor| self.has(ancestor, RecordType::SOA))
            && ancestors.any(|ancestor| self.records.first_type(ancestor).is_some());
        is_likely.then_some(cut)
    }

    /// `None` if the owner has nothing for this type.
    fn answer_at(&self, owner: NameRef<'_>, record_type: RecordType) -> Option<Answer> {
        if self.has_incomplete_record && self.records.has(owner, Shelf::Incomplete, record_type) {
            let reason = format!("a record at {owner} has a relative name, and there is no origin");
            return Some(Answer::failure(DnsFailure::Other(reason)));
        }
        if rdata::is_read(record_type)
            && let Some(set) = self.records.get(owner, record_type)
        {
            return Some(Answer::records(set.rdata, set.ttl));
        }
        if let Some((target, ttl)) = self.target(owner, RecordType::CNAME) {
            return Some(Answer::alias(target, ttl));
        }
        let is_made_up = |record_type| self.records.has(owner, Shelf::MadeUp, record_type);
        (self.has_vendor_type && (is_made_up(record_type) || is_made_up(RecordType::CNAME))).then(
            || {
                let reason =
                    format!("only a vendor's server can answer for its own record type at {owner}");
                Answer::failure(DnsFailure::Other(reason))
            },
        )
    }

    /// From the wildcard of the closest existing ancestor, if it has one.
    fn wildcard_answer(&self, name: NameRef<'_>, record_type: RecordType) -> Option<Answer> {
        let encloser = name.ancestors().skip(1).find(|&ancestor| self.records.exists(ancestor))?;
        let wildcard = encloser.to_name().child("*").ok()?;
        let wildcard = wildcard.as_name_ref();
        if let Some(Detour::Delegation(cut)) = self.detour(wildcard, record_type) {
            return Some(delegated(cut));
        }
        self.records
            .exists(wildcard)
            .then(|| self.answer_at(wildcard, record_type).unwrap_or_else(Answer::no_data))
    }

    fn substitute(&self, question: &Question, owner: NameRef<'_>) -> Answer {
        let Some((target, ttl)) = self.target(owner, RecordType::DNAME) else {
            return Answer::no_such_name();
        };
        let name = question.name().as_wire();
        let wire = [&name[..name.len() - owner.as_wire().len()], target.as_wire()].concat();
        match NameRef::from_wire(&wire) {
            Ok(_) if question.record_type() == RecordType::CNAME => Answer::records([wire], ttl),
            Ok((alias, _)) => Answer::alias(alias.to_name(), ttl),
            Err(_) => Answer::failure(DnsFailure::ResponseCode(YXDOMAIN))
                .with_cause(format!("the DNAME at {owner} makes the name longer than 255 octets")),
        }
    }

    /// Where a name's CNAME or DNAME record points.
    pub(super) fn target(
        &self,
        owner: NameRef<'_>,
        record_type: RecordType,
    ) -> Option<(Name, Duration)> {
        let set = self.records.get(owner, record_type)?;
        let (target, _) = NameRef::from_wire(set.rdata.first()?).ok()?;
        Some((target.to_name(), set.ttl))
    }
}

fn delegated(cut: NameRef<'_>) -> Answer {
    Answer::failure(DnsFailure::Other(format!("the file does not hold the delegated zone {cut}")))
}
