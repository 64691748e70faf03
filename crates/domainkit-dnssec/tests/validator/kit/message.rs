use domainkit_dnssec::types::dns::{Question, RecordType};
use domainkit_dnssec::{Query, Reply, ReplyError};

use super::{Record, Set, name};

pub(crate) const NO_ERROR: u16 = 0;
pub(crate) const NO_SUCH_NAME: u16 = 3;
const ID: u16 = 7553;
/// QR, RD and RA.
const RECURSIVE_REPLY: u16 = 0x8180;

/// A reply before it is written.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub(crate) question: Question,
    pub(crate) flags: u16,
    pub(crate) code: u16,
    pub(crate) answers: Vec<Set>,
    pub(crate) authorities: Vec<Set>,
}

/// Reads `NAME TYPE`.
pub(crate) fn question(text: &str) -> Question {
    let (owner, kind) = text.split_once(' ').unwrap();
    Question::new(name(owner).to_public(), kind.parse().unwrap())
}

impl Message {
    pub(crate) fn new(question: &Question) -> Self {
        Self {
            question: question.clone(),
            flags: RECURSIVE_REPLY,
            code: NO_ERROR,
            answers: Vec::new(),
            authorities: Vec::new(),
        }
    }

    /// Adds to the authority section, unless the set is there.
    pub(crate) fn cite(&mut self, set: &Set) {
        if !self.authorities.contains(set) {
            self.authorities.push(set.clone());
        }
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = &Set> {
        let is_link = |set: &&Set| matches!(set.kind(), RecordType::NSEC | RecordType::NSEC3);
        self.authorities.iter().filter(is_link)
    }

    pub(crate) fn wire(&self) -> Vec<u8> {
        let count = |section: &[Set]| section.iter().flat_map(Set::all).count().try_into().unwrap();
        let header =
            [ID, self.flags | self.code, 1, count(&self.answers), count(&self.authorities), 0];
        let mut wire = header.map(u16::to_be_bytes).concat();
        wire.extend(self.question.name().as_wire());
        wire.extend([self.question.record_type().into(), 1].map(u16::to_be_bytes).concat());
        let records = self.answers.iter().chain(&self.authorities).flat_map(Set::all);
        wire.extend(records.flat_map(Record::wire));
        wire
    }

    pub(crate) fn query(&self) -> Query {
        Query::new(self.question.clone(), ID).with_signatures(true)
    }

    pub(crate) fn read(&self) -> Result<Reply, ReplyError> {
        self.query().read_reply(&self.wire())
    }
}
