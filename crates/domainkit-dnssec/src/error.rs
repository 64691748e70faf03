use std::fmt;

use domainkit_types::dns::{Answer, DnsFailure, Name, NameRef, Question, RecordType};

use crate::Limit;

/// Why a validation gave no answer. Nothing is known then, so this is never an absence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ValidationError {
    /// A reply lacks the proof that its zone owes.
    #[error(transparent)]
    Bogus(#[from] Bogus),
    /// This DS or DNSKEY question got no usable reply.
    #[error("the {} records of {:#} could not be fetched", .0.record_type(), .0.name())]
    Lookup(Question, #[source] DnsFailure),
}

/// A reply that is forged or incomplete, or comes from a zone that is signed wrongly.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Bogus {
    question: Question,
    zone: Name,
    fault: Fault,
}

/// What is wrong with a [`Bogus`] reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The records of this type have no signature by their zone.
    Unsigned(RecordType),
    /// They are signed only with keys that the zone does not publish, or that cannot be used.
    UnknownKey(RecordType),
    /// Their signature has expired.
    Expired(RecordType),
    /// Their signature is not valid yet.
    NotYetValid(RecordType),
    /// Their signature does not fit them.
    BadSignature(RecordType),
    /// None of the zone's keys matches a DS record or the anchor.
    NoTrustedKey,
    /// No NSEC or NSEC3 records of the zone prove the absence that is claimed.
    UnprovenAbsence,
    /// The answer comes from a wildcard, without proof that no closer name exists.
    UnprovenWildcard,
    /// The CNAME is not the one that the DNAME implies.
    WrongAlias,
    /// The zone's NSEC3 records have this many iterations, which is over 500.
    Iterations(u16),
    /// Validating it would take too much work.
    Limit(Limit),
}

impl Bogus {
    pub(crate) fn new(question: &Question, zone: NameRef<'_>, fault: Fault) -> Self {
        Self { question: question.clone(), zone: zone.to_name(), fault }
    }

    /// The question whose reply is at fault. Another server may have a better one.
    pub fn question(&self) -> &Question {
        &self.question
    }

    /// The zone that owes the proof.
    pub fn zone(&self) -> &Name {
        &self.zone
    }

    /// What is wrong.
    pub fn fault(&self) -> Fault {
        self.fault
    }
}

impl fmt::Display for Bogus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the zone {:#} ", self.zone)?;
        match self.fault {
            Fault::Unsigned(kind) => write!(f, "is signed, but its {kind} record has no signature"),
            Fault::UnknownKey(kind) => {
                write!(f, "has no usable key for the signature on its {kind} record")
            }
            Fault::Expired(kind) => write!(f, "has an expired signature on its {kind} record"),
            Fault::NotYetValid(kind) => {
                write!(f, "has a signature on its {kind} record that is not valid yet")
            }
            Fault::BadSignature(kind) => {
                write!(f, "has a signature that does not fit its {kind} record")
            }
            Fault::NoTrustedKey => {
                f.write_str("has no DNSKEY record that matches its DS record or anchor")
            }
            Fault::UnprovenAbsence => {
                write!(f, "gave no proof that the {} record is absent", self.question.record_type())
            }
            Fault::UnprovenWildcard => f.write_str("gave no proof that its wildcard applies"),
            Fault::WrongAlias => f.write_str("has a DNAME record that disagrees with the alias"),
            Fault::Iterations(count) => {
                write!(f, "uses {count} NSEC3 iterations, which is too many")
            }
            Fault::Limit(limit) => write!(f, "needs too many {limit}"),
        }
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A failure, with the error as its cause.
impl From<ValidationError> for Answer {
    fn from(error: ValidationError) -> Self {
        let failure = match &error {
            ValidationError::Bogus(_) => DnsFailure::Bogus,
            ValidationError::Lookup(_, failure) => failure.clone(),
        };
        Self::failure(failure).with_cause(error)
    }
}
