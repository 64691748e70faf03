use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use super::ProfileError;

/// How to reach a [`Server`](super::Server). As text, each is its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Transport {
    /// UDP.
    Udp,
    /// TCP.
    Tcp,
    /// TLS over TCP.
    Tls,
    /// SCTP.
    Sctp,
    /// DTLS: over UDP for RADIUS, and over SCTP for Diameter.
    Dtls,
    /// A WebSocket.
    Ws,
    /// A WebSocket over TLS.
    Wss,
    /// HTTP.
    Http,
    /// HTTP over TLS.
    Https,
    /// The Kerberos KDC proxy protocol, over HTTPS.
    Kkdcp,
}

impl Transport {
    const ALL: [Self; 10] = [
        Self::Udp,
        Self::Tcp,
        Self::Tls,
        Self::Sctp,
        Self::Dtls,
        Self::Ws,
        Self::Wss,
        Self::Http,
        Self::Https,
        Self::Kkdcp,
    ];

    /// Its name in lower case.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Udp => "udp",
            Self::Tcp => "tcp",
            Self::Tls => "tls",
            Self::Sctp => "sctp",
            Self::Dtls => "dtls",
            Self::Ws => "ws",
            Self::Wss => "wss",
            Self::Http => "http",
            Self::Https => "https",
            Self::Kkdcp => "kkdcp",
        }
    }

    /// Whether the server shows a certificate.
    pub fn is_encrypted(self) -> bool {
        match self {
            Self::Tls | Self::Dtls | Self::Wss | Self::Https | Self::Kkdcp => true,
            Self::Udp | Self::Tcp | Self::Sctp | Self::Ws | Self::Http => false,
        }
    }
}

/// Checks a client's transports against those of its protocol, and drops repeats.
pub(super) fn chosen(
    transports: impl IntoIterator<Item = Transport>,
    known: &'static [Transport],
) -> Result<Vec<Transport>, ProfileError> {
    let mut chosen = Vec::new();
    for transport in transports {
        if !known.contains(&transport) {
            return Err(ProfileError::Transport { found: transport.as_str().into(), known });
        }
        if !chosen.contains(&transport) {
            chosen.push(transport);
        }
    }
    if chosen.is_empty() { Err(ProfileError::NoTransport) } else { Ok(chosen) }
}

impl FromStr for Transport {
    type Err = ProfileError;

    fn from_str(text: &str) -> Result<Self, ProfileError> {
        let named = Self::ALL.into_iter().find(|known| known.as_str().eq_ignore_ascii_case(text));
        named.ok_or_else(|| ProfileError::Transport { found: text.into(), known: &Self::ALL })
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
