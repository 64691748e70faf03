use domainkit_types::dns::Name;

use crate::{NaptrRecord, Tag};

/// A record that an [`Application`](crate::Application) is asked about, and how it was reached.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub(crate) record: &'a NaptrRecord<'a>,
    pub(crate) terminal: Option<Terminal>,
    pub(crate) key: &'a Name,
    pub(crate) referrers: &'a [NaptrRecord<'a>],
    pub(crate) protocol: Option<&'a Tag>,
}

impl<'a> Rule<'a> {
    /// The record.
    pub fn record(&self) -> &'a NaptrRecord<'a> {
        self.record
    }

    /// What its flag stands for, or `None` if it leads to more rules.
    pub fn terminal(&self) -> Option<Terminal> {
        self.terminal
    }

    /// The name at which it was found.
    pub fn key(&self) -> &'a Name {
        self.key
    }

    /// The non-terminal records that led here, first one first.
    pub fn referrers(&self) -> &'a [NaptrRecord<'a>] {
        self.referrers
    }

    /// The protocol that this search is for.
    pub fn protocol(&self) -> Option<&'a Tag> {
        self.protocol
    }
}

/// What the output of a terminal rule is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Terminal {
    /// A URI: flag `U`.
    Uri,
    /// The name of SRV records: flag `S`.
    Srv,
    /// A host: flag `A`.
    Host,
    /// Something for the caller to go on with: flag `P`.
    Handoff,
    /// The name of URI records: flag `D` (RFC 7553 5.2).
    UriRecords,
}

/// What a match rules out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Search {
    /// Nothing: go on through all orders, and back up from a dead end.
    Exhaustive,
    /// Higher orders, even if the service is unwanted; and following a non-terminal rule is final.
    FirstMatch,
}

/// What to do with a rule's regexp.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RegexpUse {
    /// Apply it.
    Apply,
    /// Use the replacement, as if there were no regexp.
    Ignore,
    /// Skip the rule.
    Refuse,
}
