//! RRSIG records ([RFC 4034 3](https://www.rfc-editor.org/rfc/rfc4034#section-3)).

use std::time::Duration;

use domainkit_types::Timestamp;
use domainkit_types::dns::{NameRef, RecordType};

use crate::Fault;
use crate::key::KeyId;
use crate::message::{CLASS_IN, Record, RecordSet};

/// The fields in front of the signer's name.
const HEAD_LEN: usize = 18;
const WILDCARD_LABEL: &[u8] = b"\x01*";

pub(crate) struct Signature<'a> {
    pub(crate) covered: RecordType,
    /// `None` for an algorithm that we cannot check.
    pub(crate) key: Option<KeyId>,
    pub(crate) signer: NameRef<'a>,
    pub(crate) value: &'a [u8],
    head: &'a [u8; HEAD_LEN],
    labels: u8,
    ttl: u32,
    original_ttl: u32,
    expiration: u32,
    inception: u32,
}

/// The name under which a set was signed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source<'a> {
    /// Its own.
    Owner,
    /// The wildcard directly below this name.
    Wildcard { encloser: NameRef<'a> },
}

impl<'a> Signature<'a> {
    pub(crate) fn from_record(record: &'a Record) -> Option<Self> {
        if record.record_type != RecordType::RRSIG {
            return None;
        }
        let (head, rest) = record.rdata.split_first_chunk::<HEAD_LEN>()?;
        let (signer, value) = NameRef::from_wire(rest).ok()?;
        let short = |at: usize| u16::from_be_bytes([head[at], head[at + 1]]);
        let long = |at: usize| u32::from(short(at)) << 16 | u32::from(short(at + 2));
        Some(Self {
            covered: short(0).into(),
            key: KeyId::new(head[2], short(16)),
            signer,
            value,
            head,
            labels: head[3],
            ttl: record.ttl,
            original_ttl: long(4),
            expiration: long(8),
            inception: long(12),
        })
    }

    pub(crate) fn all_over(set: &RecordSet<'a>) -> impl Iterator<Item = Self> {
        let signatures = set.signature_records().filter_map(Self::from_record);
        signatures.filter(|signature| signature.covered == set.record_type())
    }

    /// Reads the count of labels as RFC 4035 5.3.2 does. Gives `None` if it cannot be right.
    pub(crate) fn source<'n>(&self, owner: NameRef<'n>) -> Option<Source<'n>> {
        let replaced = owner.labels().count().checked_sub(self.labels.into())?;
        let encloser = owner.ancestors().nth(replaced)?;
        if !encloser.is_within(self.signer) {
            return None;
        }
        let is_the_wildcard_itself = replaced == 1 && owner.as_wire().starts_with(WILDCARD_LABEL);
        Some(if replaced == 0 || is_the_wildcard_itself {
            Source::Owner
        } else {
            Source::Wildcard { encloser }
        })
    }

    /// How long the records may be relied on (RFC 4035 5.3.3).
    pub(crate) fn lifetime(&self, now: Timestamp) -> Result<Duration, Fault> {
        // RFC 4034 3.1.5: times wrap, and are compared as serial numbers.
        #[expect(clippy::cast_possible_truncation, reason = "the time is modulo 2^32")]
        let now = (now.unix_millis() / 1000) as u32;
        if now.wrapping_sub(self.inception).cast_signed() < 0 {
            return Err(Fault::NotYetValid(self.covered));
        }
        let left = self.expiration.wrapping_sub(now);
        if left.cast_signed() < 0 {
            return Err(Fault::Expired(self.covered));
        }
        Ok(Duration::from_secs(left.min(self.ttl).min(self.original_ttl).into()))
    }

    /// The octets that were signed (RFC 4035 5.3.2).
    pub(crate) fn signed_data(&self, set: &RecordSet<'_>, source: Source<'_>) -> Vec<u8> {
        let mut owner = match source {
            Source::Owner => set.owner().as_wire().into(),
            Source::Wildcard { encloser } => [WILDCARD_LABEL, encloser.as_wire()].concat(),
        };
        owner.make_ascii_lowercase();

        let mut data = [self.head, &self.signer.as_wire().to_ascii_lowercase()[..]].concat();
        for rdata in set.canonical_rdata() {
            data.extend(&owner);
            data.extend(u16::from(self.covered).to_be_bytes());
            data.extend(CLASS_IN.to_be_bytes());
            data.extend(self.original_ttl.to_be_bytes());
            // Decompression can make data too long for any signer to have signed.
            data.extend(u16::try_from(rdata.len()).unwrap_or(0).to_be_bytes());
            data.extend(rdata);
        }
        data
    }
}
