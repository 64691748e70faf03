//! From DNS answers to the addresses that may be dialled.

use std::net::IpAddr;

use domainkit_types::dns::{Answer, Question, RecordType, Security};
use domainkit_types::{Domain, Host};

use crate::engine::Trail;
use crate::report::Failure;
use crate::{AddressGuard, Evidence, Reason};

/// More than a fetcher could try before the deadline.
const MAX_ADDRESSES: usize = 64;

pub(super) fn questions(domain: &Domain) -> [Question; 2] {
    [RecordType::AAAA, RecordType::A].map(|kind| Question::new(domain.to_name(), kind))
}

/// What is known of one host's addresses.
pub(super) struct Addresses {
    /// Families interleaved, as RFC 8305 4 has it.
    all: Vec<IpAddr>,
    failure: Option<Failure>,
    pub(super) security: Security,
}

impl Addresses {
    pub(super) fn literal(address: IpAddr) -> Self {
        Self { all: vec![address], failure: None, security: Security::Unchecked }
    }

    pub(super) fn from_answers(answers: Vec<(Question, Answer)>, trail: &mut Trail) -> Self {
        let mut ranked: Vec<(usize, IpAddr)> = Vec::new();
        for (question, answer) in &answers {
            let parse = |rdata: &Vec<u8>| match question.record_type() {
                RecordType::A => <[u8; 4]>::try_from(&rdata[..]).ok().map(IpAddr::from),
                _ => <[u8; 16]>::try_from(&rdata[..]).ok().map(IpAddr::from),
            };
            ranked.extend(answer.rdata().iter().filter_map(parse).enumerate());
        }
        ranked.sort_by_key(|&(rank, _)| rank);

        let answered = || answers.iter().map(|(_, answer)| answer);
        let failure = answered().find_map(Failure::in_answer);
        let relied_on = answered().filter(|it| ranked.is_empty() || !it.rdata().is_empty());
        let security = relied_on.map(Answer::security).min().unwrap_or_default();
        trail.rely_on(security);
        trail.evidence.extend(answers.into_iter().map(|(asked, it)| Evidence::lookup(asked, &it)));
        Self { all: ranked.into_iter().map(|(_, address)| address).collect(), failure, security }
    }

    pub(super) fn permitted(
        self,
        guard: &AddressGuard,
        host: &Host,
        trail: &mut Trail,
    ) -> Result<Vec<IpAddr>, Failure> {
        let (mut permitted, mut refused): (Vec<_>, Vec<_>) =
            self.all.iter().partition(|&&address| guard.permits(address));
        permitted.truncate(MAX_ADDRESSES);
        refused.truncate(MAX_ADDRESSES);
        if !refused.is_empty() {
            trail.evidence.push(Evidence::Refused { addresses: refused });
        }
        if !permitted.is_empty() {
            return Ok(permitted);
        }
        // The family that failed might have had a good address, so the failure comes first.
        Err(self.failure.unwrap_or_else(|| match self.all.is_empty() {
            true => Failure::new(Reason::Absent, format_args!("{host} has no address in DNS")),
            false => Failure::new(Reason::AddressRefused, "the site has no public address"),
        }))
    }
}
