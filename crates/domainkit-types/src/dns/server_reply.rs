use alloc::vec::Vec;
use core::net::IpAddr;

use super::{Answer, DnsFailure, Name};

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
        /// The addresses that came with them.
        glue: Vec<(Name, IpAddr)>,
    },
    /// The resolver has no means of asking such a server, so the recursive answer stands.
    Unsupported,
    /// This machine failed, and not the server: it was out of descriptors, say, or its own resolver
    /// could not be reached for the keys to validate the reply with.
    LocalFailure(DnsFailure),
}

impl ServerReply {
    /// A referral to a lower zone and the names of its servers.
    ///
    /// If the reply has their addresses, use [`referral_with_glue`](Self::referral_with_glue).
    pub fn referral(zone: Name, servers: Vec<Name>) -> Self {
        Self::referral_with_glue(zone, servers, Vec::new())
    }

    /// A referral with the A and AAAA records of the additional section. Pick it over
    /// [`referral`](Self::referral) whenever you have them: without them, a server inside its own
    /// zone can be found only through the recursive server.
    pub fn referral_with_glue(zone: Name, servers: Vec<Name>, glue: Vec<(Name, IpAddr)>) -> Self {
        Self::Referral { zone, servers, glue }
    }
}
