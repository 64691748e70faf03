//! The bounds on one validation. The README lists them.

use std::fmt;

use domainkit_types::Timestamp;

/// A kind of work of which one validation does only so much.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// DS and DNSKEY lookups: 64.
    Lookups,
    /// Signatures looked at: 128.
    Signatures,
    /// Signature checks that fail: 8.
    FailedSignatures,
    /// Keys in one zone: 64.
    Keys,
    /// Keys tried for one key tag: 4.
    CollidingKeys,
    /// Digests of keys: 128.
    Digests,
    /// NSEC and NSEC3 records in one reply: 32.
    DenialRecords,
    /// Rounds of NSEC3 hashing: 32,768.
    HashRounds,
}

/// The time, and the work done so far.
#[derive(Debug)]
pub(crate) struct Work {
    now: Timestamp,
    spent: [usize; Limit::HashRounds as usize + 1],
}

impl Limit {
    fn max(self) -> usize {
        match self {
            Self::Lookups | Self::Keys => 64,
            Self::Signatures | Self::Digests => 128,
            Self::FailedSignatures => 8,
            Self::CollidingKeys => 4,
            Self::DenialRecords => 32,
            Self::HashRounds => 32_768,
        }
    }

    pub(crate) fn check(self, count: usize) -> Result<(), Self> {
        if count <= self.max() { Ok(()) } else { Err(self) }
    }
}

impl Work {
    pub(crate) fn new(now: Timestamp) -> Self {
        Self { now, spent: Default::default() }
    }

    pub(crate) fn now(&self) -> Timestamp {
        self.now
    }

    pub(crate) fn advance(&mut self, now: Timestamp) {
        self.now = self.now.max(now);
    }

    pub(crate) fn spend(&mut self, limit: Limit, count: usize) -> Result<(), Limit> {
        let spent = &mut self.spent[limit as usize];
        *spent += count;
        limit.check(*spent)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self {
            Self::Lookups => "lookups of keys",
            Self::Signatures => "signature checks",
            Self::FailedSignatures => "signature checks that fail",
            Self::Keys => "keys",
            Self::CollidingKeys => "keys with one tag",
            Self::Digests => "digests of keys",
            Self::DenialRecords => "NSEC or NSEC3 records",
            Self::HashRounds => "rounds of NSEC3 hashing",
        };
        write!(f, "{what} (over {})", self.max())
    }
}
