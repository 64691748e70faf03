use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::IpNet;

/// Decides which addresses may be dialled, so that a claim cannot reach into your network.
///
/// By default it refuses every range in IANA's special-purpose registries, multicast, and all IPv6
/// outside `2000::/3`. That takes in each form that embeds an IPv4 address.
///
/// Give it to [`Policy::with_address_guard`](crate::Policy::with_address_guard).
///
/// ```
/// let guard = domain_proof::AddressGuard::new().with_allowed("10.1.0.0/16".parse()?);
/// assert!(guard.permits("10.1.2.3".parse()?));
/// assert!(!guard.permits("10.2.2.3".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct AddressGuard {
    allowed: Vec<IpNet>,
    denied: Vec<IpNet>,
}

impl AddressGuard {
    /// Permits public addresses only.
    pub fn new() -> Self {
        Self::default()
    }

    /// Permits a range that is refused by default.
    #[must_use]
    pub fn with_allowed(mut self, range: IpNet) -> Self {
        self.allowed.push(range);
        self
    }

    /// Refuses a range, such as your own public one. This wins over an allowed range.
    #[must_use]
    pub fn with_denied(mut self, range: IpNet) -> Self {
        self.denied.push(range);
        self
    }

    /// Whether the address may be dialled.
    pub fn permits(&self, address: IpAddr) -> bool {
        let holds = |ranges: &[IpNet], address| ranges.iter().any(|it| it.contains(&address));
        // Dialling a mapped address reaches the IPv4 one.
        !holds(&self.denied, address)
            && !holds(&self.denied, address.to_canonical())
            && (holds(&self.allowed, address) || !holds(SPECIAL, address))
    }
}

const fn v4([a, b, c]: [u8; 3], prefix: u8) -> IpNet {
    IpNet::new_assert(IpAddr::V4(Ipv4Addr::new(a, b, c, 0)), prefix)
}

const fn v6([a, b, c]: [u16; 3], prefix: u8) -> IpNet {
    IpNet::new_assert(IpAddr::V6(Ipv6Addr::new(a, b, c, 0, 0, 0, 0, 0)), prefix)
}

const SPECIAL: &[IpNet] = &[
    v4([0, 0, 0], 8),               // this network
    v4([10, 0, 0], 8),              // private
    v4([100, 64, 0], 10),           // shared address space
    v4([127, 0, 0], 8),             // loopback
    v4([169, 254, 0], 16),          // link-local, and so cloud metadata
    v4([172, 16, 0], 12),           // private
    v4([192, 0, 0], 24),            // protocol assignments
    v4([192, 0, 2], 24),            // documentation
    v4([192, 31, 196], 24),         // AS112
    v4([192, 52, 193], 24),         // AMT
    v4([192, 88, 99], 24),          // 6to4 relays
    v4([192, 168, 0], 16),          // private
    v4([192, 175, 48], 24),         // AS112
    v4([198, 18, 0], 15),           // benchmarking
    v4([198, 51, 100], 24),         // documentation
    v4([203, 0, 113], 24),          // documentation
    v4([224, 0, 0], 3),             // multicast, reserved, broadcast
    v6([0, 0, 0], 3),               // loopback, mapped, compatible, NAT64, discard
    v6([0x2001, 0, 0], 23),         // protocol assignments, Teredo among them
    v6([0x2001, 0xdb8, 0], 32),     // documentation
    v6([0x2002, 0, 0], 16),         // 6to4
    v6([0x2620, 0x4f, 0x8000], 48), // AS112
    v6([0x3fff, 0, 0], 20),         // documentation
    v6([0x4000, 0, 0], 2),          // unassigned, SRv6
    v6([0x8000, 0, 0], 1),          // unique-local, link-local, site-local, multicast
];
