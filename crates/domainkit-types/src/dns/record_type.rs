use alloc::string::{String, ToString};
use core::{fmt, net::IpAddr, str::FromStr};

use crate::text::Escaped;

/// A DNS record type. As text it is a mnemonic or `TYPEnnn`, in any case.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct RecordType(u16);

/// Text that names no record type.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a record type such as TXT or TYPE16, found \"{0}\"")]
pub struct UnknownRecordType(String);

impl RecordType {
    /// An IPv4 address.
    pub const A: Self = Self(1);
    /// A zone's name server.
    pub const NS: Self = Self(2);
    /// An alias.
    pub const CNAME: Self = Self(5);
    /// The start of a zone.
    pub const SOA: Self = Self(6);
    /// A host that takes a domain's mail.
    pub const MX: Self = Self(15);
    /// Text.
    pub const TXT: Self = Self(16);
    /// An IPv6 address.
    pub const AAAA: Self = Self(28);
    /// A host and port for a service (RFC 2782).
    pub const SRV: Self = Self(33);
    /// A rewrite rule (RFC 3403).
    pub const NAPTR: Self = Self(35);
    /// An alias for all the names below one name (RFC 6672).
    pub const DNAME: Self = Self(39);
    /// The digest of a zone's DNSSEC key, held by its parent.
    pub const DS: Self = Self(43);
    /// A DNSSEC signature.
    pub const RRSIG: Self = Self(46);
    /// The types at a name, and the next name in its zone (RFC 4034).
    pub const NSEC: Self = Self(47);
    /// A DNSSEC key.
    pub const DNSKEY: Self = Self(48);
    /// The same as NSEC, for hashed names (RFC 5155).
    pub const NSEC3: Self = Self(50);
    /// A URI for a service (RFC 7553).
    pub const URI: Self = Self(256);
    /// Who may issue certificates for a name (RFC 8659).
    pub const CAA: Self = Self(257);

    pub(crate) fn from_text(text: &[u8]) -> Option<Self> {
        let named = MNEMONICS.iter().find(|(name, _)| name.as_bytes().eq_ignore_ascii_case(text));
        named.map(|&(_, code)| code).or_else(|| crate::zone::numbered("TYPE", text)).map(Self)
    }

    /// The address in the data of an A or AAAA record. Any other type or length has none.
    pub fn address_in(self, rdata: &[u8]) -> Option<IpAddr> {
        match self {
            Self::A => <[u8; 4]>::try_from(rdata).ok().map(IpAddr::from),
            Self::AAAA => <[u8; 16]>::try_from(rdata).ok().map(IpAddr::from),
            _ => None,
        }
    }
}

/// IANA's data types, the ones that are read here first. Knowing the rest lets a misspelt type be
/// an error and not a record that silently goes missing.
#[rustfmt::skip]
const MNEMONICS: &[(&str, u16)] = &[
    ("A", 1), ("AAAA", 28), ("NAPTR", 35), ("URI", 256), ("TXT", 16), ("CNAME", 5), ("SRV", 33),
    ("NS", 2), ("MD", 3), ("MF", 4), ("SOA", 6), ("MB", 7), ("MG", 8), ("MR", 9), ("NULL", 10),
    ("WKS", 11), ("PTR", 12), ("HINFO", 13), ("MINFO", 14), ("MX", 15), ("RP", 17), ("AFSDB", 18),
    ("X25", 19), ("ISDN", 20), ("RT", 21), ("NSAP", 22), ("NSAP-PTR", 23), ("SIG", 24), ("KEY", 25),
    ("PX", 26), ("GPOS", 27), ("LOC", 29), ("NXT", 30), ("EID", 31), ("NIMLOC", 32), ("ATMA", 34),
    ("KX", 36), ("CERT", 37), ("A6", 38), ("DNAME", 39), ("SINK", 40), ("APL", 42), ("DS", 43),
    ("SSHFP", 44), ("IPSECKEY", 45), ("RRSIG", 46), ("NSEC", 47), ("DNSKEY", 48), ("DHCID", 49),
    ("NSEC3", 50), ("NSEC3PARAM", 51), ("TLSA", 52), ("SMIMEA", 53), ("HIP", 55), ("NINFO", 56),
    ("RKEY", 57), ("TALINK", 58), ("CDS", 59), ("CDNSKEY", 60), ("OPENPGPKEY", 61), ("CSYNC", 62),
    ("ZONEMD", 63), ("SVCB", 64), ("HTTPS", 65), ("DSYNC", 66), ("HHIT", 67), ("BRID", 68),
    ("SPF", 99), ("UINFO", 100), ("UID", 101), ("GID", 102), ("UNSPEC", 103), ("NID", 104),
    ("L32", 105), ("L64", 106), ("LP", 107), ("EUI48", 108), ("EUI64", 109), ("TSIG", 250),
    ("CAA", 257), ("AVC", 258), ("DOA", 259), ("AMTRELAY", 260), ("RESINFO", 261), ("WALLET", 262),
    ("CLA", 263), ("IPN", 264), ("TA", 32768), ("DLV", 32769),
];

impl From<u16> for RecordType {
    fn from(code: u16) -> Self {
        Self(code)
    }
}

impl From<RecordType> for u16 {
    fn from(record_type: RecordType) -> Self {
        record_type.0
    }
}

impl FromStr for RecordType {
    type Err = UnknownRecordType;

    fn from_str(text: &str) -> Result<Self, UnknownRecordType> {
        Self::from_text(text.as_bytes())
            .ok_or_else(|| UnknownRecordType(Escaped::excerpt(text).to_string()))
    }
}

impl TryFrom<String> for RecordType {
    type Error = UnknownRecordType;

    fn try_from(text: String) -> Result<Self, UnknownRecordType> {
        text.parse()
    }
}

impl From<RecordType> for String {
    fn from(record_type: RecordType) -> Self {
        record_type.to_string()
    }
}

impl fmt::Display for RecordType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match MNEMONICS.iter().find(|&&(_, code)| code == self.0) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "TYPE{}", self.0),
        }
    }
}

impl fmt::Debug for RecordType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
