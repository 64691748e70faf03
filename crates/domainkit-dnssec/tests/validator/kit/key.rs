use std::sync::{Arc, LazyLock};

use aws_lc_rs::digest::{self, SHA1_FOR_LEGACY_USE_ONLY, SHA256, SHA384};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::KeySize;
use aws_lc_rs::signature::{self, EcdsaKeyPair, Ed25519KeyPair, KeyPair, RsaKeyPair};
use data_encoding::HEXUPPER;
use domainkit_dnssec::types::dns::RecordType;

use super::{DAY, NOW, Name, Record, Set, name};

/// Making one is slow.
static RSA: LazyLock<RsaKeyPair> =
    LazyLock::new(|| RsaKeyPair::generate(KeySize::Rsa2048).unwrap());

/// The public fields are those of the DNSKEY record, and a test may falsify any of them.
#[derive(Clone)]
pub(crate) struct Key {
    pub(crate) flags: u16,
    pub(crate) protocol: u8,
    pub(crate) algorithm: u8,
    pub(crate) public: Vec<u8>,
    secret: Arc<Secret>,
}

enum Secret {
    Ed25519(Ed25519KeyPair),
    Ecdsa(EcdsaKeyPair),
    Rsa(&'static dyn signature::RsaEncoding),
}

/// When a signature is valid, in seconds of Unix time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period {
    pub(crate) inception: u32,
    pub(crate) expiration: u32,
}

impl Period {
    pub(crate) const CURRENT: Self = Self { inception: NOW - DAY, expiration: NOW + 30 * DAY };
}

impl Key {
    /// An Ed25519 key, the same for the same seed.
    pub(crate) fn new(seed: &str) -> Self {
        let seed = digest::digest(&SHA256, seed.as_bytes());
        let pair = Ed25519KeyPair::from_seed_unchecked(seed.as_ref()).unwrap();
        Self::of(15, pair.public_key().as_ref().into(), Secret::Ed25519(pair))
    }

    pub(crate) fn generate(algorithm: u8) -> Self {
        let ecdsa = |curve| {
            let pair = EcdsaKeyPair::generate(curve).unwrap();
            Self::of(algorithm, pair.public_key().as_ref()[1..].into(), Secret::Ecdsa(pair))
        };
        let rsa = |padding| {
            // In DER, the exponent comes last, with its length in front as DNS wants it too.
            let (modulus, exponent) = RSA.public_key().as_ref()[9..].split_at(256);
            let public = [&exponent[1..], modulus].concat();
            Self::of(algorithm, public, Secret::Rsa(padding))
        };
        match algorithm {
            8 => rsa(&signature::RSA_PKCS1_SHA256),
            10 => rsa(&signature::RSA_PKCS1_SHA512),
            13 => ecdsa(&signature::ECDSA_P256_SHA256_FIXED_SIGNING),
            14 => ecdsa(&signature::ECDSA_P384_SHA384_FIXED_SIGNING),
            15 => Self::new("generated"),
            _ => panic!("the kit cannot sign with algorithm {algorithm}"),
        }
    }

    fn of(algorithm: u8, public: Vec<u8>, secret: Secret) -> Self {
        Self { flags: 257, protocol: 3, algorithm, public, secret: Arc::new(secret) }
    }

    pub(crate) fn changed(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    fn rdata(&self) -> Vec<u8> {
        [&self.flags.to_be_bytes()[..], &[self.protocol, self.algorithm], &self.public].concat()
    }

    /// RFC 4034 appendix B.
    pub(crate) fn tag(&self) -> u16 {
        let mut sum = 0_u32;
        for (index, octet) in self.rdata().into_iter().enumerate() {
            sum += u32::from(octet) * if index % 2 == 0 { 256 } else { 1 };
        }
        ((sum + sum / 65_536) % 65_536).try_into().unwrap()
    }

    pub(crate) fn dnskey(&self, zone: &str) -> Record {
        Record::new(name(zone), RecordType::DNSKEY, self.rdata())
    }

    /// An unknown type of digest gets the octets of SHA-256.
    pub(crate) fn ds(&self, zone: &str, digest_type: u8) -> Record {
        let algorithm = match digest_type {
            1 => &SHA1_FOR_LEGACY_USE_ONLY,
            4 => &SHA384,
            _ => &SHA256,
        };
        let owner = name(zone);
        let digest = digest::digest(algorithm, &[owner.canonical_wire(), self.rdata()].concat());
        let head = [self.tag().to_be_bytes(), [self.algorithm, digest_type]].concat();
        Record::new(owner, RecordType::DS, [&head, digest.as_ref()].concat())
    }

    /// A DS record as zone text.
    pub(crate) fn anchor(&self, zone: &str) -> String {
        let digest = HEXUPPER.encode(&self.ds(zone, 2).rdata[4..]);
        format!("{} DS {} {} 2 {digest}\n", name(zone), self.tag(), self.algorithm)
    }

    pub(crate) fn sign(&self, signer: &Name, records: impl Into<Vec<Record>>) -> Set {
        self.sign_for(Period::CURRENT, signer, records)
    }

    /// RFC 4034 3.1.8.1. The data is signed as given, so any names in it must be canonical.
    pub(crate) fn sign_for(
        &self,
        period: Period,
        signer: &Name,
        records: impl Into<Vec<Record>>,
    ) -> Set {
        let records = records.into();
        let Record { owner, kind, ttl, .. } = records[0].clone();
        let labels = owner.depth() - usize::from(owner.is_wildcard());
        let mut head = Vec::from(u16::from(kind).to_be_bytes());
        head.extend([self.algorithm, labels.try_into().unwrap()]);
        head.extend([ttl, period.expiration, period.inception].map(u32::to_be_bytes).concat());
        head.extend(self.tag().to_be_bytes());

        let mut sorted: Vec<_> = records.iter().collect();
        sorted.sort_by_key(|record| &record.rdata);
        let mut data = [head.clone(), signer.canonical_wire()].concat();
        data.extend(sorted.iter().flat_map(|record| record.wire_under(owner.canonical_wire())));

        let rdata = [head, signer.wire(), self.secret.sign(&data)].concat();
        Set { records, signatures: vec![Record { owner, kind: RecordType::RRSIG, ttl, rdata }] }
    }
}

impl Secret {
    fn sign(&self, data: &[u8]) -> Vec<u8> {
        match self {
            Self::Ed25519(pair) => pair.sign(data).as_ref().into(),
            Self::Ecdsa(pair) => pair.sign(&SystemRandom::new(), data).unwrap().as_ref().into(),
            Self::Rsa(padding) => {
                let mut value = vec![0; RSA.public_modulus_len()];
                RSA.sign(*padding, &SystemRandom::new(), data, &mut value).unwrap();
                value
            }
        }
    }
}
