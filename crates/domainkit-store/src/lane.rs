//! What claims can have in common, and must then take turns for.

use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum LaneKind {
    Host,
    /// A registrable domain.
    Domain,
    /// One account's claims under one registrable domain.
    AccountInDomain,
    Account,
}

impl LaneKind {
    /// From the narrowest to the widest.
    pub(crate) const ALL: [Self; 4] =
        [Self::Host, Self::AccountInDomain, Self::Domain, Self::Account];
    /// All but the account's.
    pub(crate) const OF_NAMES: [Self; 3] = [Self::Host, Self::AccountInDomain, Self::Domain];

    /// The name of a claim's lane of this kind, in terms of its row in the queue.
    pub(crate) fn name_in_sql(self) -> &'static str {
        match self {
            Self::Host => "host",
            Self::Domain => "registrable",
            Self::AccountInDomain => "registrable || ' ' || account",
            Self::Account => "account",
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Lane {
    pub(crate) kind: LaneKind,
    pub(crate) name: Arc<str>,
}

/// A claim's lane of each kind.
pub(crate) fn lanes_of(host: &str, registrable: &str, account: &str) -> [Lane; 4] {
    LaneKind::ALL.map(|kind| {
        let name = match kind {
            LaneKind::Host => host.into(),
            LaneKind::Domain => registrable.into(),
            LaneKind::AccountInDomain => format!("{registrable} {account}").into(),
            LaneKind::Account => account.into(),
        };
        Lane { kind, name }
    })
}
