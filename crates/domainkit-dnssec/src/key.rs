//! DNSKEY records ([RFC 4034 2](https://www.rfc-editor.org/rfc/rfc4034#section-2)).

use std::sync::OnceLock;

use aws_lc_rs::signature::{self, ParsedPublicKey, RsaParameters, RsaPublicKeyComponents};

const ZONE_KEY: u16 = 0x0100;
/// RFC 5011 2.1.
const REVOKED: u16 = 0x0080;
const PROTOCOL: u8 = 3;
/// The flags, the protocol and the algorithm.
const HEAD_LEN: usize = 4;
/// RSA with a modulus of 8,192 bits, and its exponent.
const MAX_KEY_LEN: usize = 1024 + 16;
const ED25519_KEY_LEN: usize = 32;

/// An algorithm that we can check. A signature must name the same number as its key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Algorithm {
    RsaSha1,
    RsaSha1Nsec3,
    RsaSha256,
    RsaSha512,
    P256,
    P384,
    Ed25519,
}

/// How a signature or a DS record refers to a key. Several keys can have one id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KeyId {
    algorithm: Algorithm,
    tag: u16,
}

/// A key that may sign its zone's records.
#[derive(Debug)]
pub(crate) struct Key {
    id: KeyId,
    rdata: Box<[u8]>,
    /// Parsed on first use, so that unused keys cost nothing. `None` is a malformed key.
    parsed: OnceLock<Option<ParsedPublicKey>>,
}

impl KeyId {
    /// Gives `None` for an algorithm that we cannot check.
    pub(crate) fn new(algorithm: u8, tag: u16) -> Option<Self> {
        let algorithm = match algorithm {
            5 => Algorithm::RsaSha1,
            7 => Algorithm::RsaSha1Nsec3,
            8 => Algorithm::RsaSha256,
            10 => Algorithm::RsaSha512,
            13 => Algorithm::P256,
            14 => Algorithm::P384,
            15 => Algorithm::Ed25519,
            _ => return None,
        };
        Some(Self { algorithm, tag })
    }
}

impl Key {
    /// Whether the data is that of a zone key in force, of whatever algorithm.
    pub(crate) fn is_zone_key(rdata: &[u8]) -> bool {
        let &[flags_high, flags_low, PROTOCOL, _, _, ..] = rdata else { return false };
        u16::from_be_bytes([flags_high, flags_low]) & (ZONE_KEY | REVOKED) == ZONE_KEY
    }

    pub(crate) fn is_revoked(rdata: &[u8]) -> bool {
        rdata.first_chunk().is_some_and(|&flags| u16::from_be_bytes(flags) & REVOKED != 0)
    }

    pub(crate) fn from_rdata(rdata: &[u8]) -> Option<Self> {
        if !Self::is_zone_key(rdata) || rdata.len() > HEAD_LEN + MAX_KEY_LEN {
            return None;
        }
        let id = KeyId::new(rdata[HEAD_LEN - 1], tag(rdata))?;
        Some(Self { id, rdata: rdata.into(), parsed: OnceLock::new() })
    }

    pub(crate) fn id(&self) -> KeyId {
        self.id
    }

    pub(crate) fn rdata(&self) -> &[u8] {
        &self.rdata
    }

    /// Gives `None` if the key is malformed.
    pub(crate) fn verifies(&self, signed_data: &[u8], signature: &[u8]) -> Option<bool> {
        let parsed = self.parsed.get_or_init(|| self.parse()).as_ref()?;
        Some(parsed.verify_sig(signed_data, signature).is_ok())
    }

    fn parse(&self) -> Option<ParsedPublicKey> {
        let key = &self.rdata[HEAD_LEN..];
        // RFC 6605 4: the two coordinates, without the octet that marks them as uncompressed.
        let point = || [&[4], key].concat();
        match self.id.algorithm {
            Algorithm::RsaSha1 | Algorithm::RsaSha1Nsec3 => {
                rsa(key, &signature::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY)
            }
            Algorithm::RsaSha256 => {
                rsa(key, &signature::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY)
            }
            Algorithm::RsaSha512 => {
                rsa(key, &signature::RSA_PKCS1_1024_8192_SHA512_FOR_LEGACY_USE_ONLY)
            }
            Algorithm::P256 => {
                ParsedPublicKey::new(&signature::ECDSA_P256_SHA256_FIXED, point()).ok()
            }
            Algorithm::P384 => {
                ParsedPublicKey::new(&signature::ECDSA_P384_SHA384_FIXED, point()).ok()
            }
            // The library would take a longer key for DER.
            Algorithm::Ed25519 if key.len() != ED25519_KEY_LEN => None,
            Algorithm::Ed25519 => ParsedPublicKey::new(&signature::ED25519, key).ok(),
        }
    }
}

/// RFC 3110 2: the length of the exponent, the exponent and the modulus.
fn rsa(key: &[u8], parameters: &'static RsaParameters) -> Option<ParsedPublicKey> {
    let (exponent, modulus) = match *key {
        [0, high, low, ref rest @ ..] => {
            rest.split_at_checked(u16::from_be_bytes([high, low]).into())
        }
        [len, ref rest @ ..] => rest.split_at_checked(len.into()),
        [] => None,
    }?;
    RsaPublicKeyComponents { n: modulus, e: exponent }.to_parsed_public_key(parameters).ok()
}

/// RFC 4034 appendix B.
fn tag(rdata: &[u8]) -> u16 {
    let word = |pair: &[u8]| u32::from(pair[0]) << 8 | pair.get(1).copied().map_or(0, u32::from);
    let sum: u32 = rdata.chunks(2).map(word).sum();
    let [_, _, high, low] = (sum + (sum >> 16)).to_be_bytes();
    u16::from_be_bytes([high, low])
}
