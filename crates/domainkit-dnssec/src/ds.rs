//! DS records ([RFC 4034 5](https://www.rfc-editor.org/rfc/rfc4034#section-5)).

use aws_lc_rs::digest;
use domainkit_types::dns::NameRef;

use crate::key::{Key, KeyId};

/// The digest of a trusted key, in algorithms that we can check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ds {
    key: KeyId,
    digest_type: DigestType,
    digest: Box<[u8]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum DigestType {
    Sha1,
    Sha256,
    Sha384,
}

impl Ds {
    /// Gives `None` for an algorithm or a digest that we cannot check (RFC 6840 5.2).
    pub(crate) fn from_rdata(rdata: &[u8]) -> Option<Self> {
        let (&[tag_high, tag_low, algorithm, digest_type], digest) = rdata.split_first_chunk()?;
        let digest_type = match digest_type {
            1 => DigestType::Sha1,
            2 => DigestType::Sha256,
            4 => DigestType::Sha384,
            _ => return None,
        };
        let key = KeyId::new(algorithm, u16::from_be_bytes([tag_high, tag_low]))?;
        Some(Self { key, digest_type, digest: digest.into() })
    }

    pub(crate) fn of(zone: NameRef<'_>, key: &Key) -> Self {
        let digest_type = DigestType::Sha256;
        Self { key: key.id(), digest_type, digest: digest_type.digest(zone, key).as_ref().into() }
    }

    pub(crate) fn key(&self) -> KeyId {
        self.key
    }

    pub(crate) fn is_sha1(&self) -> bool {
        self.digest_type == DigestType::Sha1
    }

    pub(crate) fn has_whole_digest(&self) -> bool {
        self.digest.len() == self.digest_type.algorithm().output_len()
    }

    pub(crate) fn is_digest_of(&self, zone: NameRef<'_>, key: &Key) -> bool {
        *self.digest_type.digest(zone, key).as_ref() == *self.digest
    }
}

impl DigestType {
    fn algorithm(self) -> &'static digest::Algorithm {
        match self {
            Self::Sha1 => &digest::SHA1_FOR_LEGACY_USE_ONLY,
            Self::Sha256 => &digest::SHA256,
            Self::Sha384 => &digest::SHA384,
        }
    }

    fn digest(self, zone: NameRef<'_>, key: &Key) -> digest::Digest {
        let owner = zone.as_wire().to_ascii_lowercase();
        digest::digest(self.algorithm(), &[&owner, key.rdata()].concat())
    }
}
