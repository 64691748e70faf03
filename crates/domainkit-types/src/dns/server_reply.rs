use alloc::vec::Vec;

use super::{Answer, Name};

/// What one of a zone's own servers said, when it was asked without recursion.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum ServerReply {
    /// An answer with authority (the AA bit), or a failure for anything else.
    Answer(Answer),
    /// The name lies in a lower zone.
    #[non_exhaustive]
    Referral {
        /// That zone.
        zone: Name,
        /// The names of its servers.
        servers: Vec<Name>,
    },
}

impl ServerReply {
    /// A referral to a lower zone and the names of its servers.
    pub fn referral(zone: Name, servers: Vec<Name>) -> Self {
        Self::Referral { zone, servers }
    }
}
