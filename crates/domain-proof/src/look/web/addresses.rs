//! From DNS answers to the addresses that may be dialled.

use std::net::IpAddr;

use domainkit_types::dns::{Answer, Outcome, Question, RecordType, Security};
use domainkit_types::{Domain, Host};

use crate::look::Trail;
use crate::report::{Advice, Cause, Problem, Remote};
use crate::value::AddressGuard;

/// More than a fetcher could try before the deadline.
const MAX_ADDRESSES: usize = 64;

pub(super) fn questions(domain: &Domain) -> [Question; 2] {
    [RecordType::AAAA, RecordType::A].map(|kind| Question::new(domain.to_name(), kind))
}

/// A record of the wrong length is left out.
pub(crate) fn addresses_in<'a>(
    question: &Question,
    answer: &'a Answer,
) -> impl Iterator<Item = IpAddr> + use<'a> {
    let kind = question.record_type();
    answer.rdata().iter().filter_map(move |rdata| kind.address_in(rdata))
}

/// What is known of one host's addresses.
pub(super) struct Addresses {
    /// Families interleaved, as RFC 8305 4 has it.
    all: Vec<IpAddr>,
    security: Security,
    is_missing_name: bool,
}

impl Addresses {
    pub(super) fn literal(address: IpAddr) -> Self {
        Self { all: vec![address], security: Security::Unchecked, is_missing_name: false }
    }

    pub(super) fn from_answers(answers: &[(Question, Answer)], trail: &mut Trail) -> Self {
        let mut ranked: Vec<(usize, IpAddr)> = Vec::new();
        for (question, answer) in answers {
            ranked.extend(addresses_in(question, answer).enumerate());
            trail.note_lookup(question, answer);
        }
        ranked.sort_by_key(|&(rank, _)| rank);

        let answered = || answers.iter().map(|(_, answer)| answer);
        let relied_on = answered().filter(|answer| ranked.is_empty() || !answer.rdata().is_empty());
        let security = relied_on.map(Answer::security).min().unwrap_or_default();
        trail.rely_on(security);
        Self {
            all: ranked.into_iter().map(|(_, address)| address).collect(),
            security,
            is_missing_name: answered().all(|answer| *answer.outcome() == Outcome::NoSuchName),
        }
    }

    pub(super) fn security(&self) -> Security {
        self.security
    }

    pub(super) fn is_missing_name(&self) -> bool {
        self.is_missing_name
    }

    pub(super) fn permitted(
        &self,
        guard: &AddressGuard,
        host: &Host,
        trail: &mut Trail,
    ) -> Result<Vec<IpAddr>, Problem> {
        let (mut permitted, mut refused): (Vec<_>, Vec<_>) =
            self.all.iter().partition(|&&address| guard.permits(address));
        permitted.truncate(MAX_ADDRESSES);
        refused.truncate(MAX_ADDRESSES);
        if !refused.is_empty() {
            trail.note_refused(refused);
        }
        if !permitted.is_empty() {
            Ok(permitted)
        } else if self.all.is_empty() {
            Err(Cause::NoAddress(Remote::new(host)).into())
        } else {
            let advice = Advice::PrivateAddress { host: host.clone() };
            Err(Problem::new(Cause::NoPublicAddress).with_advice([advice]))
        }
    }
}
