use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

/// A server's certificate from a throwaway authority.
#[derive(Debug)]
pub struct Certificate {
    /// The authority, for a client to trust.
    pub root_pem: String,
    pub(crate) chain_pem: String,
    pub(crate) key_pem: String,
}

impl Certificate {
    /// Makes an authority, and from it a certificate for `hosts`.
    pub fn new(hosts: &[&str]) -> anyhow::Result<Self> {
        Self::valid_in(hosts, 2000..3000)
    }

    /// The same, valid from the start of one year to the start of another.
    pub fn valid_in(hosts: &[&str], years: std::ops::Range<i32>) -> anyhow::Result<Self> {
        let mut authority = CertificateParams::default();
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        authority.distinguished_name.push(DnType::CommonName, "domainkit lab");
        let new_key = || KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256);
        let (authority, key) = (CertifiedIssuer::self_signed(authority, new_key()?)?, new_key()?);
        let hosts: Vec<_> = hosts.iter().map(ToString::to_string).collect();
        let mut leaf = CertificateParams::new(hosts)?;
        leaf.not_before = rcgen::date_time_ymd(years.start, 1, 1);
        leaf.not_after = rcgen::date_time_ymd(years.end, 1, 1);
        let leaf = leaf.signed_by(&key, &authority)?;
        Ok(Self { root_pem: authority.pem(), chain_pem: leaf.pem(), key_pem: key.serialize_pem() })
    }

    /// Writes `chain.pem` and `key.pem`.
    pub(crate) fn write_to(&self, folder: &std::path::Path) -> std::io::Result<()> {
        std::fs::write(folder.join("chain.pem"), &self.chain_pem)?;
        std::fs::write(folder.join("key.pem"), &self.key_pem)
    }
}
